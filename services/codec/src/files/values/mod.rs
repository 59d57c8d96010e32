//! Single values as people write them: numbers, times, units and words. Nothing here knows of rows or columns.

pub mod date_order;
pub mod folding;
pub mod multiple;
pub mod named_unit;
pub mod number;
pub mod phrase;
pub mod spelled_date;
pub mod time_of_day;
pub mod unit;
pub mod written_time;

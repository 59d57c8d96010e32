//! Local days, months and years, and the instants at which they begin.

mod dates;
mod local_time;
mod period;

pub use dates::{Date, Days, Month};
pub use local_time::Calendar;
pub use period::Period;

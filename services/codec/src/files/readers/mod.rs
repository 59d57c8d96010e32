//! Makes readings and facts of a file: `json` and `toml` of its text, and `tables` of its grids.

mod autumn_hour;
pub mod elvaco;
mod fact_dates;
pub mod facts;
pub mod json;
mod json_objects;
mod json_records;
pub mod local_times;
mod measured;
mod readings;
mod series;
pub mod tables;
pub mod toml;
mod weather;

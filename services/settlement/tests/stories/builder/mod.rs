//! What stories are written with: a [`Story`] gathers the input, and closing it gives its [`Bills`].
//!
//! A time is a day, `2017-01-10`, or a local time, `2017-01-10 08:15`. A span is a year, a month, a day, or
//! `FROM..TO` without its end. A decimal is written as text, so that it never passes through a float.

mod bills;
mod meters;
mod run;
mod story;
mod times;
mod usual;

pub use bills::Bills;
pub use run::assert_says;
pub use serde_json::{Value, json};
pub use story::{Story, merged};
pub use times::at;
pub use usual::HEATING_DIAGRAM;

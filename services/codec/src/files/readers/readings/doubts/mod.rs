//! Holds a foreign table's columns against their values, and refuses the table where they leave a doubt.
//!
//! Each refusal lists the candidates, with the flags that read each of them rightly.

pub mod choice;
pub mod flags;
mod hints;
pub mod missed;
pub mod several_meters;
pub mod times;
pub mod units;
mod value_kind;
pub mod values;

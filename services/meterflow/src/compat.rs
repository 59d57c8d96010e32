//! Paths and names that a release made public, kept so that programs written against it still compile.

pub mod feed {
    pub use meterflow_synthetic::{Meter, STATION, dice, fact, temperature, weather};
}

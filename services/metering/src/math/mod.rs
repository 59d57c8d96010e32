//! The integers that metering counts in. There are no floats, so that every machine gives the same verdict.

mod amount;
mod density;
mod pace;
mod ratio;
mod slices;

pub use amount::{
    Millis, RAW_PER_CUBIC_METRE, RAW_PER_GIGAJOULE, RawAmount, amounts_agree, percent_of, quarter_hour_at,
    quarter_hour_kw, raw_per_unit, raw_value, share_of, total, unit_factor,
};
pub use density::{GRAMS_PER_TONNE, grams_per_cubic_metre, thousandths};
pub use pace::Pace;
pub use ratio::Ratio;
pub use slices::{pairs, remove_marked, widened};

//! One point's facts and metered months, as the rules see them.

mod dependencies;
mod heating_days;
mod registers;
mod view;

pub use dependencies::Dependencies;
pub(crate) use registers::{MOST_NOTES, unit_of};
pub(crate) use view::WhatIf;
pub use view::{Meters, Site};

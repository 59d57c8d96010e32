//! The vocabulary of meterflow: facts, events, quantities, money and calendars. No I/O.
//!
//! The folders, each of which uses only those before it:
//!
//! | Folder | Holds |
//! |---|---|
//! | `text` | Reading names and words from text, and saying why that failed |
//! | `numbers` | [`Fixed`] for readings, quantities for facts, [`Exact`] for calculating and [`Money`] for results |
//! | `time`, `calendar` | Instants, and the local days, months and years that they fall in |
//! | `readings`, `facts` | What comes in |
//! | `published` | What goes out |
//!
//! The public modules below are views of those folders, so a file can move without breaking a user.

#[macro_use]
mod text;

pub mod calendar;
mod compat;
mod facts;
mod home;
mod input;
pub mod limits;
mod numbers;
#[cfg(feature = "openapi")]
mod openapi;
mod published;
mod readings;
pub mod time;

pub use facts::{point_facts, reference_facts};
pub use numbers::{exact, fixed, money, quantity};
pub use text::{invalid, toml_text};

/// A supply contract, and the values of its fields.
pub mod contract {
    #[doc(hidden)]
    pub use crate::compat::contract::*;
    pub use crate::facts::constant::ConstantValue;
    pub use crate::facts::contract::*;
    pub use crate::facts::contract_choices::*;
}

/// What meterflow publishes. `schemas/` describes each field.
pub mod events {
    #[doc(hidden)]
    pub use crate::compat::events::*;
    pub use crate::published::billing::*;
    pub use crate::published::measurement::*;
    pub use crate::published::notes::*;
    pub use crate::published::rejected::Rejected;
    pub use crate::published::signal::*;
    pub use crate::text::id::id_segment;
}

/// What all facts share: a type, a key and a revision.
pub mod fact {
    #[doc(hidden)]
    pub use crate::compat::fact::*;
    pub use crate::facts::body::{Body, TYPES};
    pub use crate::facts::envelope::Fact;
    pub use crate::facts::key::FactKey;
    pub use crate::input::Input;
}

/// Identifiers, and values that are read from their text.
pub mod names {
    pub use crate::text::as_text::{from_text, text_of};
    pub use crate::text::id::{Id, check_id};
}

/// One message from a meter.
pub mod reading {
    #[doc(hidden)]
    pub use crate::compat::reading::*;
    pub use crate::readings::field::*;
    pub use crate::readings::message::*;
    pub use crate::readings::sample::Sample;
    pub use crate::readings::spelling::*;
    pub use crate::readings::summed_meter::SummedMeter;
}

pub use calendar::{Calendar, Date, Days, Month, Period};
pub use exact::Exact;
pub use fact::{Body, Fact, Input};
pub use fixed::Fixed;
pub use home::home;
pub use invalid::Invalid;
pub use money::Money;
pub use reading::{EnergyUnit, Field, Reading, Sample};
pub use time::{Interval, Time};

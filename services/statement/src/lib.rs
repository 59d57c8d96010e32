//! A customer's month or year, from the billing events alone.
//!
//! Each revision belongs to exactly one month's statement, so statements add up to the ledger and one that has been
//! sent never changes. A revision that comes after its own month was issued is a correction in the next one.
//!
//! `sections` decides where each revision goes, and `entry` joins those of one line. `totals` and `payments` follow
//! from the entries, and `document` puts it all together.
//!
//! The doc comments of the public types are also their descriptions in `schemas/openapi.json`.

mod document;
mod entry;
mod payments;
mod sections;
mod totals;

pub use document::Statement;
pub use entry::{Entry, UsedReading};
pub use payments::Payment;
pub use totals::{Total, Vat};

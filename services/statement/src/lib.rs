//! A customer's month or year, from the billing events.
//!
//! Each revision names the one month whose statement carries it, so statements add up to the ledger and the totals of a
//! closed month never change. A revision that comes after its own month closed is a correction on the next open one.
//!
//! `revision` follows each line, `sections` sorts its revisions into one statement, and `entry` joins them there.
//! `totals` and `payments` follow from the entries, and `document` puts it all together with what is `held`.
//!
//! The doc comments of the public types are also their descriptions in `schemas/openapi.json`.

mod bases;
mod document;
mod entry;
mod held;
mod inferred;
mod payments;
mod revision;
mod sections;
mod totals;

pub use document::Statement;
pub use entry::{Entry, Rerated, UsedReading};
pub use held::{Completeness, HeldLine};
pub use payments::Payment;
pub use totals::{Total, Vat};

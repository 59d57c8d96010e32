//! A set of terms: the rules that it picks, and their constants with their ranges.

mod constant;
mod price;
mod range;
mod rule;
mod set;
mod values;
mod vat;

pub(crate) use constant::{Constant, Count, Number};
pub use price::PriceSpec;
pub use range::ConstantSpec;
pub use rule::Rule;
pub(crate) use rule::lacking;
pub(crate) use set::{MOST_PAYMENT_DAYS, check_payment_days};
pub use set::{RuleUse, Terms};
pub(crate) use values::{ByMonth, Fines, Months, Table, Words};
pub use vat::Vat;

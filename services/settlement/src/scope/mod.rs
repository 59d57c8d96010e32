//! What a rule is handed, and what a rule declares. Nothing here knows any one rule.
//!
//! `interface` has the types. Each other file gives a [`Stretch`] one kind of input, as a `Calc` with its evidence.

mod agreed;
mod heat;
mod interface;
mod mass;
mod new_lines;
mod payers;
mod peaks;
mod prices;
mod stretches;
mod unmeasured;
mod weather;

pub(crate) use agreed::BY_DAYS;
pub(crate) use interface::{Bill, Billing, Catalogue, Contributions, Definition, MonthlyPlan, Scope, Stretch};
pub(crate) use peaks::WindowValue;
pub(crate) use prices::ENERGY_PRICE;
pub(crate) use unmeasured::{Counting, UnmeasuredTime};
pub(crate) use weather::{Climate, Over};

//! What a rule is handed, and what a rule declares. Nothing here knows any one rule.
//!
//! `interface` has the types. `stretches`, `customers`, `year` and `plan` say who was supplied when, and under which
//! figures. Each other file gives a [`Stretch`] one kind of input, as a `Calc` with its evidence.

mod agreed;
mod as_read;
mod customers;
mod heat;
mod interface;
mod mass;
mod measured;
mod new_lines;
mod payers;
mod peaks;
mod plan;
mod prices;
mod stretches;
mod substitute;
mod uncut;
mod unmeasured;
mod weather;
mod year;

pub(crate) use agreed::BY_DAYS;
pub(crate) use interface::{
    Billing, Catalogue, Contributions, CustomerYear, Definition, MonthlyPlan, Scope, Stretch, Tenancy, YearOf,
};
pub(crate) use peaks::WindowValue;
pub(crate) use prices::ENERGY_PRICE;
pub(crate) use substitute::Gap;
pub(crate) use unmeasured::UnmeasuredTime;
pub(crate) use weather::{Climate, DayShare, Over};

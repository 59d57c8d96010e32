//! Veolia 5.3, PT B §4(3), Czech primary V.2, Poland §36.3: a meter that a test found to read high or low.
//!
//! The register shows 1,060 GJ, and a `meter_error` fact says +6 %: 1,060 / 1.06 = 1,000 GJ are billed.
//!
//! It has no lines of its own. On the error's days it corrects the channel's heat, gas and peaks for every rule, and
//! the months that substitutes compare with. Tonnes of medium, the volume of hot water, the means of a `deviation` and
//! the weights of payers stay as read.

use crate::calc::Calc;
use crate::facts::{billing_month, channel_or_main, of_type};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::Rule;
use meterflow_model::contract::Contract;
use meterflow_model::point_facts::MeterError;
use meterflow_model::{Date, Days};

const RULE: Rule = Rule {
    name: "meter_error",
    formula: "quantity / (1 + `percent` / 100), from the day the error began, or else from the previous monthly reading",
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { quantity_correction: Some(corrected), ..Contributions::NONE },
};

/// A quantity over `days`, with the days of each error divided by it. Where errors overlap, the last by id counts.
fn corrected(scope: &Scope<'_>, channel: &str, days: Days, as_read: &dyn Fn(Days) -> Calc) -> Calc {
    let wrong_days = |error: &MeterError| days_of(error, scope.contract);
    let errors: Vec<&MeterError> = of_type!(scope.site.facts, MeterError)
        .filter(|error| channel_or_main(&error.channel) == channel && wrong_days(error).within(days).is_some())
        .collect();
    if errors.is_empty() {
        return as_read(days);
    }
    let edges = errors.iter().map(|error| wrong_days(error)).flat_map(|wrong| [wrong.from, wrong.to]);
    let mut unit = String::new();
    let mut pieces = Vec::new();
    for piece in days.cut_at(edges) {
        let mut quantity = as_read(piece);
        unit = quantity.unit().to_owned();
        if let Some(error) = errors.iter().rfind(|error| wrong_days(error).contains(piece.from)) {
            let percent = Calc::measure("error", error.percent, format!("found by test {}", error.id));
            quantity = quantity / (Calc::from(1) + percent / 100);
        }
        pieces.push(quantity);
    }
    Calc::sum(pieces).named("corrected", unit, format!("corrected for the meter's error ({})", scope.clause))
}

fn days_of(error: &MeterError, contract: &Contract) -> Days {
    let from = error.from.unwrap_or_else(|| previous_monthly_reading(contract, error.to));
    Days::new(from, error.to)
}

/// The last start of a billing month before a day.
fn previous_monthly_reading(contract: &Contract, date: Date) -> Date {
    let month = (date - 1).month();
    let start = billing_month(contract, month).from;
    if start < date { start } else { billing_month(contract, month - 1).from }
}

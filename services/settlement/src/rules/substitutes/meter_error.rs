//! A meter that a test found to read high or low.

use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "meter_error",
    formula: "quantity / (1 + `percent` / 100), from the day the error began, or else from the previous monthly reading",
    ..Rule::BASE
};

/// A quantity over `days`, with the days of each error divided by it.
pub fn corrected(stretch: &Stretch<'_>, channel: &str, days: Days, quantity: impl Fn(Days) -> Calc) -> Calc {
    let errors =
        of_type!(stretch.site.facts, MeterError).filter(|error| error.channel.as_deref().unwrap_or(MAIN) == channel);
    let previous_reading = |to: Date| {
        let starts = [0, 1].map(|back| crate::scope::billing_month(stretch.contract, (to - 1).month() - back).from);
        starts[usize::from(starts[0] >= to)]
    };
    let errors =
        errors.map(|error| (error, Days::new(error.from.unwrap_or_else(|| previous_reading(error.to)), error.to)));
    let errors: Vec<_> = errors.filter(|(_, wrong)| wrong.within(days).is_some()).collect();
    let Some(picked) = stretch.terms.rule(RULE.name).filter(|_| !errors.is_empty()) else { return quantity(days) };
    let mut unit = String::new();
    let pieces = days.cut_at(errors.iter().flat_map(|(_, wrong)| [wrong.from, wrong.to])).into_iter().map(|piece| {
        let as_read = quantity(piece);
        unit = as_read.unit().unwrap_or_default().to_owned();
        match errors.iter().rfind(|(_, wrong)| wrong.contains(piece.from)) {
            Some((error, _)) => {
                as_read
                    / (Calc::from(1)
                        + Calc::measure("error", error.percent, format!("found by test {}", error.id)) / 100)
            }
            None => as_read,
        }
    });
    Calc::sum(pieces).named("corrected", unit, format!("corrected for the meter's error ({})", picked.clause))
}

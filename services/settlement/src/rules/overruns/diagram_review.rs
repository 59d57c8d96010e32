//! PT C II.12 B: a diagram that consumption has missed for years is to be replaced.
//!
//! Against a diagram of 2,000 GJ, 30 % are 600. Years of 1,400, 1,300 and 1,350 GJ each miss it by at least that, so
//! the notice `diagram_missed` goes out when the third closes, with that year's monthly figures.
//!
//! It moves no money: people agree the new diagram. A miss counts in either direction, by the billed GJ, and with no
//! correction for the weather. Contracts must have covered all of each year.

use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{billed, diagram};
use crate::scope::{Billing, Contributions, CustomerYear, Definition, YearOf};
use crate::terms::{Constant, Count, Number, Rule};
use meterflow_model::{Days, Exact};

const REVIEW_YEARS: Constant<Count> = Constant::count("review_years", "years", 1..=20, "how many years in a row");
const REVIEW_PERCENT: Constant<Number> = Constant::number("review_percent", "%", 0..=1000, "by how much");

const RULE: Rule = Rule {
    name: "diagram_review",
    formula: "signals a diagram that the consumption of `review_years` years in a row has missed by `review_percent`, with the last year's figures to replace it",
    constants: &[REVIEW_YEARS.spec, REVIEW_PERCENT.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(YearOf::BillingMonths, signal_missed_diagram),
    contributes: Contributions::NONE,
};

fn signal_missed_diagram(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    // The diagram to replace is the one that goes on into the next year.
    let Some(scope) = year.stretches().last() else { return Ok(()) };
    if scope.contract.diagram.is_none() || !year.reaches_the_end(scope) || !year.is_over() {
        return Ok(());
    }
    let agreed = diagram::total(scope)?;
    let margin = &agreed * scope.get(REVIEW_PERCENT)? / 100;
    let years = scope.get(REVIEW_YEARS)?;
    let this_year = year.number;

    let mut latest_months = Vec::new();
    for reviewed in this_year - years + 1..=this_year {
        let Some(months) = billed::in_year(scope, reviewed)? else { return Ok(()) };
        let consumed: Exact = months.iter().cloned().sum();
        if (&consumed - agreed.value()).abs() < *margin.value() {
            return Ok(());
        }
        latest_months = months;
    }
    let figures: Vec<String> = latest_months.iter().map(|month| month.round(0).to_string()).collect();
    let message = format!(
        "Consumption has missed the diagram of {} GJ for {years} years; {this_year} suggests [{}]",
        agreed.value().shown(),
        figures.join(", ")
    );
    output.notify(scope.notice("diagram_missed", Days::year(this_year).to, &message));
    Ok(())
}

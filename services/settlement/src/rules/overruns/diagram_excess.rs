//! Veolia 13.3 g, PT C II.12 B: a customer who lowered the proposed diagram, and then took more than the weather
//! explains. It is charged once in a calendar year, when that closes or the customer leaves.
//!
//! 2,000 GJ were agreed, the year was 10 % colder than the reference year, and 2,750 GJ were billed. At 150 a GJ:
//! E = 2,200 and K = 2,750 / 2,200, so 550 × 150 × 1.25 = 103,125.00.
//!
//! What else moves it:
//! - Each day goes by the diagram that was in force on it. Only days on the quantity rate count, and none whose diagram
//!   is fixed-term or had no proposal.
//! - The billed GJ include substitutes and `meter_error`, and are net of the heat of `condensate_credit`.
//! - `expected` corrects the diagram for the weather.
//! - The price is that of the customer's last day in the year, in the diagram's band.
//! - Payers share it by capacity, or as `shared_meter` says. Those who come and go share it by their days' GJ.
//!
//! The rule also has the line of `true_up`, for a customer who has only a part of the year.

mod expected;
mod true_up;

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{diagram, portions, prices, standing};
use crate::scope::{Billing, Contributions, CustomerYear, Definition, Scope, YearOf};
use crate::terms::{Constant, Number, Rule, lacking};
use meterflow_model::contract::{Contract, HeatUse};
use meterflow_model::events::LineKind;
use meterflow_model::quantity::{Gigajoules, Measure};
use meterflow_model::{Days, Exact};

const TOLERATED_RATIO: Constant<Number> =
    Constant::number("tolerated_ratio", "", 1..=100, "the K up to which nothing is charged");

const RULE: Rule = Rule {
    name: "diagram_excess",
    codes: &["diagram_excess", true_up::CODE],
    kind: LineKind::Overrun,
    formula: "(Q − E) × `quantity_gj` × K, when K = Q / E is above `tolerated_ratio` and less was agreed than proposed. Q is the GJ billed, and E the agreed GJ \
              × G / G of the reference year, where G = Σ (`base_temp_c` − T) over heating days. A customer who leaves or takes over also settles the standing charge \
              to the diagram's share: the GJ of their days × each day's `quantity_gj`, less what they paid",
    constants: &[TOLERATED_RATIO.spec, expected::BASE_TEMP.spec, expected::CLIMATE_CORRECTION.spec],
    prices: &[prices::QUANTITY_GJ],
    cases: &[true_up::CASE],
    decisions: &[expected::LEGEND, diagram::BY_DAYS, true_up::HAND_OVER],
    lacks,
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(YearOf::CalendarDays, bill),
    contributes: Contributions::NONE,
};

fn lacks(contract: &Contract) -> Vec<&'static str> {
    let Some(given) = &contract.diagram else { return Vec::new() };
    let total = |months: &Option<Vec<Gigajoules>>| months.iter().flatten().map(|month| month.exact()).sum::<Exact>();
    let is_lowered = total(&given.agreed_gj).is_positive() && total(&given.agreed_gj) < total(&given.proposed_gj);
    let follows_weather = is_evaluated(contract) && is_lowered && contract.purpose != Some(HeatUse::HotWater);
    lacking([("diagram.reference_year", follows_weather && given.reference_year.is_none())])
}

fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    true_up::bill(year, output);
    let evaluated: Vec<Scope<'_>> =
        year.stretches().filter(|stretch| is_evaluated(stretch.contract)).copied().collect();
    let Some(last) = evaluated.last() else { return Ok(()) };
    if !year.is_over() {
        return Ok(());
    }
    year.require_whole()?;
    if was_lowered(&evaluated)?
        && let Some(line) = excess(year, &evaluated, last)?
    {
        output.add(line.for_whole_year(year.number).on_statement_of(year.last.month));
    }
    Ok(())
}

fn is_evaluated(contract: &Contract) -> bool {
    let Some(given) = &contract.diagram else { return false };
    standing::is_on_quantity(contract) && given.fixed_term != Some(true) && diagram::proposed(given).is_some()
}

fn was_lowered(stretches: &[Scope<'_>]) -> Outcome<bool> {
    let mut lowered_by = Exact::ZERO;
    for piece in diagram::pieces(stretches)? {
        if let Some(proposed) = piece.scope.contract.diagram.as_ref().and_then(diagram::proposed) {
            lowered_by = lowered_by + proposed.of_days(piece.days) - piece.agreed_gj;
        }
    }
    Ok(lowered_by.is_positive())
}

/// `last` is the last of `stretches`, whose constants apply.
fn excess(year: &CustomerYear<'_>, stretches: &[Scope<'_>], last: &Scope<'_>) -> Outcome<Option<Line>> {
    let expected = expected::heat(last, stretches)?.named("E", "GJ", "what the diagram allows in this weather");
    let heats: Vec<Exact> = stretches.iter().map(|stretch| stretch.billed_heat()).collect::<Outcome<_>>()?;
    let billed = by_month(stretches, &heats).named("Q", "GJ", "billed, substitutes included");
    let ratio = (&billed / &expected).named("K", "", "taken over expected");
    // Where nothing was expected the ratio is undefined. The line is then held, and not waived in silence.
    let is_tolerated = ratio.is_defined() && ratio.value() <= last.get(TOLERATED_RATIO)?.value();
    if !billed.is_positive() || is_tolerated {
        return Ok(None);
    }
    let excess = (billed - expected).named("excess", "GJ", "above the diagram");
    let on_last_day = last.as_priced_on(year.last.days.last());
    let price = standing::quantity_price(&on_last_day, &diagram::total(last)?)?;
    let line = on_last_day.itemised_line(&excess * &price * ratio, &excess, &price);
    Ok(Some(line.spread_over(portions::by_contract(stretches.iter().zip(heats), "GJ"))))
}

/// The sum of the stretches' `heats`, with one input for each billing month.
fn by_month(stretches: &[Scope<'_>], heats: &[Exact]) -> Calc {
    let billed: Vec<(&Scope<'_>, &Exact)> = stretches.iter().zip(heats).collect();
    let mut months = Vec::new();
    for of_month in billed.chunk_by(|(one, _), (next, _)| one.month == next.month) {
        let (first, _) = of_month[0];
        let days: Days = of_month.iter().fold(first.days, |days, (stretch, _)| days.hull(stretch.days));
        let heat: Exact = of_month.iter().map(|(_, heat)| (*heat).clone()).sum();
        months.push(Calc::given(format!("billed_{}", first.month.number()), heat, "GJ", days.to_string()));
    }
    Calc::sum(months)
}

//! Veolia 13.3 g and 1.1 v, PT C II.12 B: a customer who lowered the proposed diagram, and then took more than the
//! weather explains. It is charged when the contract's last month of the year closes.
//!
//! 2,000 GJ were agreed, the year was 10 % colder than the reference year, and 2,750 GJ were billed. At 150 a GJ:
//! E = 2,200 and K = 2,750 / 2,200, so 550 × 150 × 1.25 = 103,125.00.
//!
//! A contract that ends early also gets a `standing_true_up`. One that ends with March had 900 of the 2,000 GJ, and
//! paid three instalments of 37,500: 900 × 150 − 112,500 = 22,500.00.
//!
//! What else moves it:
//! - The billed GJ include substitutes and `meter_error`, and are net of the heat of `condensate_credit`.
//! - The degree-days are those of the heating days (`site::heating_days`). Hot water alone is not corrected.
//! - It is for the quantity rate only, and a fixed-term diagram has no excess. The price is that of the diagram's band.
//! - Payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{diagram, prices, standing};
use crate::scope::{Billing, Contributions, Definition, Over, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::contract::HeatUse;
use meterflow_model::events::LineKind;
use meterflow_model::{Exact, Month, words};

words! { ClimateCorrection { WholeYear = "whole_year", ByMonth = "by_month" } }

const TOLERATED_RATIO: Constant<Number> =
    Constant::number("tolerated_ratio", "", 1..=100, "the K up to which nothing is charged");
const BASE_TEMP: Constant<Number> =
    Constant::number("base_temp_c", "°C", 0..=60, "the indoor temperature of the correction");
const CLIMATE_CORRECTION: Constant<ClimateCorrection> = Constant::choice(
    "climate_correction",
    &[ClimateCorrection::WholeYear.name(), ClimateCorrection::ByMonth.name()],
    "by_month also leaves the hot-water part uncorrected",
);

const LEGEND: &str = "The scan's legend swaps the two day counts of the climate correction; they are taken as in the supplier's later terms.";
const TRUE_UP: &str = "A contract that ends early is evaluated for the whole months that it touches.";

const TRUE_UP_CODE: &str = "standing_true_up";

const RULE: Rule = Rule {
    name: "diagram_excess",
    codes: &["diagram_excess", TRUE_UP_CODE],
    kind: LineKind::Overrun,
    formula: "(Q − E) × `quantity_gj` × K, when K = Q / E is above `tolerated_ratio` and less was agreed than proposed. Q is the GJ billed, and E the agreed GJ \
              × G / G of the reference year, where G = Σ (`base_temp_c` − T) over heating days. A contract that ends early also settles its standing charge \
              to the diagram's share: its months' GJ × `quantity_gj`, less what it paid",
    constants: &[TOLERATED_RATIO.spec, BASE_TEMP.spec, CLIMATE_CORRECTION.spec],
    prices: &[prices::QUANTITY_GJ],
    decisions: &[LEGEND, TRUE_UP],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachYear(bill), contributes: Contributions::NONE };

/// The part of a year that a customer spent on the quantity rate.
struct Year<'a> {
    stretches: &'a [Scope<'a>],
    /// The last of them, whose diagram, prices and constants apply.
    scope: &'a Scope<'a>,
    months: Vec<Month>,
    diagram: diagram::MonthlyGj,
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut stretches = scope.customer_year();
    stretches.retain(|stretch| standing::is_on_quantity(stretch.contract));
    let Some(last) = stretches.last() else { return Ok(()) };
    if !last.month_is_closed() {
        return Ok(());
    }
    let mut months: Vec<Month> = stretches.iter().map(|stretch| stretch.month).collect();
    months.dedup();
    let year = Year { stretches: &stretches, scope: last, months, diagram: diagram::agreed(last)? };

    let ends_early = last.month.number() < 12 || last.days.to < last.month_days.to;
    if ends_early {
        output.add_or_hold(year.true_up().map(Some));
    }
    if year.customer_lowered_the_diagram()
        && let Some(line) = year.excess()?
    {
        output.add(line);
    }
    Ok(())
}

impl Year<'_> {
    fn agreed(&self) -> Calc {
        Calc::given("agreed", self.diagram.of_months(&self.months), "GJ", "the diagram, for the contract's months")
            .decided_if(self.months.len() < 12, TRUE_UP)
    }

    fn price(&self) -> Outcome<Calc> {
        standing::quantity_price(self.scope, &diagram::total(self.scope)?)
    }

    fn true_up(&self) -> Outcome<Line> {
        let mut paid = Exact::ZERO;
        for stretch in self.stretches {
            paid = paid + standing::planned(stretch)?.value().round(2);
        }
        let paid = Calc::given("paid", paid, self.scope.currency().to_owned(), "the standing charges of those months");
        let amount = self.agreed() * self.price()? - paid;
        Ok(self.scope.line(amount).with_code(TRUE_UP_CODE, LineKind::Charge).for_whole_year())
    }

    fn customer_lowered_the_diagram(&self) -> bool {
        self.scope.contract.diagram.as_ref().is_some_and(|given| {
            let proposed = diagram::proposed(given).of_months(&self.months);
            given.fixed_term != Some(true) && self.diagram.of_months(&self.months) < proposed
        })
    }

    fn excess(&self) -> Outcome<Option<Line>> {
        let expected = self.expected()?.named("E", "GJ", "what the diagram allows in this weather");
        let billed = self.stretches.iter().map(|stretch| stretch.billed_heat()).sum::<Outcome<Exact>>()?;
        let billed = Calc::given("Q", billed, "GJ", "billed, substitutes included");
        let ratio = (&billed / &expected).named("K", "", "taken over expected");
        // Where nothing was expected the ratio is undefined. The line is then held, and not waived in silence.
        let is_tolerated = ratio.is_defined() && ratio.value() <= self.scope.get(TOLERATED_RATIO)?.value();
        if !billed.is_positive() || is_tolerated {
            return Ok(None);
        }
        let excess = (billed - expected).named("excess", "GJ", "above the diagram");
        let price = self.price()?;
        Ok(Some(self.scope.itemised_line(&excess * &price * ratio, &excess, &price).for_whole_year()))
    }

    /// The agreed GJ, corrected for the weather.
    fn expected(&self) -> Outcome<Calc> {
        let scope = self.scope;
        if scope.purpose()? == HeatUse::HotWater {
            return Ok(self.agreed());
        }
        let reference_year = scope.contract.diagram.as_ref().and_then(|given| given.reference_year);
        let reference_year = scope.need("diagram.reference_year", reference_year)?.0;
        match scope.get(CLIMATE_CORRECTION)? {
            ClimateCorrection::WholeYear => {
                let actual = degree_days(scope, "G", scope.month.year(), &self.months)?;
                let reference = degree_days(scope, "G_reference", reference_year, &self.months)?;
                Ok(self.agreed() * actual / reference)
            }
            ClimateCorrection::ByMonth => {
                let months = self.months.iter().map(|month| self.expected_in(*month, reference_year));
                Ok(months.sum::<Outcome<Calc>>()?.decided(LEGEND))
            }
        }
    }

    fn expected_in(&self, month: Month, reference_year: i32) -> Outcome<Calc> {
        let agreed = self.diagram.input("agreed", month);
        let reference = degree_days(self.scope, "G_reference", reference_year, &[month])?;
        if reference.is_zero() {
            return Ok(agreed);
        }
        let actual = degree_days(self.scope, "G", month.year(), &[month])?;
        if self.scope.purpose()? != HeatUse::Mixed {
            return Ok(agreed * actual / reference);
        }
        // July and August are all hot water. In any other month, June's figure stands for it.
        let hot_water = match month.number() {
            7 | 8 => agreed.clone(),
            _ => self.diagram.input("hot_water", Month::new(month.year(), 6)),
        };
        Ok(&hot_water + (agreed - &hot_water) * actual / reference)
    }
}

/// Of the same months in some year.
fn degree_days(scope: &Scope<'_>, name: &'static str, year: i32, months: &[Month]) -> Outcome<Calc> {
    let base = scope.get(BASE_TEMP)?;
    let in_year = |month: &Month| Month::new(year, month.number());
    let mut sum = Exact::ZERO;
    for month in months {
        let climate = scope.climate_of(in_year(month), Over::HeatingDays)?;
        sum = sum + (base.value() - &climate.mean_c) * climate.days;
    }
    let period = match months {
        [only] => in_year(only).to_string(),
        _ => year.to_string(),
    };
    Ok(Calc::given(name, sum, "K·d", format!("the degree-days of {period}")))
}

//! Poland §37 and §40.1: a flow or a temperature beyond its tolerance. The party at fault does not gain by it. A
//! `deviation` fact gives the days and the kind.
//!
//! The customer returned 1,000 m³ 8 K too warm: 1,000 × 0.0041868 × 8 = 33.4944 GJ. At 30 a GJ and 10 for its
//! transmission: 1,339.78. A customer with 500 kW who drew 120 % of the design flow pays for 0.1 MW more that month,
//! at monthly rates of 7,000: 700.00.
//!
//! What else moves it:
//! - The means are those of `main` as read, over the fact's days. Any gap in them holds the line.
//! - The fact's `agreed_flow_m3_h` overrides the design flow.
//! - Of a month's changes of capacity, only the largest in each direction counts. A part month goes by days.
//! - Payers share it by capacity.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::{Missing, Outcome};
use crate::rules::common::{ordered_capacity, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope, Stretch};
use crate::terms::Rule;
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::{Deviation, DeviationKind};
use meterflow_model::quantity::Measure;
use meterflow_model::reading::MAIN;
use meterflow_model::{Days, Field};

const PROTOCOL: &str = "A `deviation` fact stands for the finding that the tolerance was passed on its days. The difference is billed on a line of its own, \
                        from the means over those days, and transmission follows it. A change of capacity holds for the whole month.";

const CAPACITY_CODE: &str = "deviation_capacity";

const RULE: Rule = Rule {
    name: "deviation",
    codes: &["deviation_energy", CAPACITY_CODE],
    formula: "supplier raised the flow: GJ × (design flow / mean flow − 1). Supplier raised the supply temperature, or customer returned too warm: \
              m³ × `water_gj_t_k` × the difference from the agreed temperature. Supplier lowered, or customer raised, the flow: capacity × (mean flow / design flow − 1). \
              Otherwise as measured. Design flow in m³/h = `capacity_kw` × 0.0036 / (`design_delta_k` × `water_gj_t_k`)",
    constants: &[physics::WATER_HEAT.spec],
    prices: &[prices::CAPACITY_MW, prices::TRANSMISSION_MW, prices::ENERGY, prices::TRANSMISSION_GJ],
    decisions: &[PROTOCOL],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

#[derive(Clone, Copy)]
enum Pipe {
    Supply,
    Return,
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for fact in of_type!(scope.site.facts, Deviation).filter(|fact| fact.days().within(scope.month_days).is_some()) {
        let changes_capacity =
            matches!(fact.kind, DeviationKind::SupplierLoweredFlow | DeviationKind::CustomerRaisedFlow);
        let billed_days = if changes_capacity { contract_days_in_month(scope) } else { scope.days };
        let Some(days) = fact.days().within(billed_days) else { continue };
        let during = Scope { stretch: Stretch { days, ..scope.stretch }, ..*scope };
        output.add_or_hold(line_of(scope, &during, fact));
    }
    keep_largest_changes_of_capacity(&mut output.lines);
    Ok(())
}

/// The contract's days in the month, though a new tariff cuts them.
fn contract_days_in_month(scope: &Scope<'_>) -> Days {
    let stretches =
        scope.customer_month(scope.month).into_iter().filter(|stretch| stretch.contract.from == scope.contract.from);
    stretches.fold(scope.days, |days, stretch| days.hull(stretch.days))
}

/// The month's capacity changes once in each direction, by its largest deviation. The first on a tie.
fn keep_largest_changes_of_capacity(lines: &mut Vec<Line>) {
    let changes = || lines.iter().filter(|line| line.code == CAPACITY_CODE).map(|line| line.calc.value());
    let mut largest_rise = changes().filter(|amount| amount.is_positive()).max().cloned();
    let mut largest_fall = changes().filter(|amount| !amount.is_positive()).min().cloned();
    lines.retain(|line| {
        if line.code != CAPACITY_CODE {
            return true;
        }
        let largest = if line.calc.is_positive() { &mut largest_rise } else { &mut largest_fall };
        largest.take_if(|amount| amount == line.calc.value()).is_some()
    });
}

/// `during` is the scope on the deviation's own days.
fn line_of(scope: &Scope<'_>, during: &Scope<'_>, fact: &Deviation) -> Outcome<Option<Line>> {
    let line = match fact.kind {
        DeviationKind::SupplierRaisedFlow => {
            let heat = during.wholly_measured(MAIN, Field::Energy)?;
            let change = (Calc::from(1) / flow_ratio(during, fact)? - 1).at_most(0);
            energy_line(during, fact, heat * change)?
        }
        DeviationKind::SupplierRaisedTemp => {
            energy_line(during, fact, -heat_above_agreed(during, fact, Pipe::Supply)?)?
        }
        DeviationKind::CustomerReturnedWarm => {
            energy_line(during, fact, heat_above_agreed(during, fact, Pipe::Return)?)?
        }
        DeviationKind::SupplierLoweredFlow => {
            Some(capacity_line(scope, fact, (flow_ratio(during, fact)? - 1).at_most(0))?)
        }
        DeviationKind::CustomerRaisedFlow => {
            Some(capacity_line(scope, fact, (flow_ratio(during, fact)? - 1).at_least(0))?)
        }
        // The meter already shows these.
        DeviationKind::SupplierLoweredTemp
        | DeviationKind::CustomerLoweredFlow
        | DeviationKind::CustomerReturnedCold => None,
    };
    Ok(line.map(|line| line.with_id_part(&fact.id)))
}

fn energy_line(scope: &Scope<'_>, fact: &Deviation, heat: Calc) -> Outcome<Option<Line>> {
    let heat = heat.decided(PROTOCOL).named("difference", "GJ", fact.kind.name());
    scope.priced_line(&heat, || ordered_capacity::heat_rates(scope))
}

/// `change` is a share of the ordered capacity.
fn capacity_line(scope: &Scope<'_>, fact: &Deviation, change: Calc) -> Outcome<Line> {
    let megawatts = scope.capacity()? / physics::KW_PER_MW * change;
    let megawatts = megawatts.decided(PROTOCOL).named("difference", "MW", fact.kind.name());
    let amount = scope.by_days(&megawatts * ordered_capacity::fixed_rates(scope)?);
    Ok(scope.line(amount).with_quantity(&megawatts).with_code(CAPACITY_CODE, LineKind::Charge))
}

/// The mean flow over the design flow.
fn flow_ratio(scope: &Scope<'_>, fact: &Deviation) -> Outcome<Calc> {
    let design_flow = design_flow(scope, fact)?;
    let hours: i64 = scope.days.iter().map(|date| scope.site.calendar.hours(date)).sum();
    let hours = Calc::given("hours", hours, "h", scope.days.to_string());
    let mean_flow = (scope.wholly_measured(MAIN, Field::Volume)? / hours).named("mean_flow", "m³/h", "as measured");
    Ok(mean_flow / design_flow)
}

fn design_flow(scope: &Scope<'_>, fact: &Deviation) -> Outcome<Calc> {
    if let Some(flow) = fact.agreed_flow_m3_h {
        return Ok(Calc::given("design_flow", flow.exact(), "m³/h", format!("from {}", fact.id)));
    }
    let gj_per_tonne =
        scope.agreed("design_delta_k", scope.contract.design_delta_k)? * scope.get(physics::WATER_HEAT)?;
    let flow = scope.capacity()? * physics::gj_per_kwh() / gj_per_tonne;
    Ok(flow.named("design_flow", "m³/h", "for the ordered capacity"))
}

fn heat_above_agreed(scope: &Scope<'_>, fact: &Deviation, pipe: Pipe) -> Outcome<Calc> {
    let mean = mean_temperature(scope, pipe)?;
    let agreed = fact.agreed_temp_c.ok_or_else(|| Missing(format!("the `agreed_temp_c` of deviation {}", fact.id)))?;
    let above = mean - Calc::measure("agreed_temp_c", agreed, format!("from {}", fact.id));
    Ok(scope.wholly_measured(MAIN, Field::Volume)? * scope.get(physics::WATER_HEAT)? * above.at_least(0))
}

fn mean_temperature(scope: &Scope<'_>, pipe: Pipe) -> Outcome<Calc> {
    let degree_m3 = scope.site.total(MAIN, scope.days, |usage| {
        let [of_supply, of_return, _] = usage.flow_temps.as_ref()?;
        Some(match pipe {
            Pipe::Supply => of_supply,
            Pipe::Return => of_return,
        })
    });
    let m3 = scope.site.total(MAIN, scope.days, |usage| usage.flow_temps.as_ref().map(|[_, _, volume]| volume));
    match degree_m3.checked_div(&m3) {
        Some(mean) => Ok(Calc::given("mean_temp", mean, "°C", "weighted by the volume")),
        None => Err(Missing(format!("readings of the volume and both temperatures for {}", scope.days))),
    }
}

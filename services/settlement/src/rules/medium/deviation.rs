//! Poland §37 and §40.1: a flow or a temperature beyond its tolerance. The party at fault does not gain by it. A
//! `deviation` fact gives the days and the kind.
//!
//! The customer returned 1,000 m³ 8 K too warm: 1,000 × 0.0041868 × 8 = 33.4944 GJ. At 30 a GJ and 10 for its
//! transmission: 1,339.78. A customer with 500 kW who drew 120 % of the design flow pays for 0.1 MW more that month,
//! at monthly rates of 7,000: 700.00.
//!
//! What else moves it:
//! - The heat is corrected day by day, from the means of `main` (`common::deviating_day`). Time without supply and the
//!   days of a `meter_fault` are left out. Any other gap holds the line.
//! - The fact's `agreed_flow_m3_h` overrides the design flow.
//! - The capacity changes for the whole month, by the most deviating day in each direction, for those who were supplied
//!   on that day (`capacity`). A part month goes by days.
//! - Payers share it by capacity.
//!
//! It also takes the supplier's raised flow and temperature out of the power that an overrun is judged on.

mod capacity;

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::deviating_day::{DeviatingDay, Finding};
use crate::rules::common::{ordered_capacity, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::Rule;
use meterflow_model::events::{LineKind, Signal};
use meterflow_model::point_facts::DeviationKind::{
    CustomerRaisedFlow, CustomerReturnedWarm, SupplierLoweredFlow, SupplierRaisedFlow, SupplierRaisedTemp,
};
use meterflow_model::point_facts::{Deviation, DeviationKind};
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Exact};

const PROTOCOL: &str = "A `deviation` fact stands for the finding that the tolerance was passed on its days. The difference is billed on a line of its own, \
                        and transmission follows it. The heat goes by each day's means. The capacity goes by the mean flow of the most deviating day, for the whole month.";
const AT_DESIGN_FLOW: &str = "On the days of the supplier's `deviation`, an overrun is judged at the design flow and at no more than the agreed supply temperature. \
                              An hour of steam is taken to hold as much heat in a tonne as its day.";

const CAPACITY_CODE: &str = "deviation_capacity";

const RULE: Rule = Rule {
    name: "deviation",
    codes: &["deviation_energy", CAPACITY_CODE],
    formula: "supplier raised the flow: each day's GJ × (design flow / mean flow − 1). Supplier raised the supply temperature, or customer returned too warm: \
              each day's m³ × `water_gj_t_k` × the difference from the agreed temperature. Supplier lowered, or customer raised, the flow: capacity × (the most deviating day's mean flow / design flow − 1). \
              Otherwise as measured. Design flow in m³/h = `capacity_kw` × 0.0036 / (`design_delta_k` × `water_gj_t_k`)",
    constants: &[physics::WATER_HEAT.spec],
    prices: &[prices::CAPACITY_MW, prices::TRANSMISSION_MW, prices::ENERGY, prices::TRANSMISSION_GJ],
    cases: &[
        "supplier_raised_flow",
        "supplier_lowered_flow",
        "supplier_raised_temp",
        "customer_raised_flow",
        "customer_returned_warm",
    ],
    decisions: &[PROTOCOL, AT_DESIGN_FLOW],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { power_as_agreed: Some(power_as_agreed), ..Contributions::NONE },
};

/// The other kinds need no line, since the meter already shows them.
fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    for fact in of_type!(scope.site.facts, Deviation) {
        if let Some(days) = fact.days().within(scope.days) {
            let scope = &scope.in_case(fact.kind.name());
            output.add_or_hold(energy_line(scope, fact, days));
            if capacity::days_with_means(scope, fact).is_empty() {
                output.notify(notice_of_no_means(scope, fact));
            }
        }
    }
    for kind in [SupplierLoweredFlow, CustomerRaisedFlow] {
        if let Err(missing) = bill_capacity(&scope.in_case(kind.name()), kind, output) {
            output.missing.push(missing);
        }
    }
    Ok(())
}

fn notice_of_no_means(scope: &Scope<'_>, fact: &Deviation) -> Signal {
    let message = format!(
        "Deviation {} corrects nothing in {}: none of its days had supply and was measured",
        fact.id, scope.month
    );
    scope.notice(&format!("deviation_unmeasured:{}", fact.id), fact.from.max(scope.month_days.from), &message)
}

fn energy_line(scope: &Scope<'_>, fact: &Deviation, days: Days) -> Outcome<Option<Line>> {
    let mut corrections = Vec::new();
    for date in days.iter() {
        if let Some(found) = correction_of_heat(&DeviatingDay::new(scope, date), fact.kind)?
            && found.fact.id == fact.id
        {
            corrections.push(found.value);
        }
    }
    let mut heat = Calc::sum(corrections).decided(PROTOCOL).named("difference", "GJ", fact.kind.name());
    if days.iter().any(|date| !DeviatingDay::new(scope, date).has_means()) {
        heat = heat.noted("Days without supply, and those of a meter fault, are left out.");
    }
    let line = scope.priced_line(&heat, || ordered_capacity::heat_rates(scope))?;
    Ok(line.map(|line| Line { days, ..line.with_id_part(&fact.id) }))
}

/// The GJ that one kind of deviation adds to a day's bill.
fn correction_of_heat<'a>(day: &DeviatingDay<'a>, kind: DeviationKind) -> Outcome<Option<Finding<'a>>> {
    match kind {
        SupplierRaisedFlow => {
            let Some(share) = share_of_raised_flow(day)? else { return Ok(None) };
            Ok(Some(Finding { value: day.heat()? * (share.value - 1), ..share }))
        }
        SupplierRaisedTemp | CustomerReturnedWarm => {
            let Some(above) = day.heat_above_agreed(kind)? else { return Ok(None) };
            let mut heat = if kind == SupplierRaisedTemp { -above.value } else { above.value };
            // The water beyond the design flow is not billed at all, so its temperature needs no correction.
            if let Some(share) = share_of_raised_flow(day)? {
                heat = heat * share.value;
            }
            Ok(Some(Finding { value: heat, ..above }))
        }
        _ => Ok(None),
    }
}

/// The share of the day's volume that is billed, if the supplier did raise the flow.
fn share_of_raised_flow<'a>(day: &DeviatingDay<'a>) -> Outcome<Option<Finding<'a>>> {
    Ok(day.design_share(SupplierRaisedFlow)?.filter(|share| *share.value.value() < Exact::from(1)))
}

fn bill_capacity(scope: &Scope<'_>, kind: DeviationKind, output: &mut RuleOutput) -> Outcome<()> {
    for change in capacity::changes(scope, kind)? {
        let megawatts = change.megawatts.decided(PROTOCOL).named("difference", "MW", kind.name());
        let amount = scope.by_days(&megawatts * ordered_capacity::fixed_rates(scope)?);
        let line = scope.line(amount).with_quantity(&megawatts).with_id_part(&change.fact.id);
        output.add(line.with_code(CAPACITY_CODE, LineKind::Charge).billed_to_any(change.customer));
    }
    Ok(())
}

/// §41.2 judges power at the design flow. A flow that the customer raised still counts, or they would gain by it.
fn power_as_agreed(scope: &Scope<'_>, date: Date, peak_kw: &Calc, due_kw: &Calc) -> Outcome<Calc> {
    let day = DeviatingDay::new(scope, date);
    // Nothing shows how much of the peak the deviation caused, so the day proves no overrun.
    if (day.has_fact(SupplierRaisedFlow) || day.has_fact(SupplierRaisedTemp)) && !day.has_means() {
        return Ok(due_kw.clone());
    }
    let design_share = day.design_share(SupplierRaisedFlow)?.map(|share| share.value);
    let too_hot = day.heat_above_agreed(SupplierRaisedTemp)?;
    if design_share.is_none() && too_hot.is_none() {
        return Ok(peak_kw.clone());
    }

    let heat = day.heat()?;
    if !heat.is_positive() {
        return Ok(peak_kw.clone());
    }
    let hours = Calc::given("hours", scope.site.calendar.hours(date), "h", date.to_string());
    let mean_kw = (&heat / physics::gj_per_kwh() / hours).named("mean_power", "kW", format!("of {MAIN} on {date}"));
    // Water's peak may include a second meter, which the deviation does not concern.
    let deviating_kw = if scope.contract.is_steam() { peak_kw } else { &mean_kw };
    let mut agreed_kw = deviating_kw.clone();
    if let Some(share) = design_share {
        agreed_kw = agreed_kw.at_most(&mean_kw * share);
    }
    if let Some(too_hot) = too_hot {
        agreed_kw = agreed_kw * (Calc::from(1) - too_hot.value / heat);
    }
    let caused = (deviating_kw - agreed_kw).decided(AT_DESIGN_FLOW).named("deviating", "kW", "due to the deviation");
    Ok(peak_kw - caused)
}

//! Poland §37 and §40.1: a flow or a temperature beyond its tolerance. The party at fault does not gain by it. A
//! `deviation` fact gives the days and the kind.
//!
//! The customer returned 1,000 m³ 8 K too warm: 1,000 × 0.0041868 × 8 = 33.4944 GJ. At 30 a GJ and 10 for its
//! transmission: 1,339.78. A customer with 500 kW who drew 120 % of the design flow pays for 0.1 MW more that month,
//! at monthly rates of 7,000: 700.00.
//!
//! What else moves it:
//! - The heat is corrected day by day, from the means of `main` (`common::deviating_day`). Any gap holds the line.
//! - The fact's `agreed_flow_m3_h` overrides the design flow.
//! - The capacity changes for the whole month, for those who were supplied on the fact's days. Only the largest change
//!   in each direction counts. A part month goes by days.
//! - Payers share it by capacity.
//!
//! It also takes a raised flow, and the supplier's raised temperature, out of the power that an overrun is judged on.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::deviating_day::{self, DeviatingDay, Finding};
use crate::rules::common::{fact_days, ordered_capacity, physics, prices};
use crate::scope::{Billing, Contributions, Definition, Scope, Stretch};
use crate::terms::Rule;
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::DeviationKind::{
    CustomerRaisedFlow, CustomerReturnedWarm, SupplierLoweredFlow, SupplierRaisedFlow, SupplierRaisedTemp,
};
use meterflow_model::point_facts::{Deviation, DeviationKind};
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Exact, Field};
use std::cmp::Reverse;

const PROTOCOL: &str = "A `deviation` fact stands for the finding that the tolerance was passed on its days. The difference is billed on a line of its own, \
                        and transmission follows it. The heat goes by each day's means. The capacity goes by the mean flow of those days, for the whole month.";
const AT_DESIGN_FLOW: &str = "On the days of a `deviation`, an overrun is judged at the design flow and at no more than the agreed supply temperature. \
                              An hour of steam is taken to hold as much heat in a tonne as its day.";

const CAPACITY_CODE: &str = "deviation_capacity";

const RULE: Rule = Rule {
    name: "deviation",
    codes: &["deviation_energy", CAPACITY_CODE],
    formula: "supplier raised the flow: each day's GJ × (design flow / mean flow − 1). Supplier raised the supply temperature, or customer returned too warm: \
              each day's m³ × `water_gj_t_k` × the difference from the agreed temperature. Supplier lowered, or customer raised, the flow: capacity × (mean flow / design flow − 1). \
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
            output.add_or_hold(energy_line(&scope.in_case(fact.kind.name()), fact, days));
        }
    }
    for kind in [SupplierLoweredFlow, CustomerRaisedFlow] {
        if let Err(missing) = bill_capacity(&scope.in_case(kind.name()), kind, output) {
            output.missing.push(missing);
        }
    }
    Ok(())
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
    let heat = Calc::sum(corrections).decided(PROTOCOL).named("difference", "GJ", fact.kind.name());
    let line = scope.priced_line(&heat, || ordered_capacity::heat_rates(scope))?;
    Ok(line.map(|line| line.with_id_part(&fact.id)))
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

/// How far one fact moves the capacity.
struct CapacityChange<'a> {
    fact: &'a Deviation,
    /// The fact's days in the month.
    days: Days,
    /// Of the ordered capacity.
    share: Calc,
}

fn bill_capacity(scope: &Scope<'_>, kind: DeviationKind, output: &mut RuleOutput) -> Outcome<()> {
    let mut changes = changes_of_capacity(scope, kind)?;
    if changes.is_empty() {
        return Ok(());
    }
    changes.sort_by_cached_key(|change| Reverse(change.share.value().abs()));
    let bears_on = |change: &CapacityChange<'_>, customer: &str| fact_days::was_supplied(scope, customer, change.days);
    if let Some(largest) = changes.first()
        && scope.contract.customers().all(|customer| bears_on(largest, customer))
    {
        output.add(capacity_line(scope, largest, ordered_capacity::in_megawatts(scope.capacity()?))?);
        return Ok(());
    }
    for party in ordered_capacity::parties(scope)? {
        if let Some(largest) = changes.iter().find(|change| bears_on(change, party.customer)) {
            output.add(capacity_line(scope, largest, party.megawatts)?.billed_to(party.customer));
        }
    }
    Ok(())
}

/// Each fact's mean flow against the design flow, over all its days in the customer's month.
fn changes_of_capacity<'a>(scope: &Scope<'a>, kind: DeviationKind) -> Outcome<Vec<CapacityChange<'a>>> {
    let mut changes = Vec::new();
    for fact in of_type!(scope.site.facts, Deviation).filter(|fact| fact.kind == kind) {
        let Some(days) = fact.days().within(scope.month_days) else { continue };
        let mut volumes = Vec::new();
        let mut design_volumes = Vec::new();
        for stretch in scope.customer_month(scope.month) {
            let Some(days) = days.within(stretch.days) else { continue };
            let during = Scope { stretch: Stretch { days, ..stretch.stretch }, ..stretch.in_case(kind.name()) };
            volumes.push(during.wholly_measured(MAIN, Field::Volume)?);
            design_volumes.push(deviating_day::design_volume(&during, fact)?);
        }
        if volumes.is_empty() {
            continue;
        }
        let off = Calc::sum(volumes) / Calc::sum(design_volumes) - 1;
        let share = if kind == SupplierLoweredFlow { off.at_most(0) } else { off.at_least(0) };
        changes.push(CapacityChange { fact, days, share });
    }
    Ok(changes)
}

fn capacity_line(scope: &Scope<'_>, change: &CapacityChange<'_>, ordered_mw: Calc) -> Outcome<Line> {
    let megawatts = (ordered_mw * &change.share).decided(PROTOCOL).named("difference", "MW", change.fact.kind.name());
    let amount = scope.by_days(&megawatts * ordered_capacity::fixed_rates(scope)?);
    let line = scope.line(amount).with_quantity(&megawatts).with_id_part(&change.fact.id);
    Ok(line.with_code(CAPACITY_CODE, LineKind::Charge))
}

/// §41.2 judges power at the design flow, whoever raised it. The customer's raised flow is paid for as capacity.
fn power_as_agreed(scope: &Scope<'_>, date: Date, peak_kw: &Calc) -> Outcome<Calc> {
    let day = DeviatingDay::new(scope, date);
    let mut shares = Vec::new();
    for kind in [SupplierRaisedFlow, CustomerRaisedFlow] {
        shares.extend(day.design_share(kind)?.map(|share| share.value));
    }
    let design_share = shares.into_iter().min_by(|one, other| one.value().cmp(other.value()));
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

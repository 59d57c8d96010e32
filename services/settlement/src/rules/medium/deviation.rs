//! A flow or a temperature beyond its tolerance: the party at fault does not gain by it.

use crate::rules::instalments::{self, CAPACITY, TRANSMISSION};
use crate::rules::makeup::WATER_HEAT;
use crate::rules::prelude::*;
use meterflow_model::point_facts::{Deviation, DeviationKind::*};

const PROTOCOL: &str = "A `deviation` fact stands for the finding that the tolerance was passed on its days. The difference is billed on a line of its own, \
                        from the means over those days, and transmission follows it. A change of capacity holds for the whole month.";

const CAPACITY_CODE: &str = "deviation_capacity";

pub const RULE: Rule = Rule {
    name: "deviation",
    codes: &["deviation_energy", CAPACITY_CODE],
    formula: "supplier raised the flow: GJ × (design flow / mean flow − 1). Supplier raised the supply temperature, or customer returned too warm: \
              m³ × `water_gj_t_k` × the difference from the agreed temperature. Supplier lowered, or customer raised, the flow: capacity × (mean flow / design flow − 1). \
              Otherwise as measured. Design flow in m³/h = `capacity_kw` × 0.0036 / (`design_delta_k` × `water_gj_t_k`)",
    constants: &[WATER_HEAT],
    decisions: &[PROTOCOL],
    run: Run::Stretch(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for fact in of_type!(scope.site.facts, Deviation).filter(|fact| fact.days().within(scope.month_days).is_some()) {
        let changes_capacity = matches!(fact.kind, SupplierLoweredFlow | CustomerRaisedFlow);
        let Some(days) = fact.days().within(if changes_capacity { contracts_month(scope) } else { scope.days }) else {
            continue;
        };
        let during = Scope { stretch: Stretch { days, ..scope.stretch }, ..*scope };
        sheet.attempt(|| Ok(difference(scope, &during, fact)?.map(|line| line.part(&fact.id))));
    }
    // The month's capacity changes once in each direction, by its largest deviation.
    let changes: Vec<Exact> =
        sheet.lines.iter().filter(|line| line.code == CAPACITY_CODE).map(|line| line.calc.value().clone()).collect();
    let mut largest = [
        changes.iter().min().filter(|change| !change.is_positive()),
        changes.iter().max().filter(|change| change.is_positive()),
    ];
    sheet.lines.retain(|line| {
        line.code != CAPACITY_CODE
            || largest.iter_mut().any(|change| change.take_if(|change| *change == line.calc.value()).is_some())
    });
    Ok(())
}

/// The contract's days in the month, though a new tariff cuts them.
fn contracts_month(scope: &Scope<'_>) -> Days {
    let stretches = scope.in_month(scope.month).into_iter().filter(|other| other.contract.from == scope.contract.from);
    stretches.fold(scope.days, |days, other| Days::new(days.from.min(other.days.from), days.to.max(other.days.to)))
}

fn difference(month: &Scope<'_>, scope: &Scope<'_>, fact: &Deviation) -> Outcome<Option<Line>> {
    let energy = |heat: Calc| {
        scope.priced(&heat.decided(PROTOCOL).named("difference", "GJ", fact.kind.name()), || {
            crate::rules::transmission::heat_rates(scope)
        })
    };
    let capacity = |change: Calc| {
        let megawatts =
            (scope.capacity()? / 1000 * change).decided(PROTOCOL).named("difference", "MW", fact.kind.name());
        let amount = month.by_days(&megawatts * instalments::monthly_rates(month, &[CAPACITY, TRANSMISSION])?);
        Ok(Some(month.line(amount).of(&megawatts).coded(CAPACITY_CODE, Kind::Charge)))
    };
    match fact.kind {
        SupplierRaisedFlow => energy(
            scope.wholly_measured(MAIN, Field::Energy)? * (Calc::from(1) / flow_ratio(scope, fact)? - 1).at_most(0),
        ),
        SupplierRaisedTemp => energy(-heat_above_agreed(scope, fact, 0)?),
        CustomerReturnedWarm => energy(heat_above_agreed(scope, fact, 1)?),
        SupplierLoweredFlow => capacity((flow_ratio(scope, fact)? - 1).at_most(0)),
        CustomerRaisedFlow => capacity((flow_ratio(scope, fact)? - 1).at_least(0)),
        SupplierLoweredTemp | CustomerLoweredFlow | CustomerReturnedCold => Ok(None),
    }
}

/// The mean flow over the design flow.
fn flow_ratio(scope: &Scope<'_>, fact: &Deviation) -> Outcome<Calc> {
    let design = match fact.agreed_flow_m3_h {
        Some(flow) => Calc::given("design_flow", flow.exact(), "m³/h", format!("from {}", fact.id)),
        None => {
            let per_tonne =
                scope.agreed("design_delta_k", scope.contract.design_delta_k)? * scope.constant(WATER_HEAT.name);
            (scope.capacity()? * Calc::literal(36, 10_000) / per_tonne).named(
                "design_flow",
                "m³/h",
                "for the ordered capacity",
            )
        }
    };
    let hours = Calc::given(
        "hours",
        scope.days.iter().map(|date| scope.site.calendar.hours(date)).sum::<i64>(),
        "h",
        scope.days.to_string(),
    );
    Ok((scope.wholly_measured(MAIN, Field::Volume)? / hours).named("mean_flow", "m³/h", "as measured") / design)
}

/// `side` is 0 for the supply and 1 for the return.
fn heat_above_agreed(scope: &Scope<'_>, fact: &Deviation, side: usize) -> Outcome<Calc> {
    let total = |at: usize| scope.site.total(MAIN, scope.days, |usage| Some(&usage.flow_temps.as_ref()?[at]));
    let mean = total(side)
        .checked_div(&total(2))
        .ok_or_else(|| Missing(format!("readings of the volume and both temperatures for {}", scope.days)))?;
    let agreed = fact.agreed_temp_c.ok_or_else(|| Missing(format!("the `agreed_temp_c` of deviation {}", fact.id)))?;
    let above = Calc::given("mean_temp", mean, "°C", "weighted by the volume")
        - Calc::measure("agreed_temp_c", agreed, format!("from {}", fact.id));
    Ok(scope.wholly_measured(MAIN, Field::Volume)? * scope.constant(WATER_HEAT.name) * above.at_least(0))
}

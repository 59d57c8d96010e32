//! What the supplier owes for starting late, or for delivering less power than was due.

pub(crate) use crate::rules::instalments::{self, CAPACITY};
use crate::rules::prelude::*;
pub(crate) use meterflow_model::point_facts::Curtailment;
pub(crate) use meterflow_model::time::DAY;

pub use crate::rules::penalties::delay_credit::RULE as DELAY;

pub use crate::rules::penalties::curtailment_credit::RULE as CURTAILMENT;

pub fn delay(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for delay in of_type!(scope.site.facts, SupplyDelay)
        .filter(|delay| scope.days.contains(scope.site.calendar.date(delay.from)))
    {
        delay.to.ok_or_else(|| Missing(format!("the end of supply delay {}", delay.id)))?;
        let days = Calc::given(
            "started_days",
            (delay.interval().length() + DAY - 1) / DAY,
            "d",
            scope.site.show(delay.interval()),
        );
        let rate = instalments::monthly_rates(scope, &[CAPACITY])?;
        let is_affected =
            |customer: &str| delay.payers.as_ref().is_none_or(|payers| payers.iter().any(|payer| **payer == *customer));
        for party in instalments::parties(scope)?.into_iter().filter(|party| is_affected(party.customer)) {
            sheet.add([scope
                .line(-(party.megawatts * &rate / scope.constant("delay_divisor") * &days))
                .of(&days)
                .part(&delay.id)
                .to(party.customer)])?;
        }
    }
    Ok(())
}

pub fn curtailment(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for (cut, days) in
        of_type!(scope.site.facts, Curtailment).filter_map(|cut| Some((cut, cut.days().within(scope.days)?)))
    {
        let (due, h) = (
            Calc::measure("due_kw", cut.due_kw, format!("from {}", cut.id)),
            Calc::given("h", days.count(), "d", days.to_string()),
        );
        let short = ((&due - Calc::measure("delivered_kw", cut.delivered_kw, format!("from {}", cut.id))) / 1000)
            .named("S", "MW", "the shortfall");
        let percent = &short * 100_000 / due;
        let capacity =
            scope.constant("capacity_share") * &short * instalments::monthly_rates(scope, &[CAPACITY])? * 12 * &h / 365;
        let credit = capacity
            + scope.constant("energy_share") * &short * Calc::literal(36, 10) * 24 * h * scope.energy_price()?;
        let is_severe = percent.value() > scope.constant("severe_percent").value();
        sheet.add([scope
            .line(-if is_severe { credit * scope.constant("severe_multiple") } else { credit })
            .of(&short)
            .part(&cut.id)])?;
        sheet.notices.extend(within_tolerance(scope, cut, percent.value()));
    }
    Ok(())
}

/// The fact stands for a signed protocol, so it is credited all the same.
pub fn within_tolerance(
    scope: &Scope<'_>,
    cut: &Curtailment,
    percent: &Exact,
) -> Option<meterflow_model::events::Signal> {
    let Constant::Table(tolerances) = scope.raw("power_tolerance_percent")? else { return None };
    let into = if scope.contract.into_network == Some(true) { "_into_network" } else { "" };
    let Constant::Number(tolerance) =
        tolerances.get(&format!("{}{into}", scope.contract.medium.unwrap_or(Medium::Water)))?
    else {
        return None;
    };
    let message = format!(
        "Curtailment {} is credited, though its {} % is within the tolerance of {tolerance} %",
        cut.id,
        percent.round(1).shown()
    );
    (*percent <= tolerance.exact()).then(|| scope.notice(&format!("within_tolerance:{}", cut.id), cut.from, message))
}

//! A substitute from the check meter, or else from the month whose weather was most alike.

use crate::quantities::Absence;
use crate::rules::prelude::*;
use crate::rules::substitute::{self, daily_mean};
use meterflow_model::reading::CHECK;

pub const RULE: Rule = Rule {
    name: "substitute_check_meter",
    codes: &["substitute"],
    kind: Kind::Substitute,
    formula: "energy price × what channel `check` measured, if it covers all the unmeasured time and `use_check_meter` is not false; \
              otherwise × D × the daily mean of the measured month whose mean temperature is nearest",
    constants: &[substitute::SILENCE],
    run: Run::Substitute(substitute::bill, estimate),
    ..Rule::BASE
};

fn estimate(scope: &Scope<'_>, channel: &str) -> Outcome<Option<Calc>> {
    let field = scope.heat_register(channel);
    substitute::estimate(scope, (channel, field), Counting::AllDays, |absence, pinned| {
        if let Some(checked) = checked(scope, channel).filter(|_| pinned.is_none()) {
            return Ok(checked.along_with(&absence.days));
        }
        let month = pinned.map_or_else(|| nearest(scope, channel, field, absence), Ok)?;
        Ok(daily_mean(scope, channel, &[month], Counting::AllDays)? * &absence.days)
    })
}

fn checked(scope: &Scope<'_>, channel: &str) -> Option<Calc> {
    if channel != MAIN || scope.contract.use_check_meter == Some(false) {
        return None;
    }
    let mut heat = Exact::ZERO;
    for (usage, mut days) in scope.site.months_of(scope.days) {
        heat = heat + days.try_fold(Exact::ZERO, |sum, day| Some(sum + usage.checked.get(day)?.clone()?))?;
    }
    let readings = scope.site.register(CHECK, Field::Energy, scope.days);
    Some(Calc::given("checked", heat, "GJ", "measured by the check meter in the unmeasured time").along_with(&readings))
}

fn nearest(scope: &Scope<'_>, channel: &str, field: Field, absence: &Absence) -> Outcome<Month> {
    scope.measured_months(channel, field).next().ok_or_else(substitute::no_measured_month)?;
    let outdoor = scope.climate(absence.shares.iter().cloned(), false)?.mean;
    let months = scope
        .measured_months(channel, field)
        .filter_map(|month| Some((month, scope.climate_of(month.days(), false).ok()?.mean)));
    let nearest = months.min_by_key(|(_, mean)| (mean - &outdoor).abs());
    nearest.map(|(month, _)| month).ok_or_else(|| Missing("the weather of a measured month to compare with".into()))
}

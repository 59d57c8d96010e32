//! Whether a waiver has a line to take away, and if not, why.

use super::cover::{self, Cover, When, covers, did_you_mean};
use crate::facts::of_type;
use crate::lines::{Line, Settlement};
use crate::rules::{DEFINITIONS, OFFTAKE_CODE};
use crate::scope::{Billing, Definition};
use crate::site::Site;
use meterflow_model::events::LineKind;
use meterflow_model::invalid::{nearest, quoted, unknown};
use meterflow_model::point_facts::Waiver;
use meterflow_model::{Invalid, Period};
use std::collections::BTreeSet;

/// `settlement` is that of `period`, with the waived lines still in it.
pub(super) fn mismatch_at_close(
    site: &Site<'_>,
    waiver: &Waiver,
    period: Period,
    settlement: &Settlement,
) -> Option<Invalid> {
    let is_of_this_year = period.days().from.year() == waiver.period.days().from.year();
    if !is_of_this_year || period != period_to_judge(site, waiver) {
        return None;
    }
    // A line of 0.00 is never published, so there is nothing to give up.
    let lines = settlement.lines.iter().filter(|line| line.period == waiver.period && !line.amount.is_zero());
    let lines: Vec<&Line> = lines.collect();
    if lines.iter().any(|line| waives(waiver, line)) || !cover::is_closed(site, waiver.period) {
        return None;
    }
    if may_be_held(waiver, settlement) {
        return None;
    }
    Some(mismatch_in_facts(site, waiver).unwrap_or_else(|| no_such_line(waiver, &lines)))
}

/// The period whose settlement has the waiver's lines.
fn period_to_judge(site: &Site<'_>, waiver: &Waiver) -> Period {
    let covers = covers(site, When::Period(waiver.period));
    let last_day = waiver.period.days().last();
    // A year with no contract is not settled.
    if covers.is_empty() {
        return Period::Month(last_day.month());
    }
    let plans_year = |rule: &&Definition| is_run_yearly(rule) && rule.rule.kind == LineKind::Advance;
    if rules_with_code(&covers, &waiver.code).iter().any(plans_year) {
        return Period::Year(last_day.year());
    }
    waiver.period
}

fn waives(waiver: &Waiver, line: &Line) -> bool {
    waiver.concerns(line.period, line.code, &line.customer) && waiver.extends_to(&line.id, &line.currency)
}

fn may_be_held(waiver: &Waiver, settlement: &Settlement) -> bool {
    settlement.holds.iter().any(|hold| {
        let holder = hold.customer.as_deref().unwrap_or_default();
        // With no contract, a hold is nobody's yet.
        let customer = if holder.is_empty() { holder } else { waiver.customer.as_deref().unwrap_or(holder) };
        let spans_period = hold.period.days().within(waiver.period.days()) == Some(waiver.period.days());
        spans_period && hold.covers(customer, &waiver.code)
    })
}

/// Why no line can match, whatever the meters show.
pub(super) fn mismatch_in_facts(site: &Site<'_>, waiver: &Waiver) -> Option<Invalid> {
    let when = When::Period(waiver.period);
    let covers = covers(site, when);
    if is_for_offtake(site, waiver) || covers.iter().any(|cover| cover.terms.is_none()) {
        return None;
    }
    if covers.is_empty() {
        return Some(cover::no_contract(site, when));
    }
    let rules = rules_with_code(&covers, &waiver.code);
    if rules.is_empty() {
        let picked = covers.iter().filter_map(|cover| cover.terms).flat_map(|terms| &terms.rules);
        let codes: BTreeSet<&str> = picked.flat_map(|picked| picked.rule.codes).copied().collect();
        return Some(Invalid::field("code", unknown("code", &waiver.code, codes)));
    }
    if let Some(mismatch) = wrong_kind_of_period(waiver, &rules) {
        return Some(mismatch);
    }
    let customer = waiver.customer.as_ref()?;
    if of_type!(site.facts, Incident).any(|incident| incident.customer.as_ref() == Some(customer)) {
        return None;
    }
    cover::stranger("customer", customer, &covers, when)
}

/// An offtake needs no contract, and names its own terms and customer.
fn is_for_offtake(site: &Site<'_>, waiver: &Waiver) -> bool {
    let days = waiver.period.days();
    let mut offtakes = of_type!(site.facts, UnauthorisedOfftake);
    *waiver.code == *OFFTAKE_CODE && offtakes.any(|offtake| days.contains(offtake.discovered))
}

/// An advance may be for a month or for a year.
fn wrong_kind_of_period(waiver: &Waiver, rules: &[&Definition]) -> Option<Invalid> {
    let code = &waiver.code;
    let cause = match waiver.period {
        Period::Month(month) if rules.iter().all(|it| is_run_yearly(it) && it.rule.kind != LineKind::Advance) => {
            format!("`{code}` is a line of the year, so its period is {}, not {month}", month.year())
        }
        Period::Year(year) if !rules.iter().any(|rule| is_run_yearly(rule)) => {
            format!("`{code}` is a line of a month, so its period is one such as {year}-01, not {year}")
        }
        _ => return None,
    };
    Some(Invalid::field("period", cause))
}

/// `lines` are those of the waiver's period.
fn no_such_line(waiver: &Waiver, lines: &[&Line]) -> Invalid {
    let Waiver { period, code, .. } = waiver;
    let of_code: Vec<&Line> = lines.iter().copied().filter(|line| *line.code == **code).collect();
    if of_code.is_empty() {
        let hint = did_you_mean(nearest(code, lines.iter().map(|line| line.code)));
        return Invalid::field("code", format!("{period} has no `{code}` line{hint}"));
    }
    let ids = || of_code.iter().map(|line| line.id.as_str());
    if let Some(named) = &waiver.line {
        let hint = did_you_mean(nearest(named, ids()).or(ids().next()));
        return Invalid::field("line", format!("there is no line {}{hint}", quoted(named)));
    }
    let customer = quoted(waiver.customer.as_deref().unwrap_or_default());
    let hint = did_you_mean(of_code.first().map(|line| line.customer.as_str()));
    Invalid::field("customer", format!("{customer} has no `{code}` line in {period}{hint}"))
}

fn rules_with_code(covers: &[Cover<'_>], code: &str) -> Vec<&'static Definition> {
    let picked = covers.iter().filter_map(|cover| cover.terms).flat_map(|terms| DEFINITIONS.picked_by(terms));
    picked.map(|(_, definition)| definition).filter(|definition| definition.rule.codes.contains(&code)).collect()
}

fn is_run_yearly(definition: &Definition) -> bool {
    matches!(definition.billing, Billing::EachYear(..))
}

//! Finds the facts of a point that match nothing, so that none is accepted to no effect.
//!
//! `needs` is the table of what each type of fact needs, and `lacks` holds a fact against it. A waiver needs a line,
//! which `waiver` looks for. Each fact is judged in one period, once that is closed, so its notice comes once.

mod cover;
mod lacks;
mod needs;
mod waiver;

pub(crate) use cover::{Cover, When, covers};

use crate::lines::Settlement;
use crate::site::Site;
use lacks::Evidence;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Body, Date, Fact, Invalid, Period};
use needs::Needs;

/// Why a fact can match nothing, whatever the meters show.
pub(crate) fn mismatch_in_facts(site: &Site<'_>, body: &Body) -> Option<Invalid> {
    match body {
        Body::Waiver(waiver) => waiver::mismatch_in_facts(site, waiver),
        _ => lacks::first(site, &Needs::of(site, body)?, Evidence::FactsAlone),
    }
}

/// A day of each month that has a fact to judge. Such a month is settled even if no contract covers it.
pub(super) fn dates_to_judge(site: &Site<'_>) -> impl Iterator<Item = Date> {
    site.facts.bodies().filter_map(|body| match body {
        Body::Waiver(waiver) => Some(waiver.period.days().last()),
        _ => Some(Needs::of(site, body)?.month_to_judge(site).first_day()),
    })
}

/// `settlement` must still have the lines that are waived.
pub(super) fn notices(site: &Site<'_>, period: Period, settlement: &Settlement) -> Vec<Signal> {
    let mut notices = Vec::new();
    for fact in site.facts.all() {
        let mismatch = match &fact.body {
            Some(Body::Waiver(waiver)) => waiver::mismatch_at_close(site, waiver, period, settlement),
            Some(body) => mismatch_at_close(site, body, period),
            None => None,
        };
        if let Some(mismatch) = mismatch {
            notices.push(notice(site, fact, period, &mismatch));
        }
    }
    notices
}

fn mismatch_at_close(site: &Site<'_>, body: &Body, period: Period) -> Option<Invalid> {
    let needs = Needs::of(site, body)?;
    if period != Period::Month(needs.month_to_judge(site)) || !cover::is_closed(site, period) {
        return None;
    }
    lacks::first(site, &needs, Evidence::WithReadings)
}

fn notice(site: &Site<'_>, fact: &Fact, period: Period, mismatch: &Invalid) -> Signal {
    let kind = fact.key.kind;
    let name = match (&fact.key.name, fact.key.date) {
        (Some(id), _) => id.to_string(),
        (None, Some(date)) => date.to_string(),
        (None, None) => period.to_string(),
    };
    // A notice is raised once for each code, and a correction that still matches nothing deserves another.
    let code = match fact.revision {
        0 => format!("unmatched_{kind}:{name}"),
        revision => format!("unmatched_{kind}:{name}:{revision}"),
    };
    // Money that is owed must not be lost over a name.
    let may_bill_anybody = matches!(fact.body, Some(Body::Incident(_) | Body::ContractBreach(_)));
    let is_about_name = mismatch.field.as_deref() == Some("customer");
    let verdict = if may_bill_anybody && is_about_name { "may bill the wrong customer" } else { "matches nothing" };
    let message = format!("the `{kind}` {name} {verdict}: {}", mismatch.cause);
    Signal::new(SignalKind::TermsNotice, site.point, site.calendar.start(period.days().from), message).with_code(code)
}

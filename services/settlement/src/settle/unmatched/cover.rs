//! The contracts and terms in force on a fact's days, and what to say where they are not those that it needs.

use crate::facts::{Subject, billing_month};
use crate::rules::DEFINITIONS;
use crate::site::Site;
use crate::terms::Terms;
use meterflow_model::contract::Contract;
use meterflow_model::invalid::{nearest, quoted};
use meterflow_model::{Date, Days, Invalid, Period};
use std::collections::BTreeSet;
use std::fmt;

#[derive(Clone, Copy)]
pub(crate) enum When {
    Days(Days),
    /// Its days depend on the day on which a contract's months start.
    Period(Period),
}

impl When {
    pub const ALWAYS: Self = Self::Days(Days { from: Date::MIN, to: Date::MAX });

    pub fn calendar_days(self) -> Days {
        match self {
            Self::Days(days) => days,
            Self::Period(period) => period.days(),
        }
    }

    fn days_under(self, contract: &Contract) -> Days {
        let days = self.calendar_days();
        match self {
            Self::Days(_) => days,
            Self::Period(_) => {
                billing_month(contract, days.from.month()).hull(billing_month(contract, days.last().month()))
            }
        }
    }
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Days(days) if days.to >= Date::MAX => write!(f, "from {} on", days.from),
            Self::Days(days) => write!(f, "on {days}"),
            Self::Period(period) => write!(f, "in {period}"),
        }
    }
}

/// Some days under one contract and one version of its terms. Unlike a stretch it is not cut into months, since a
/// fact may have no end.
pub(crate) struct Cover<'a> {
    pub contract: &'a Contract,
    /// `None` while they are unknown, which holds every line.
    pub terms: Option<&'a Terms>,
    pub days: Days,
}

impl Cover<'_> {
    /// Terms that are unknown may turn out to have any rule.
    pub fn may_have_any_of(&self, rules: &[&str]) -> bool {
        self.terms.is_none_or(|terms| terms.has_any_rule(rules))
    }
}

/// Oldest first.
pub(crate) fn covers<'a>(site: &Site<'a>, when: When) -> Vec<Cover<'a>> {
    let mut covers = Vec::new();
    for (index, &(contract, _)) in site.contracts.iter().enumerate() {
        let Some(days) = when.days_under(contract).within(DEFINITIONS.billed_days(site, index)) else { continue };
        for days in days.cut_at(site.dates_of(Subject::Terms, &contract.terms, days)) {
            covers.push(Cover { contract, terms: site.terms(&contract.terms, days.from), days });
        }
    }
    covers
}

/// Whether the period is closed for each of its contracts, whatever day their months start on.
pub(super) fn is_closed(site: &Site<'_>, period: Period) -> bool {
    let when = When::Period(period);
    let ends = covers(site, when).into_iter().map(|cover| when.days_under(cover.contract).to);
    site.is_closed(ends.max().unwrap_or(period.days().to))
}

pub(super) fn no_contract(site: &Site<'_>, when: When) -> Invalid {
    let day = when.calendar_days().from;
    let distance = |days: &Days| (days.from.0 - day.0).abs().min((days.to.0 - day.0).abs());
    let cause = match site.contracts.iter().map(|(_, days)| *days).min_by_key(distance) {
        Some(days) => format!("no contract covers the point {when}; the nearest is in force {}", When::Days(days)),
        None => format!("the point {} has no contract", quoted(site.point)),
    };
    Invalid::field("point", cause)
}

/// The mismatch of a name that is no customer's under any of `covers`.
pub(super) fn stranger(field: &str, name: &str, covers: &[Cover<'_>], when: When) -> Option<Invalid> {
    let customers: BTreeSet<&str> =
        covers.iter().flat_map(|cover| cover.contract.customers()).map(|id| &**id).collect();
    if customers.contains(name) {
        return None;
    }
    let only_customer = if customers.len() == 1 { customers.first().copied() } else { None };
    let hint = did_you_mean(only_customer.or_else(|| nearest(name, customers.iter().copied())));
    Some(Invalid::field(field, format!("{} is not a customer of the point {when}{hint}", quoted(name))))
}

pub(super) fn did_you_mean(name: Option<&str>) -> String {
    name.map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}

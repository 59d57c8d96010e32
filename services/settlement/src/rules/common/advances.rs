//! Which advances a customer is asked for in a year, and those that the contract lists.
//!
//! An advance is a request that is made on one day: the first of its month or year, or the customer's first day if
//! that is later. The contract of that day says whether there is one, so a new kind of advance starts with the next
//! month. Nothing that takes effect after that day changes it, and an end takes away only the monthly ones after it.

use crate::calc::Calc;
use crate::facts::have_a_customer_in_common;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::scope::{CustomerYear, Scope, Tenancy};
use crate::terms::{Constant, Count};
use meterflow_model::contract::{AdvanceSchedule, AgreedAdvance, Contract};
use meterflow_model::quantity::Measure;
use meterflow_model::{Date, Month, Period};

pub const CODE: &str = "advance";

/// The cases. The rule's own clause is for a monthly advance.
pub const ANNUAL: &str = "annual";
pub const AGREED: &str = "agreed";

pub const MONTHLY_DUE_DAY: Constant<Count> = Constant::count(
    "monthly_due_day",
    "",
    1..=31,
    "the day of its month on which a monthly advance is due, or a shorter month's last",
);
pub const ANNUAL_DUE_DAY: Constant<Count> =
    Constant::count("annual_due_day", "", 1..=31, "the day of January on which an annual advance is due");

pub struct Request<'a> {
    /// The rest of the month, as it is planned on the day of the request.
    pub scope: Scope<'a>,
    pub period: Period,
    /// It goes out when a close reaches this day. A year's monthly advances go out together.
    announced_on: Date,
}

/// `formula` gives the amount of an advance that the contract does not list, or `None` if none is asked for.
pub fn bill<'a>(
    year: &CustomerYear<'a>,
    output: &mut RuleOutput,
    mut formula: impl FnMut(&Request<'a>) -> Outcome<Option<Calc>>,
) {
    let requests = requests(year);
    for request in requests.iter().filter(|request| request.scope.site.is_closed(request.announced_on)) {
        output.add_or_hold(line_of(year, request, &mut formula));
    }
    notify_of_ineffective(year, &requests, output);
}

fn line_of<'a>(
    year: &CustomerYear<'a>,
    request: &Request<'a>,
    formula: impl FnOnce(&Request<'a>) -> Outcome<Option<Calc>>,
) -> Outcome<Option<Line>> {
    // Otherwise a later day would pass for the customer's first.
    year.require_own_days_before(request.scope.days.from)?;
    if let Some(agreed) = listed(request.scope.contract, request.period) {
        return agreed_line(request, agreed).map(Some);
    }
    formula(request)?.map(|amount| line(request, amount)).transpose()
}

fn requests<'a>(year: &CustomerYear<'a>) -> Vec<Request<'a>> {
    let mut requests: Vec<Request<'a>> = Vec::new();
    for tenancy in year.own_tenancies() {
        let supplied_from = tenancy.first().days.from;
        let mut monthly_since = None;
        let asked_before = asked_under_other_terms(tenancy.first(), year.number);
        for stretch in starts_of_months(tenancy) {
            let scope = stretch.as_planned(supplied_from);
            let month = Period::Month(scope.month);
            let whole_year = Period::Year(year.number);
            let is_new = |period: Period| {
                !asked_before.contains(&period) && requests.iter().all(|earlier| earlier.period != period)
            };
            let asks_monthly = asks_for(scope.contract, month) && is_new(month);
            // A December that starts late may reach into the next calendar year, which has its own annual advance.
            let asks_annual =
                asks_for(scope.contract, whole_year) && is_new(whole_year) && scope.days.from.year() == year.number;
            if asks_monthly {
                let announced_on = *monthly_since.get_or_insert(scope.contract.from.max(supplied_from));
                requests.push(Request { scope, period: month, announced_on });
            }
            if asks_annual {
                requests.push(Request {
                    scope: scope.in_case(ANNUAL),
                    period: whole_year,
                    announced_on: scope.days.from,
                });
            }
        }
    }
    requests
}

/// A customer whose terms change to ones with another rule for advances is not asked twice for one period.
fn asked_under_other_terms(first: &Scope<'_>, year: i32) -> Vec<Period> {
    let Some(before) = first.on_day(first.days.from - 1) else { return Vec::new() };
    let has_advances = before.terms.rules.iter().any(|picked| picked.rule.codes.contains(&CODE));
    if !has_advances || before.month.year() != year || !have_a_customer_in_common(before.contract, first.contract) {
        return Vec::new();
    }
    // The month has begun under the old terms, whether or not they asked for an advance.
    let mut periods = vec![Period::Month(before.month)];
    if asks_for(before.contract, Period::Year(year)) {
        periods.push(Period::Year(year));
    }
    periods
}

fn starts_of_months<'t, 'a>(tenancy: &'t Tenancy<'a>) -> impl Iterator<Item = &'t Scope<'a>> {
    tenancy.stretches.chunk_by(|one, next| one.month == next.month).map(|of_month| &of_month[0])
}

/// A contract that lists advances of one kind for a year gets none of the other kind by formula.
fn asks_for(contract: &Contract, period: Period) -> bool {
    if listed(contract, period).is_some() {
        return true;
    }
    let is_monthly = |period: Period| matches!(period, Period::Month(_));
    let lists_other_kind = contract.agreed_advances().iter().any(|agreed| {
        agreed.period.days().from.year() == period.days().from.year() && is_monthly(agreed.period) != is_monthly(period)
    });
    let is_its_kind = contract.advance.is_some_and(|kind| (kind == AdvanceSchedule::Monthly) == is_monthly(period));
    is_its_kind && !lists_other_kind
}

fn listed(contract: &Contract, period: Period) -> Option<&AgreedAdvance> {
    contract.agreed_advances().iter().find(|agreed| agreed.period == period)
}

fn agreed_line(request: &Request<'_>, agreed: &AgreedAdvance) -> Outcome<Line> {
    let scope = request.scope.in_case(AGREED);
    let about = format!("for {}, with VAT, from the contract", agreed.period);
    let amount = Calc::given("agreed", agreed.amount.exact(), scope.currency().to_owned(), about);
    let line = line(&Request { scope, ..*request }, amount)?;
    Ok(Line { due: agreed.due.or(line.due), ..line })
}

fn line(request: &Request<'_>, amount: Calc) -> Outcome<Line> {
    let line = request.scope.line(amount);
    // A day that had passed when the advance was announced is no due date.
    let due = Some(usual_due_date(request)?).filter(|due| *due >= request.announced_on);
    Ok(match request.period {
        Period::Month(_) => Line { due, ..line },
        Period::Year(year) => Line { due, waits_for_last_month: true, ..line.for_whole_year(year) },
    })
}

fn usual_due_date(request: &Request<'_>) -> Outcome<Date> {
    let scope = &request.scope;
    let day_of = |month: Month, day: Count| (month.first_day() + (day - 1)).min(month.days().last());
    match request.period {
        Period::Year(year) => Ok(day_of(Month::new(year, 1), scope.get(ANNUAL_DUE_DAY)?)),
        Period::Month(month) => {
            let day = scope.get(MONTHLY_DUE_DAY)?;
            // A billing month that starts after that day has it in the next calendar month.
            let has_it = day_of(month, day) >= scope.month_days.from;
            Ok(day_of(if has_it { month } else { month + 1 }, day))
        }
    }
}

/// A version of a contract comes too late for an advance whose day has passed. One that repeats what was asked is fine.
fn notify_of_ineffective(year: &CustomerYear<'_>, requests: &[Request<'_>], output: &mut RuleOutput) {
    let mut versions: Vec<&Scope<'_>> = year.stretches().collect();
    versions.dedup_by_key(|stretch| stretch.contract.from);
    for scope in versions {
        for agreed in scope.contract.agreed_advances() {
            let asked = requests.iter().find(|request| request.period == agreed.period);
            let is_too_late = agreed.period.days().from.year() == year.number
                && agreed.period.days().from < scope.days.from
                && asked.and_then(|request| listed(request.scope.contract, agreed.period)) != Some(agreed);
            if is_too_late && scope.site.is_closed(scope.days.from) {
                let message = format!(
                    "The advance that the contract from {} lists for {} has no effect: it comes after that advance's day. \
                     To change it, correct the contract of that day",
                    scope.contract.from, agreed.period
                );
                let code = format!("advance_without_effect:{}", agreed.period);
                output.notify(scope.in_case(AGREED).notice(&code, scope.days.from, &message));
            }
        }
    }
}

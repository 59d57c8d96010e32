//! E.ON 2.3.2: the credit for the days on which interruptible capacity was interrupted, when the year closes or the
//! customer leaves. A `gas_curtailment` fact gives each day.
//!
//! 1,000 of 5,000 m³ a day are interruptible, and were interrupted on ten days. With a `gas_capacity_price` of
//! 245,279.80: 6 × 10 / 365 × 245,279.80 × 1,000 / 1000 gives −40,319.97.
//!
//! What else moves it: each day has the capacity and the price of that day. The credit is at most a year's price of the
//! capacity, so the point's days after the 61st earn nothing, whoever had the earlier ones. `band` and `cng` pay nothing
//! for open-ended capacity, and earn nothing on it. Each interruptible monthly reservation has a line of its own, for
//! the interruptions on its days. A sliding one is always firm (2.4).

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{gas, gas_capacity};
use crate::scope::{Billing, Contributions, CustomerYear, Definition, Scope, Stretch, YearOf};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::events::LineKind;
use meterflow_model::point_facts::{GasReservation, ReservationKind};
use meterflow_model::{Date, Days, Exact};

const CREDIT_MULTIPLE: Constant<Number> =
    Constant::number("credit_multiple", "", 0..=365, "what a day of interruption counts for");

const RULE: Rule = Rule {
    name: "gas_curtailment_credit",
    codes: &["curtailment_credit"],
    kind: LineKind::Credit,
    formula: "−min(`credit_multiple` × days with a `gas_curtailment` / 365, 1) × CK × the interruptible m³ / 1000, each day at its own capacity and price; \
              likewise for an interruptible monthly reservation, over its own days",
    constants: &[CREDIT_MULTIPLE.spec],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(YearOf::CalendarDays, bill),
    contributes: Contributions::NONE,
};

/// A day of interruption at the point, and its stretch.
struct Interruption<'a> {
    scope: Scope<'a>,
    date: Date,
    /// Whether it is a day of the customer who is being credited.
    is_theirs: bool,
}

/// One customer's days of interruption in a row that have one capacity and one price.
struct Run<'a> {
    scope: Scope<'a>,
    first_day: Date,
    days: i64,
    capacity: Calc,
    price: Calc,
    /// The share of the year's price that the point's earlier days leave.
    left: Exact,
}

fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let site = year.last.site;
    let dates: Vec<Date> = of_type!(site.facts, GasCurtailment).map(|fact| fact.date).collect();
    if dates.is_empty() || !year.is_over() {
        return Ok(());
    }
    year.require_whole()?;
    let mut interruptions = Vec::new();
    for (at, tenancy) in year.tenancies.iter().enumerate() {
        let is_theirs = year.own.contains(&at);
        for &scope in tenancy.stretches.iter().filter(|scope| scope.days.from < year.last.days.to) {
            for &date in dates.iter().filter(|date| scope.days.contains(**date)) {
                interruptions.push(Interruption { scope, date, is_theirs });
            }
        }
    }
    output.add_or_hold(credit(year, &of_open_ended_capacity(&interruptions)?));
    for reservation in gas_capacity::reservations(&year.last, Days::year(year.number)) {
        if reservation.interruptible == Some(true)
            && reservation.kind == ReservationKind::Monthly
            && let Some(line) = credit(year, &of_reservation(&interruptions, reservation)?)?
        {
            output.add(line.with_id_part(&reservation.id));
        }
    }
    Ok(())
}

fn of_open_ended_capacity<'a>(interruptions: &[Interruption<'a>]) -> Outcome<Vec<Run<'a>>> {
    let capacity_on = |day: &Interruption<'_>| {
        if gas::goes_by_band(day.scope.contract) {
            return None;
        }
        gas_capacity::interruptible(&day.scope).filter(Calc::is_positive)
    };
    runs(interruptions, capacity_on, gas_capacity::base)
}

fn of_reservation<'a>(interruptions: &[Interruption<'a>], reservation: &GasReservation) -> Outcome<Vec<Run<'a>>> {
    let capacity_on = |day: &Interruption<'_>| {
        reservation.days().contains(day.date).then(|| gas_capacity::of_reservation(reservation))
    };
    runs(interruptions, capacity_on, gas_capacity::with_monthly_reservations)
}

/// `capacity_on` gives what was interrupted on a day, if anything, and `priced_on` the capacity that sets its CK.
fn runs<'a>(
    interruptions: &[Interruption<'a>],
    capacity_on: impl Fn(&Interruption<'a>) -> Option<Calc>,
    priced_on: fn(&Stretch<'_>) -> Outcome<Calc>,
) -> Outcome<Vec<Run<'a>>> {
    let mut runs: Vec<Run<'a>> = Vec::new();
    let mut left = Exact::ONE;
    let mut follows_own_day = false;
    for day in interruptions {
        let Some(capacity) = capacity_on(day) else { continue };
        if day.is_theirs {
            let on_the_day = Stretch { days: Days::one(day.date), ..day.scope.stretch };
            let price = gas_capacity::price(&on_the_day, &priced_on(&on_the_day)?)?;
            let is_alike =
                |run: &Run<'_>| run.capacity.value() == capacity.value() && run.price.value() == price.value();
            match runs.last_mut() {
                Some(run) if follows_own_day && is_alike(run) => run.days += 1,
                _ => runs.push(Run {
                    scope: day.scope,
                    first_day: day.date,
                    days: 1,
                    capacity,
                    price,
                    left: left.clone(),
                }),
            }
        }
        follows_own_day = day.is_theirs;
        let of_day = day.scope.get(CREDIT_MULTIPLE)? / 365;
        left = (&left - of_day.value()).max(Exact::ZERO);
    }
    Ok(runs)
}

fn credit(year: &CustomerYear<'_>, runs: &[Run<'_>]) -> Outcome<Option<Line>> {
    let Some(last) = runs.last() else { return Ok(None) };
    let mut credits = Vec::new();
    for run in runs {
        run.scope.require_currency_of(&last.scope)?;
        let days = Calc::given("days", run.days, "d", format!("gas days with an interruption, from {}", run.first_day));
        let most = if run.left == Exact::ONE {
            1.into()
        } else {
            Calc::given("left", run.left.clone(), "", "of the year's price, after the point's earlier days")
        };
        let share_of_year = (run.scope.get(CREDIT_MULTIPLE)? * days / 365).at_most(most);
        credits.push(share_of_year * &run.price * &run.capacity / gas_capacity::M3_PER_PRICE);
    }
    let amount = -Calc::sum(credits);
    let line = match runs {
        [only] => only.scope.itemised_line(amount, &only.capacity, &only.price),
        _ => last.scope.line(amount),
    };
    Ok(Some(line.for_whole_year(year.number).on_statement_of(year.last.month)))
}

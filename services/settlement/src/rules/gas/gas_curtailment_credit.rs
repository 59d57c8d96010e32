//! E.ON 2.3.2: the credit for the days on which interruptible capacity was interrupted, when the year closes or the
//! customer leaves. A `gas_curtailment` fact gives each day.
//!
//! 1,000 of 5,000 m³ a day are interruptible, and were interrupted on ten days. With a `gas_capacity_price` of
//! 245,279.80: 6 × 10 / 365 × 245,279.80 × 1,000 / 1000 gives −40,319.97.
//!
//! What else moves it: each day has the capacity and the price of that day. The credit is at most a year's price of the
//! capacity, so days after the 61st earn nothing. Each interruptible monthly reservation has a line of its own, for
//! the interruptions on its days. A sliding one is always firm (2.4).

use crate::calc::Calc;
use crate::facts::of_type;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::gas_capacity;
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

/// A day of interruption, and its stretch.
struct Interruption<'a> {
    scope: Scope<'a>,
    date: Date,
}

/// Days of interruption in a row that have one capacity and one price.
struct Run<'a> {
    scope: Scope<'a>,
    first_day: Date,
    days: i64,
    capacity: Calc,
    price: Calc,
}

fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let site = year.last.site;
    let dates: Vec<Date> = of_type!(site.facts, GasCurtailment).map(|fact| fact.date).collect();
    if dates.is_empty() || !year.is_over() {
        return Ok(());
    }
    let mut interruptions = Vec::new();
    for &scope in year.stretches() {
        for &date in dates.iter().filter(|date| scope.days.contains(**date)) {
            interruptions.push(Interruption { scope, date });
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
    let mut runs = Vec::new();
    for day in interruptions {
        if let Some(capacity) = gas_capacity::interruptible(&day.scope).filter(Calc::is_positive) {
            let price = gas_capacity::price(&day.scope, &gas_capacity::base(&day.scope)?)?;
            add_day(&mut runs, day, capacity, price);
        }
    }
    Ok(runs)
}

fn of_reservation<'a>(interruptions: &[Interruption<'a>], reservation: &GasReservation) -> Outcome<Vec<Run<'a>>> {
    let mut runs = Vec::new();
    for day in interruptions.iter().filter(|day| reservation.days().contains(day.date)) {
        let on_the_day = Stretch { days: Days::one(day.date), ..day.scope.stretch };
        let price = gas_capacity::price(&on_the_day, &gas_capacity::with_monthly_reservations(&on_the_day)?)?;
        add_day(&mut runs, day, gas_capacity::of_reservation(reservation), price);
    }
    Ok(runs)
}

fn add_day<'a>(runs: &mut Vec<Run<'a>>, day: &Interruption<'a>, capacity: Calc, price: Calc) {
    match runs.last_mut() {
        Some(run) if run.capacity.value() == capacity.value() && run.price.value() == price.value() => run.days += 1,
        _ => runs.push(Run { scope: day.scope, first_day: day.date, days: 1, capacity, price }),
    }
}

fn credit(year: &CustomerYear<'_>, runs: &[Run<'_>]) -> Outcome<Option<Line>> {
    let Some(last) = runs.last() else { return Ok(None) };
    let mut credits = Vec::new();
    let mut left_of_year = Exact::ONE;
    for run in runs {
        run.scope.require_currency_of(&last.scope)?;
        let days = Calc::given("days", run.days, "d", format!("gas days with an interruption, from {}", run.first_day));
        let most = if credits.is_empty() {
            1.into()
        } else {
            Calc::given("left", left_of_year.clone(), "", "of the year's price, after the earlier days")
        };
        let share_of_year = (run.scope.get(CREDIT_MULTIPLE)? * days / 365).at_most(most);
        left_of_year = &left_of_year - share_of_year.value();
        credits.push(share_of_year * &run.price * &run.capacity / gas_capacity::M3_PER_PRICE);
    }
    let amount = -Calc::sum(credits);
    let line = match runs {
        [only] => only.scope.itemised_line(amount, &only.capacity, &only.price),
        _ => last.scope.line(amount),
    };
    Ok(Some(line.for_whole_year(year.number).on_statement_of(year.last.month)))
}

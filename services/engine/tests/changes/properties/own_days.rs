//! A fact bears on the customers of its own days, or on the one that it names.

use crate::bills::{Verdict, listed, require, same_lines};
use crate::trial::{Trial, check};
use crate::years::change::Change;
use crate::years::draw::{add_event, add_event_of, year_with};
use crate::years::year::{Event, EventKind, Misreading, Terms, YEAR, Year};
use meterflow_model::events::{BillingEvent, LineKind};
use meterflow_model::{Days, Period};
use std::collections::BTreeSet;

#[test]
fn a_czech_fact_leaves_other_customers_alone() {
    let needs = ["penalty", "dispute_provisional", "spoiled_condensate", "someone's bill moves", "a bystander"];
    check(&Terms::CZECH_HEAT, &needs, any_fact_leaves_others_alone);
}

#[test]
fn a_polish_credit_or_deviation_leaves_other_customers_alone() {
    let needs = ["delay_credit", "curtailment_credit", "deviation_energy", "deviation_capacity", "a bystander"];
    check(&[Terms::Polish], &needs, |trial| {
        let kind = trial.dice.pick(&[
            EventKind::Delay,
            EventKind::Curtailment,
            EventKind::Deviation("customer_raised_flow"),
            EventKind::Deviation("supplier_raised_flow"),
        ]);
        a_fact_leaves_others_alone(kind, trial)
    });
}

#[test]
fn a_breach_leaves_other_customers_alone() {
    check(&[Terms::Polish], &["breach_surcharge", "a bystander"], |trial| {
        a_fact_leaves_others_alone(EventKind::Breach, trial)
    });
}

fn a_fact_leaves_others_alone(kind: EventKind, trial: &mut Trial) -> Verdict {
    let mut year = year_with(&Change::ALL, trial.terms, &mut trial.dice);
    let event = add_event_of(kind, &mut year, &mut trial.dice);
    // The meter is also read at the event's ends, and further readings can put a peak of another month in doubt.
    let its_month = Period::Month(year.month_of(event.days.from));
    leaves_others_alone(trial, year, &event, |line| line.kind != LineKind::Overrun || line.period == its_month)
}

#[test]
fn a_gas_fact_leaves_other_customers_alone() {
    let needs = ["curtailment_credit", "monthly_capacity", "sliding_capacity", "a bystander"];
    check(&[Terms::Gas], &needs, any_fact_leaves_others_alone);
}

fn any_fact_leaves_others_alone(trial: &mut Trial) -> Verdict {
    let mut year = year_with(&Change::ALL, trial.terms, &mut trial.dice);
    let event = add_event(&mut year, &mut trial.dice);
    let is_shared = year.site.is_shared;
    leaves_others_alone(trial, year, &event, |line| goes_by_own_days(line, is_shared))
}

/// Next year's advances go by what the point took in this one, and payers share the overruns and the diagram.
fn goes_by_own_days(line: &BillingEvent, is_shared: bool) -> bool {
    let is_common = line.kind == LineKind::Overrun || matches!(line.period, Period::Year(_));
    line.period.days().from.year() <= YEAR && !(is_shared && is_common)
}

#[test]
fn a_meter_error_leaves_other_customers_alone() {
    check(&Terms::ALL, &["someone's bill moves", "a bystander"], |trial| {
        let mut year = year_with(&Change::ALL, trial.terms, &mut trial.dice);
        // A trial's standing charge goes by the highest day of the whole month, whoever drew it (E.ON 2.5).
        for version in year.versions.iter_mut().filter(|version| version.gas_pricing == "trial") {
            version.gas_pricing = "capacity";
        }
        let error = Misreading { channel: "main".into(), register: None, percent: 10, days: year.supplied_days() };
        let event = add_event_of(EventKind::MeterError(error), &mut year, &mut trial.dice);
        let is_shared = year.site.is_shared;
        leaves_others_alone(trial, year, &event, |line| goes_by_own_days(line, is_shared))
    });
}

/// `event` is the year's only one. The point changes hands in its month, on one side of its days or the other.
fn leaves_others_alone(
    trial: &mut Trial,
    mut year: Year,
    event: &Event,
    is_compared: impl Fn(&BillingEvent) -> bool,
) -> Verdict {
    let edges = [event.days.from, event.days.to, event.days.to + 2, trial.dice.day(event.days) + 1];
    let day = trial.dice.pick(&edges);
    if day > year.start() && year.supplied_days().contains(day) {
        Change::HandOver.apply(&mut year, day, &mut trial.dice);
    }
    let concerned = concerned(&mut year, event.days, trial);
    let before = trial.settle(&Year { events: Vec::new(), ..year.clone() })?;
    let after = trial.settle(&year)?;
    trial.note("someone's bill moves", same_lines(&before, &after, |_| true).is_err());
    trial.note("a bystander", concerned != year.customers_of(year.billing_month(year.month_of(event.days.from))));
    same_lines(&before, &after, |line| !concerned.contains(&line.customer) && is_compared(line))
}

/// If the event names a customer, it is made to name one of those who have its days after the hand-over.
fn concerned(year: &mut Year, days: Days, trial: &mut Trial) -> BTreeSet<String> {
    let supplied = year.customers_of(days);
    let Some(named) = &mut year.events[0].customer else { return supplied };
    *named = trial.dice.pick(&Vec::from_iter(supplied));
    BTreeSet::from([named.clone()])
}

#[test]
fn a_waiver_that_names_a_line_withdraws_only_that_one() {
    check(&Terms::ALL, &["the month has another such line"], |trial| {
        let mut year = year_with(&[Change::HandOver, Change::Price], trial.terms, &mut trial.dice);
        let before = trial.settle(&year)?;
        let charges = before.lines_where(|line| line.kind == LineKind::Charge && line.period.days().count() <= 31);
        let waived = trial.dice.pick(&charges);
        let is_alike = |line: &&&BillingEvent| line.period == waived.period && line.code == waived.code;
        trial.note("the month has another such line", charges.iter().filter(is_alike).count() > 1);

        let waiver = EventKind::Waiver { code: waived.code.clone(), line: Some(waived.line.clone()) };
        year.file(waiver, year.billing_month(waived.period.days().from.month()), None);
        let after = trial.settle(&year)?;
        let kept = after.lines_where(|line| line.line == waived.line);
        require(kept.is_empty(), || format!("the waived line stays: {}", listed(&kept)))?;
        same_lines(&before, &after, |line| line.line != waived.line)
    });
}

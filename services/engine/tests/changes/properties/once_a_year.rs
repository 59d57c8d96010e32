//! What the terms charge once a year is charged once in a calendar year for each customer, whatever day their months
//! start on. Payers who come and go share one overrun.

use crate::bills::{listed, require, same_sums};
use crate::trial::{Trial, check};
use crate::years::change::{Change, apply_some};
use crate::years::draw::{add_event_of, add_peak, steady_year, year_with};
use crate::years::year::{EventKind, Terms, Version, YEAR, Year};
use meterflow_model::events::BillingEvent;
use meterflow_model::{Days, Period};
use std::collections::BTreeMap;

/// Gives a year a peak and a curtailment on each side of the day on which January's billing month starts.
fn straddle_the_new_year(year: &mut Year, trial: &mut Trial) {
    year.month_starts_on = trial.dice.number(3..=28);
    let new_year = Days::year(YEAR).from;
    year.versions[0].from = year.start().min(new_year);
    add_peak(year, &mut trial.dice);
    for day in [new_year + 1, new_year + year.month_starts_on + 1] {
        year.peaks.insert(day, trial.dice.number(520..=700));
        if year.terms == Terms::Gas {
            year.file(EventKind::GasCurtailment, Days::one(day), None);
            add_event_of(EventKind::GasCurtailment, year, &mut trial.dice);
        }
    }
}

#[test]
fn each_yearly_line_comes_once_for_each_customer() {
    let sets = [Terms::Veolia, Terms::Prague, Terms::Primary, Terms::Gas];
    check(&sets, &["capacity_overrun", "diagram_excess", "advance", "curtailment_credit"], |trial| {
        let mut year = year_with(&Change::ALL, trial.terms, &mut trial.dice);
        straddle_the_new_year(&mut year, trial);
        if trial.dice.one_in(3) {
            year.month_starts_on = 1;
        }
        let bills = trial.settle(&year)?;
        let mut charges: BTreeMap<_, Vec<&BillingEvent>> = BTreeMap::new();
        for line in bills.lines() {
            if let Some(number) = calendar_year(&year, line) {
                charges.entry((&line.customer, &line.code, number)).or_default().push(line);
            }
        }
        for ((customer, code, number), lines) in charges {
            require(lines.len() == 1, || format!("{customer} has {code} twice in {number}\n{}", listed(&lines)))?;
        }
        Ok(())
    });
}

/// The calendar year that a yearly line is for, whichever period it names.
fn calendar_year(year: &Year, line: &BillingEvent) -> Option<i32> {
    let Period::Year(named) = line.period else { return None };
    match line.code.as_str() {
        "capacity_overrun" | "curtailment_credit" => Some(YEAR),
        "diagram_excess" | "advance" => Some(named.max(year.days_of(&line.customer)[0].from.year())),
        _ => None,
    }
}

#[test]
fn the_day_on_which_months_start_changes_no_overrun_or_curtailment_credit() {
    check(&[Terms::Veolia, Terms::Primary, Terms::Gas], &["capacity_overrun", "curtailment_credit"], |trial| {
        let mut shifted = year_with(&Change::OF_PRICES, trial.terms, &mut trial.dice);
        shifted.amend(shifted.start(), |version| version.standing = "capacity");
        straddle_the_new_year(&mut shifted, trial);
        if shifted.terms == Terms::Primary {
            // Its overrun counts the contract's months, and a part year can touch one more when they are shifted.
            shifted.end = None;
        }
        let plain = Year { month_starts_on: 1, ..shifted.clone() };
        let code = if trial.terms == Terms::Gas { "curtailment_credit" } else { "capacity_overrun" };
        same_sums(&trial.settle(&plain)?, &trial.settle(&shifted)?, |line| (line.code == code).then(|| code.into()))
    });
}

#[test]
fn payers_who_come_and_go_share_one_overrun() {
    check(&Terms::HEAT, &["capacity_overrun"], |trial| {
        let mut year = steady_year(trial.terms, &mut trial.dice);
        while !year.site.is_shared {
            year = steady_year(trial.terms, &mut trial.dice);
        }
        year.amend(year.start(), |version| version.standing = "capacity");
        apply_some(&[Change::Price, Change::Capacity], trial.dice.number(0..=2), &mut year, &mut trial.dice);
        let changed = with_payers_coming_and_going(&year, trial);
        let overrun = |line: &BillingEvent| (line.code == "capacity_overrun").then(|| "the overrun".into());
        same_sums(&trial.settle(&year)?, &trial.settle(&changed)?, overrun)
    });
}

/// Someone stays at each change, since otherwise the whole point has changed hands.
fn with_payers_coming_and_going(year: &Year, trial: &mut Trial) -> Year {
    loop {
        let mut changed = year.clone();
        apply_some(&Change::OF_CUSTOMERS, trial.dice.number(1..=4), &mut changed, &mut trial.dice);
        let someone_stays = |pair: &[Version]| pair[0].customers.iter().any(|payer| pair[1].supplies(&payer.name));
        if changed.versions.windows(2).all(someone_stays) {
            return changed;
        }
    }
}

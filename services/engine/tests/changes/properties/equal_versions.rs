//! Cutting a contract or a tariff into equal versions changes no customer's total beyond rounding. Nor does listing
//! the payers in another order.

use crate::bills::{Verdict, customer_total, same_sums};
use crate::trial::{Trial, check};
use crate::years::change::{Change, apply_some, day_of_change};
use crate::years::draw::{add_meter_fault, eventful_year};
use crate::years::year::{Terms, Year};
use meterflow_model::Days;

const NEEDS: [&str; 7] = [
    "capacity_overrun",
    "diagram_excess",
    "standing_true_up",
    "advance",
    "dispute_provisional",
    "curtailment_credit",
    "hot_water_energy",
];

fn same_totals(trial: &mut Trial, year: &Year, changed: &Year) -> Verdict {
    same_sums(&trial.settle(year)?, &trial.settle(changed)?, customer_total)
}

fn year_with_a_fault(trial: &mut Trial) -> Year {
    let mut year = eventful_year(trial.terms, &mut trial.dice);
    add_meter_fault(&mut year, &mut trial.dice);
    year
}

#[test]
fn equal_versions_of_a_contract_or_a_tariff_change_no_total() {
    check(&Terms::ALL, &[&NEEDS[..], &["substitute"]].concat(), |trial| {
        let mut year = year_with_a_fault(trial);
        // An index has a test of its own.
        year.indexed_on = None;
        let mut cut = year.clone();
        for _ in 0..trial.dice.number(1..=4) {
            cut.amend(day_of_change(&year, &mut trial.dice), |_| {});
            cut.reprice(day_of_change(&year, &mut trial.dice), |_| {});
        }
        // A cut matters most within the days of a fact.
        for event in &year.events {
            let day = trial.dice.day(event.days.within(year.supplied_days()).unwrap());
            if trial.dice.one_in(2) {
                cut.amend(day, |_| {});
            } else {
                cut.reprice(day, |_| {});
            }
        }
        same_totals(trial, &year, &cut)
    });
}

#[test]
fn an_equal_version_of_a_tariff_keeps_its_index() {
    check(&Terms::SECONDARY, &["energy", "advance"], |trial| {
        let mut year = eventful_year(trial.terms, &mut trial.dice);
        let indexed_on = day_of_change(&year, &mut trial.dice);
        year.indexed_on = Some(indexed_on);
        let mut cut = year.clone();
        cut.reprice(trial.dice.day(Days::new(indexed_on, year.supplied_days().to)), |_| {});
        same_totals(trial, &year, &cut)
    });
}

#[test]
fn the_order_of_the_payers_changes_no_total() {
    check(&Terms::HEAT, &["capacity_overrun", "diagram_excess", "advance", "hot_water_energy"], |trial| {
        let mut year = year_with_a_fault(trial);
        while !year.site.is_shared {
            year = year_with_a_fault(trial);
        }
        let mut reordered = year.clone();
        apply_some(&[Change::PayerOrder], trial.dice.number(1..=3), &mut reordered, &mut trial.dice);
        same_totals(trial, &year, &reordered)
    });
}

/// The year is fully measured, since a substitute is estimated for each stretch.
#[test]
fn a_version_with_other_days_to_pay_changes_no_total() {
    check(&Terms::ALL, &NEEDS, |trial| {
        let year = eventful_year(trial.terms, &mut trial.dice);
        let mut amended = year.clone();
        for days in [20, 30, 45] {
            amended.amend(day_of_change(&year, &mut trial.dice), |version| version.payment_days = Some(days));
        }
        same_totals(trial, &year, &amended)
    });
}

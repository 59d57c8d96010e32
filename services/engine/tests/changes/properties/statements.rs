//! A customer's monthly statements add up to their lines, and one that a close has passed never changes.

use crate::bills::{Bills, Verdict, is_within_rounding, require, same_lines, sum};
use crate::trial::{Trial, check};
use crate::years::change::{Change, apply_some};
use crate::years::draw::{add_event_of, add_meter_fault, eventful_year};
use crate::years::history::{Step, closed_months, orderly_history, troubled_history};
use crate::years::year::{EventKind, Terms, YEAR, Year};
use meterflow_model::events::{BillingEvent, LineKind};
use meterflow_model::{Date, Exact, Money, Month, Period};
use meterflow_statement::{Statement, Total};
use std::collections::BTreeMap;

fn statement(bills: &Bills, customer: &str, month: Month) -> Statement {
    Statement::new(customer, Period::Month(month), &bills.events)
}

/// The closed months, and those against which the next year's advances are set off.
fn all_months() -> impl Iterator<Item = Month> {
    closed_months().chain((2..=12).map(|number| Month::new(YEAR + 1, number)))
}

/// A currency's totals, or none if they say nothing.
fn totals(bills: &Bills, customer: &str, month: Month) -> Option<Total> {
    let has_amounts = |total: &Total| [total.net, total.gross, total.advances].iter().any(|sum| !sum.is_zero());
    statement(bills, customer, month).totals.into_iter().find(has_amounts)
}

fn shown(total: &Option<Total>) -> String {
    let Some(Total { net, gross, advances, .. }) = total else { return "nothing".into() };
    format!("{net} net, {gross} gross, {advances} set off")
}

fn troubled_year(trial: &mut Trial) -> Year {
    let mut year = eventful_year(trial.terms, &mut trial.dice);
    if trial.dice.one_in(3) {
        add_meter_fault(&mut year, &mut trial.dice);
    }
    year
}

fn play_to_the_end(trial: &mut Trial, steps: Vec<Step>) -> Result<Bills, String> {
    let bills = trial.play(steps, |_, _| Ok(()))?;
    note_troubles(trial, &bills);
    Ok(bills)
}

const TROUBLES: [&str; 6] =
    ["a correction", "a withdrawn line", "a held line", "advance", "dispute_provisional", "standing_true_up"];

fn note_troubles(trial: &mut Trial, bills: &Bills) {
    trial.note("a correction", bills.events.iter().any(|event| event.revision > 1));
    trial.note("a withdrawn line", bills.events.iter().any(|event| event.amount.is_zero()));
    trial.note("a held line", !bills.holds.is_empty());
    trial.note("a delta of zero", bills.events.iter().any(|event| event.delta.is_zero()));
}

#[test]
fn a_statement_that_a_close_has_passed_never_changes() {
    check(&Terms::ALL, &TROUBLES, |trial| {
        let year = troubled_year(trial);
        let steps = troubled_history(&year, &mut trial.dice);
        let mut sent = BTreeMap::new();
        let bills = trial.play(steps, |bills, until| {
            for customer in year.customers() {
                for month in closed_months().filter(|month| year.billing_month(*month).to <= until) {
                    let now = totals(bills, &customer, month);
                    let first = sent.entry((customer.clone(), month)).or_insert_with(|| now.clone());
                    require(*first == now, || {
                        format!("by {until}, {customer}'s {month} goes from {} to {}", shown(first), shown(&now))
                    })?;
                }
            }
            Ok(())
        })?;
        note_troubles(trial, &bills);
        Ok(())
    });
}

#[test]
fn the_statements_add_up_to_the_newest_lines_which_are_those_of_one_close() {
    check(&Terms::ALL, &[&TROUBLES[..], &["a delta of zero"]].concat(), |trial| {
        let year = troubled_year(trial);
        let steps = troubled_history(&year, &mut trial.dice);
        let until = steps.last().unwrap().until;
        let bills = play_to_the_end(trial, steps)?;
        for customer in year.customers() {
            charges_add_up(&bills, &customer)?;
            each_advance_is_set_off_once(&bills, &customer)?;
        }

        // A line that is held keeps what was published of it, which depends on the history.
        let at_once = trial.settle_until(&year, until)?;
        same_lines(&at_once, &bills, |line| at_once.holds.iter().all(|hold| hold.period != Some(line.period)))
    });
}

fn charges_add_up(bills: &Bills, customer: &str) -> Verdict {
    let lines = bills.lines_where(|line| line.customer == customer && line.kind != LineKind::Advance);
    let totals: Vec<Total> = closed_months().flat_map(|month| statement(bills, customer, month).totals).collect();
    let net: Money = totals.iter().map(|total| total.net).sum();
    require(net == sum(&lines), || format!("{customer}'s statements have {net} net, and the lines {}", sum(&lines)))?;

    let gross: Money = totals.iter().map(|total| total.gross).sum();
    let owed = Money::rounded(&lines.iter().map(|line| with_vat(line)).sum()).unwrap();
    let roundings = totals.iter().map(|total| total.vat.len()).sum();
    require(is_within_rounding(gross, owed, roundings), || {
        format!("{customer}'s statements have {gross} gross, and the lines {owed}")
    })
}

fn with_vat(line: &BillingEvent) -> Exact {
    let percent = line.vat_percent.map_or(Exact::from(0), Exact::from);
    Exact::from(line.amount) * (Exact::from(100) + percent) * Exact::ratio(1, 100)
}

fn each_advance_is_set_off_once(bills: &Bills, customer: &str) -> Verdict {
    let statements: Vec<Statement> = all_months().map(|month| statement(bills, customer, month)).collect();
    let advances = bills.lines_where(|line| line.customer == customer && line.code == "advance");
    for advance in &advances {
        let entries = statements.iter().flat_map(|statement| &statement.advances);
        let set_off: Money = entries.filter(|entry| entry.line == advance.line).map(|entry| entry.amount).sum();
        require(set_off == advance.amount, || {
            format!("of {}, {}, {set_off} is set off", advance.line, advance.amount)
        })?;
    }
    let set_off: Money = statements.iter().flat_map(|statement| &statement.totals).map(|total| total.advances).sum();
    require(set_off == sum(&advances), || format!("{customer} has {set_off} set off for {} asked", sum(&advances)))
}

#[test]
fn advances_are_set_off_in_their_month_or_in_a_leavers_last() {
    check(&Terms::CZECH_HEAT, &["a leaver's annual advance", "standing_true_up", "capacity_overrun"], |trial| {
        let mut year = eventful_year(trial.terms, &mut trial.dice);
        apply_some(&[Change::HandOver], 1, &mut year, &mut trial.dice);
        let bills = play_to_the_end(trial, orderly_history(&year))?;
        for customer in year.customers() {
            let end = year.days_of(&customer).last().unwrap().to;
            let last_month = year.month_of(end - 1);
            for month in all_months().filter(|month| *month > last_month) {
                leaves_nothing_for(&statement(&bills, &customer, month), &year)?;
            }
            for advance in bills.lines_where(|line| line.customer == customer && line.code == "advance") {
                let is_annual = matches!(advance.period, Period::Year(_));
                trial.note("a leaver's annual advance", is_annual && end != Date::MAX);
                let own_month = last_month.min(advance.period.days().last().month());
                // Whoever returns has had two last months.
                let has_returned = year.days_of(&customer).windows(2).any(|pair| pair[0].to != pair[1].from);
                let entries = statement(&bills, &customer, own_month).advances;
                let is_set_off = entries.iter().any(|entry| entry.line == advance.line);
                require(is_set_off || has_returned, || format!("{own_month} does not set off {}", advance.line))?;
            }
            each_advance_is_set_off_once(&bills, &customer)?;
        }
        Ok(())
    });
}

/// A statement after a customer's last month may have corrections, as when the year's close revises `pt-2008`'s
/// standing charge. A payer's share of what the whole building owes for the year is not known sooner either.
fn leaves_nothing_for(later: &Statement, year: &Year) -> Verdict {
    let billed = later.lines.iter().chain(&later.corrections);
    let yearly = billed.filter(|entry| matches!(entry.period, Period::Year(_)) && !year.site.is_shared);
    let set_off = later.advances.iter().filter(|entry| entry.code == "advance");
    match yearly.filter(|entry| entry.revision == 1).chain(set_off).next() {
        Some(entry) => Err(format!("{} is on the statement of {}, after the customer left", entry.line, later.period)),
        None => Ok(()),
    }
}

#[test]
fn a_dispute_changes_no_balance() {
    check(&Terms::CZECH_HEAT, &["dispute_provisional", "advance"], |trial| {
        let mut year = troubled_year(trial);
        add_event_of(EventKind::Dispute, &mut year, &mut trial.dice);
        let steps = troubled_history(&year, &mut trial.dice);
        let mut undisputed_steps = steps.clone();
        for step in &mut undisputed_steps {
            step.records.retain(|record| record["type"] != "dispute");
        }

        let undisputed = play_to_the_end(trial, undisputed_steps)?;
        let disputed = play_to_the_end(trial, steps)?;
        for customer in year.customers() {
            for month in all_months() {
                let [old, new] = [&undisputed, &disputed].map(|bills| totals(bills, &customer, month));
                require(old == new, || format!("{customer}'s {month} goes from {} to {}", shown(&old), shown(&new)))?;
            }
        }
        Ok(())
    });
}

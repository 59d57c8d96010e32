//! A later price, VAT rate or capacity never reprices an earlier month or an advance that was asked for, and a yearly
//! line has the price of one day.

use crate::bills::{Verdict, same_lines, same_sums};
use crate::trial::{Trial, check};
use crate::years::change::{Change, apply_some, day_of_change};
use crate::years::draw::{add_meter_fault, add_peak, eventful_year, steady_year, year_with};
use crate::years::year::{PriceList, Terms, Year};
use meterflow_model::events::{BillingEvent, LineKind};
use meterflow_model::{Date, Days, Month, Period};

#[test]
fn a_later_change_leaves_earlier_months() {
    check(&Terms::ALL, &["capacity_overrun", "substitute", "a later line moves"], |trial| {
        let mut year = eventful_year(trial.terms, &mut trial.dice);
        add_meter_fault(&mut year, &mut trial.dice);
        let day = day_of_change(&year, &mut trial.dice);
        let mut changed = year.clone();
        for _ in 0..2 {
            let changes = [Change::Price, Change::Vat, Change::Index, Change::Capacity, Change::Diagram];
            Change::draw(&changes, &changed, &mut trial.dice).apply(&mut changed, day, &mut trial.dice);
        }

        let before = trial.settle(&year)?;
        let after = trial.settle(&changed)?;
        trial.note("a later line moves", same_lines(&before, &after, |_| true).is_err());
        // Advances have a test of their own, and a dispute is at the price of the day of filing (Veolia 12.5).
        same_lines(&before, &after, |line| {
            line.kind != LineKind::Advance && matches!(line.period, Period::Month(month) if month < year.month_of(day))
        })
    });
}

#[test]
fn nothing_later_rewrites_an_advance() {
    check(&Terms::CZECH_HEAT, &["an earlier monthly advance", "an earlier annual advance", "an end"], |trial| {
        let year = year_with(&Change::ALL, trial.terms, &mut trial.dice);
        let day = day_of_change(&year, &mut trial.dice);
        let mut changed = year.clone();
        for _ in 0..3 {
            Change::draw(&Change::ALL, &changed, &mut trial.dice).apply(&mut changed, day, &mut trial.dice);
        }
        if trial.dice.one_in(4) {
            changed.end = Some(day);
            trial.note("an end", true);
        }

        let is_earlier = |line: &BillingEvent| {
            let asks_earlier = |year| asked_by(year, line).is_some_and(|asked| asked < day);
            line.code == "advance" && asks_earlier(&year)
        };
        let before = trial.settle(&year)?;
        for advance in before.lines_where(is_earlier) {
            let is_annual = matches!(advance.period, Period::Year(_));
            trial.note("an earlier annual advance", is_annual);
            trial.note("an earlier monthly advance", !is_annual);
        }
        let after = trial.settle(&changed)?;
        // A change may start a new kind of advance, so only those that the year had are compared.
        let ids: Vec<&String> = before.lines_where(is_earlier).iter().map(|line| &line.line).collect();
        same_lines(&before, &after, |line| ids.contains(&&line.line))
    });
}

/// The latest day from whose contract and tariff an advance can be worked out: the first of its period on which the
/// customer has that kind of advance. A new kind waits for the next month.
fn asked_by(year: &Year, advance: &BillingEvent) -> Option<Date> {
    let (kind, days) = match advance.period {
        Period::Month(month) => ("monthly", year.billing_month(month)),
        Period::Year(number) => {
            ("annual", Days::new(year.billing_month(Month::new(number, 1)).from, Days::year(number).to))
        }
    };
    let mut versions = year.versions_in_force().into_iter();
    let (version, own) = versions.find(|(version, own)| {
        version.supplies(&advance.customer) && version.advance == Some(kind) && own.within(days).is_some()
    })?;
    let is_new_kind = own.from > year.start() && year.version_on(own.from - 1).advance != version.advance;
    Some(days.from.max(if is_new_kind { own.from + 31 } else { own.from }))
}

#[test]
fn an_overrun_has_the_price_of_its_day() {
    check(&Terms::ALL, &["capacity_overrun"], |trial| {
        let mut year = steady_year(trial.terms, &mut trial.dice);
        year.amend(year.start(), |version| version.standing = "capacity");
        year.peaks.clear();
        add_peak(&mut year, &mut trial.dice);
        let day = *year.peaks.keys().next().unwrap();
        costs_as_at_the_prices_of(day, "capacity_overrun", year, trial)
    });
}

#[test]
fn a_diagrams_excess_has_the_price_of_the_last_day() {
    check(&Terms::SECONDARY, &["diagram_excess"], |trial| {
        let mut year = steady_year(trial.terms, &mut trial.dice);
        // With no days in the year before, there is one excess.
        year.versions[0].from = year.supplied_days().from;
        year.amend(year.start(), |version| version.standing = "quantity");
        costs_as_at_the_prices_of(year.supplied_days().last(), "diagram_excess", year, trial)
    });
}

/// Under changing prices, the lines of a code cost what they would if one day's prices held all year.
fn costs_as_at_the_prices_of(day: Date, code: &str, mut year: Year, trial: &mut Trial) -> Verdict {
    apply_some(&[Change::Price], 4, &mut year, &mut trial.dice);
    let mut flat = year.clone();
    flat.price_lists = vec![PriceList { from: year.price_lists[0].from, ..year.price_list_on(day).clone() }];
    same_sums(&trial.settle(&flat)?, &trial.settle(&year)?, |line| (line.code == code).then(|| code.into()))
}

/// Not under `cz-primary`, whose overrun follows the capacity of each month (X.12).
#[test]
fn a_later_capacity_leaves_an_overrun() {
    check(&[Terms::Veolia, Terms::Prague, Terms::Polish, Terms::Gas], &["capacity_overrun"], |trial| {
        let mut year = year_with(&Change::OF_PRICES, trial.terms, &mut trial.dice);
        year.amend(year.start(), |version| version.standing = "capacity");
        let day = day_of_change(&year, &mut trial.dice);
        year.peaks.retain(|peak, _| *peak < day);
        let mut changed = year.clone();
        Change::Capacity.apply(&mut changed, day, &mut trial.dice);
        let overrun = |line: &BillingEvent| (line.code == "capacity_overrun").then(|| "the overrun".into());
        same_sums(&trial.settle(&year)?, &trial.settle(&changed)?, overrun)
    });
}

//! A fact about a meter or the supply bears on every line that reads that channel, under every set of terms.

use crate::bills::{Bills, customer_total, listed, require, same_lines, same_sums};
use crate::trial::check;
use crate::years::change::{Change, day_of_change};
use crate::years::draw::{add_meter_fault, any_channel, eventful_year, year_with};
use crate::years::readings::{Channel, channels};
use crate::years::year::{EventKind, Medium, Misreading, Terms, Year, metered_days};
use meterflow_model::Days;
use meterflow_model::events::LineKind;

fn channel_named(name: &str, year: &Year) -> Channel {
    channels(year).into_iter().find(|channel| channel.name == name).unwrap()
}

#[test]
fn wrong_readings_with_their_meter_error_bill_as_true_ones() {
    let needs = ["capacity_overrun", "unreturned_medium", "condensate_credit", "makeup_water", "one of its registers"];
    check(&Terms::ALL, &needs, |trial| {
        let mut year = eventful_year(trial.terms, &mut trial.dice);
        if trial.dice.one_in(3) {
            add_meter_fault(&mut year, &mut trial.dice);
        }
        let channel = channel_named(&any_channel(&year, &mut trial.dice), &year);
        let register = trial.dice.one_in(2).then_some(trial.dice.pick(&channel.registers).field);
        trial.note("one of its registers", register.is_some() && channel.registers.len() > 1);
        let some_days = trial.dice.days(year.supplied_days(), 200);
        let days = trial.dice.pick(&[some_days, metered_days()]);
        let misreading = Misreading { channel: channel.name, register, percent: trial.dice.pick(&[-8, 4, 10]), days };

        let mut misread = Year { misreading: Some(misreading.clone()), ..year.clone() };
        misread.file(EventKind::MeterError(misreading), days, None);
        same_lines(&trial.settle(&year)?, &trial.settle(&misread)?, |_| true)
    });
}

#[test]
fn silence_while_nothing_is_supplied_bills_as_meters_that_stand_still() {
    check(&Terms::ALL, &["energy", "distribution", "unreturned_medium", "hot_water_energy"], |trial| {
        let mut idle = year_with(&Change::ALL, trial.terms, &mut trial.dice);
        let days = Days::new(day_of_change(&idle, &mut trial.dice), metered_days().to);
        idle.load.extend(days.iter().map(|day| (day, 0)));
        idle.peaks.retain(|day, _| !days.contains(*day));
        idle.file(trial.dice.pick(&[EventKind::SupplyFault, EventKind::SupplyBreak]), days, None);
        let mut silent = idle.clone();
        silent.silences = channels(&idle).into_iter().map(|channel| (channel.name, days.from)).collect();

        let bills = trial.settle(&silent)?;
        let substitutes = bills.lines_where(|line| line.kind == LineKind::Substitute);
        require(substitutes.is_empty(), || format!("there is a substitute: {}", listed(&substitutes)))?;
        require(bills.holds.is_empty(), || bills.holds[0].message.clone())?;
        same_lines(&trial.settle(&idle)?, &bills, |_| true)
    });
}

#[test]
fn a_meter_fault_over_silence_keeps_the_substitute_and_makes_it_final() {
    check(&Terms::ALL, &["substitute", "provisional"], |trial| {
        let mut silent = year_with(&Change::ALL, trial.terms, &mut trial.dice);
        leave_the_medium_unmetered(&mut silent);
        let channel = any_channel(&silent, &mut trial.dice);
        let days = Days::new(day_of_change(&silent, &mut trial.dice), metered_days().to);
        silent.silences.insert(channel.clone(), days.from);
        let mut faulty = silent.clone();
        faulty.file(EventKind::MeterFault { channel }, days, None);

        let before = trial.settle(&silent)?;
        trial.note("provisional", has_provisional(&before));
        let after = trial.settle(&faulty)?;
        same_sums(&before, &after, |line| (line.kind == LineKind::Substitute).then(|| line.line.clone()))?;
        require(!has_provisional(&after), || listed(&after.lines_where(|line| line.provisional)))
    });
}

fn has_provisional(bills: &Bills) -> bool {
    bills.lines().iter().any(|line| line.provisional)
}

/// The terms have no substitute for the medium, so its lines cannot be whole while the meter is out.
fn leave_the_medium_unmetered(year: &mut Year) {
    year.site.medium = Medium::NotMetered;
}

#[test]
fn an_agreed_quantity_that_is_the_true_one_gives_the_true_total() {
    check(&Terms::ALL, &["substitute", "diagram_excess", "hot_water_energy", "a sub-meter"], |trial| {
        let mut year = year_with(&Change::ALL, trial.terms, &mut trial.dice);
        leave_the_medium_unmetered(&mut year);
        let month = year.billing_month(year.month_of(trial.dice.day(year.supplied_days())));
        let mut days = trial.dice.days(month.within(year.supplied_days()).unwrap(), 10);
        if days.iter().any(|day| year.calendar().hours(day) != 24) {
            days = Days::one(days.from);
        }
        // Equal days, as stretches share the quantity by days. A low load, as a substitute proves no highest day.
        year.load.extend(days.iter().map(|day| (day, 20)));
        // A fault can also put a peak of the weeks around it in doubt.
        year.peaks.retain(|day, _| !Days::new(days.from - 31, days.to + 31).contains(*day));

        let Channel { name, registers } = trial.dice.pick(&channels(&year));
        trial.note("a sub-meter", !["main", "hot_water"].contains(&name.as_str()));
        let quantity = registers[0].quantity(&year, days).to_string();
        let mut agreed = year.clone();
        agreed.file(EventKind::MeterFault { channel: name.clone() }, days, None);
        agreed.file(EventKind::AgreedQuantity { channel: name, quantity }, days, None);
        same_sums(&trial.settle(&year)?, &trial.settle(&agreed)?, customer_total)
    });
}

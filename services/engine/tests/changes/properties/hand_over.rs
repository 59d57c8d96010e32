//! A hand-over to a customer with the same figures changes nothing in the point's energy and standing charges, and
//! each pays for their own days.

use crate::bills::{Bills, Verdict, is_within_rounding, listed, require, same_sums, sum};
use crate::trial::check;
use crate::years::change::{Change, apply_some, day_of_change};
use crate::years::draw::year_with;
use crate::years::facts::USUAL_ENERGY_PRICE;
use crate::years::year::{Medium, Terms, YEAR, Year};
use meterflow_model::events::BillingEvent;
use meterflow_model::{Date, Days, Exact, Money, Month, Period};

#[test]
fn a_hand_over_leaves_the_points_energy_and_standing_charges() {
    check(&Terms::ALL, &["standing_true_up", "transmission_fixed", "distribution", "starts late", "ends"], |trial| {
        let year = year_with(&Change::OF_FIGURES_AND_PRICES, trial.terms, &mut trial.dice);
        let mut handed_over = year.clone();
        apply_some(&[Change::HandOver], trial.dice.number(1..=3), &mut handed_over, &mut trial.dice);
        trial.note("starts late", year.start() > Days::year(YEAR).from);
        trial.note("ends", year.end.is_some());
        same_sums(&trial.settle(&year)?, &trial.settle(&handed_over)?, charge_of_the_point)
    });
}

fn charge_of_the_point(line: &BillingEvent) -> Option<String> {
    let charge = match line.code.as_str() {
        "energy" | "hot_water_energy" | "transmission_variable" | "distribution" | "market_operator" => "energy",
        "standing" | "standing_true_up" | "transmission_fixed" | "customer_service" => "standing charge",
        _ => return None,
    };
    Some(format!("the point's {charge}"))
}

#[test]
fn each_pays_the_energy_of_their_own_days() {
    check(&Terms::HEAT, &["energy", "indexed"], |trial| {
        let mut year = year_with(&Change::OF_PRICES, trial.terms, &mut trial.dice);
        have_one_customer_and_one_meter(&mut year);
        apply_some(&[Change::HandOver], trial.dice.number(1..=3), &mut year, &mut trial.dice);
        trial.note("indexed", year.indexed_on.is_some());
        let bills = trial.settle(&year)?;
        for customer in year.customers() {
            pays_own_energy(&year, &bills, &customer)?;
        }
        Ok(())
    });
}

fn have_one_customer_and_one_meter(year: &mut Year) {
    year.site.is_shared = false;
    year.site.has_hot_water_meter = false;
    year.site.medium = Medium::NotMetered;
    year.amend(year.start(), |version| version.customers.truncate(1));
}

fn pays_own_energy(year: &Year, bills: &Bills, customer: &str) -> Verdict {
    let closed = Days::new(year.start(), year.billing_month(Month::new(YEAR, 12)).to);
    let own_days = year.days_of(customer).into_iter().filter_map(|days| days.within(closed)).flat_map(Days::iter);
    let heat = |day| Exact::ratio(year.load_on(day), 100) * Exact::from(year.calendar().hours(day));
    let cost = own_days.map(|day| heat(day) * energy_price(year, day)).sum();
    let cost = Money::rounded(&cost).unwrap();
    let lines = bills.lines_where(|line| line.customer == customer && line.code == "energy");
    require(is_within_rounding(sum(&lines), cost, lines.len()), || {
        format!("{customer} pays {} for energy that costs {cost}\n{}", sum(&lines), listed(&lines))
    })
}

fn energy_price(year: &Year, day: Date) -> Exact {
    let list = year.price_list_on(day);
    let keeps_its_price =
        |since: Date| Days::new(since, day).iter().all(|day| year.price_list_on(day).percent == list.percent);
    let is_indexed = year.indexed_on.is_some_and(|date| date <= day && keeps_its_price(date));
    Exact::ratio(USUAL_ENERGY_PRICE * list.percent * if is_indexed { 110 } else { 100 }, 10_000)
}

#[test]
fn under_cz_primary_the_leaver_pays_the_months_standing_charge() {
    check(&[Terms::Primary], &["standing", "within a month"], |trial| {
        let mut year = year_with(&Change::OF_FIGURES_AND_PRICES, trial.terms, &mut trial.dice);
        have_one_customer_and_one_meter(&mut year);
        let day = day_of_change(&year, &mut trial.dice);
        let mut handed_over = year.clone();
        Change::HandOver.apply(&mut handed_over, day, &mut trial.dice);

        let leavers_last = year.month_of(day - 1);
        trial.note("within a month", year.month_of(day) == leavers_last);
        let is_standing = |line: &BillingEvent| line.code == "standing";
        let after = trial.settle(&handed_over)?;
        same_sums(&trial.settle(&year)?, &after, |line| is_standing(line).then(|| format!("{}", line.period)))?;
        let misplaced = after.lines_where(|line| {
            let is_the_leavers = line.period <= Period::Month(leavers_last);
            is_standing(line) && (line.customer == "A") != is_the_leavers
        });
        require(misplaced.is_empty(), || format!("the wrong customer pays {}", listed(&misplaced)))
    });
}

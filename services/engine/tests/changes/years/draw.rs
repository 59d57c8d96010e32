//! Draws a random year, and the events in it.

use super::change::{ADVANCES, Change, GAS_PRICINGS, STANDING_BASES, apply_some};
use super::dice::Dice;
use super::readings::channels;
use super::year::*;
use meterflow_model::{Date, Days, Month};
use std::collections::BTreeMap;

/// A fully measured year with peaks, in which nothing changes and nothing is filed.
pub fn steady_year(terms: Terms, dice: &mut Dice) -> Year {
    let site = site(terms, dice);
    let new_year = Days::year(YEAR).from;
    let spring = dice.day(Days::new(new_year + 1, new_year + 120));
    let start = dice.pick(&[metered_days().from, new_year, new_year, spring]);
    let early_end = dice.day(Days::new(new_year + 180, new_year + 365));
    let mut year = Year {
        terms,
        month_starts_on: if dice.one_in(3) { dice.number(2..=28) } else { 1 },
        versions: vec![first_version(start, &site, dice)],
        end: dice.one_in(4).then_some(early_end),
        price_lists: vec![PriceList {
            from: Month::new(YEAR - 1, 1).first_day(),
            percent: 100,
            vat_percent: 15,
            has_energy_price: true,
        }],
        indexed_on: None,
        load: load(terms != Terms::Gas && site.purpose == "heating", dice),
        peaks: BTreeMap::new(),
        silences: BTreeMap::new(),
        misreading: None,
        events: Vec::new(),
        site,
    };
    for _ in 0..dice.number(1..=3) {
        add_peak(&mut year, dice);
    }
    year
}

/// A fully measured year with a few of `changes`.
pub fn year_with(changes: &[Change], terms: Terms, dice: &mut Dice) -> Year {
    let mut year = steady_year(terms, dice);
    apply_some(changes, dice.number(0..=4), &mut year, dice);
    year
}

/// A fully measured year with changes and events of every kind.
pub fn eventful_year(terms: Terms, dice: &mut Dice) -> Year {
    let mut year = year_with(&Change::ALL, terms, dice);
    for _ in 0..dice.number(1..=4) {
        add_event(&mut year, dice);
    }
    year
}

fn site(terms: Terms, dice: &mut Dice) -> Site {
    let is_shared = terms != Terms::Gas && dice.one_in(3);
    let is_polish_group = is_shared && terms == Terms::Polish;
    let purpose = if is_polish_group { "mixed" } else { dice.pick(&["heating", "hot_water", "mixed"]) };
    let medium = match terms {
        Terms::Gas => Medium::NotMetered,
        Terms::Polish => Medium::Water,
        _ => dice.pick(&[Medium::NotMetered, Medium::Water, Medium::Water, Medium::Steam, Medium::Condensate]),
    };
    let may_meter_hot_water = terms != Terms::Gas && purpose == "mixed" && medium != Medium::Condensate;
    Site {
        purpose,
        is_shared,
        has_hot_water_meter: is_polish_group || (may_meter_hot_water && dice.one_in(2)),
        medium,
        has_agreed_advances: terms == Terms::Primary || dice.one_in(6),
    }
}

fn first_version(from: Date, site: &Site, dice: &mut Dice) -> Version {
    let count = if site.is_shared { dice.pick(&[2, 3]) } else { 1 };
    let customers = ["A", "B", "C"].into_iter().take(count).enumerate();
    Version {
        from,
        customers: customers.map(|(flat, name)| Customer { name: name.into(), flat }).collect(),
        capacity_kw: dice.number(32..=45) * 10,
        standing: dice.pick(&STANDING_BASES),
        diagram_percent: dice.number(60..=95),
        advance: dice.pick(&ADVANCES),
        gas_pricing: dice.pick(&GAS_PRICINGS),
        payment_days: None,
    }
}

/// Within a tenth of the usual load, so that it overruns no capacity and puts no peak in doubt.
fn load(rests_in_summer: bool, dice: &mut Dice) -> BTreeMap<Date, i32> {
    let mut load = BTreeMap::new();
    for month in metered_days().months() {
        let number = month.number() as usize;
        let rests = rests_in_summer && (6..=8).contains(&number);
        let hourly = if rests { 0 } else { USUAL_LOAD[number - 1] * dice.number(91..=109) / 100 };
        load.extend(month.days().iter().map(|day| (day, hourly)));
    }
    load
}

/// Above any capacity, and mostly in the months that Veolia watches.
pub fn add_peak(year: &mut Year, dice: &mut Dice) {
    let supplied = year.supplied_days();
    let month = Month::new(YEAR, dice.pick(&[1, 1, 2, 12, 12, 4, 10]));
    let day = dice.day(month.days().within(supplied).unwrap_or(supplied));
    year.peaks.insert(day, dice.number(520..=700));
}

/// Files one event that the year's terms bill, and returns it.
pub fn add_event(year: &mut Year, dice: &mut Dice) -> Event {
    use EventKind::*;
    let waived = if year.terms == Terms::Gas { "distribution" } else { "energy" };
    let waiver = Waiver { code: dice.pick(&[waived, "standing"]).into(), line: None };
    let deviation = Deviation(dice.pick(&["customer_raised_flow", "supplier_raised_flow", "customer_returned_warm"]));
    let kind = match year.terms {
        Terms::Gas => {
            dice.pick(&[waiver, GasReservation("monthly"), GasReservation("sliding"), GasCurtailment, GasCurtailment])
        }
        Terms::Polish => dice.pick(&[waiver, Incident, Breach, Delay, Curtailment, deviation.clone(), deviation]),
        _ => dice.pick(&[waiver, Incident, Dispute, Dispute, SpoiledMedium]),
    };
    add_event_of(kind, year, dice)
}

pub fn add_event_of(kind: EventKind, year: &mut Year, dice: &mut Dice) -> Event {
    use EventKind::*;
    let supplied = year.supplied_days();
    // A dispute goes by the month before, so there must be one.
    let earliest = if matches!(kind, Dispute) { supplied.from + 62 } else { supplied.from };
    let some_days = dice.days(Days::new(earliest.min(supplied.last()), supplied.to), 6);
    let days = match kind {
        Waiver { .. } | Dispute | GasReservation("monthly") => year.billing_month(year.month_of(some_days.from)),
        Incident | GasCurtailment => Days::one(some_days.from),
        _ => some_days,
    };
    let can_name = matches!(kind, Waiver { .. } | Dispute | Incident | Breach);
    let may_name = can_name || (matches!(kind, Delay) && year.site.is_shared);
    let customer = dice.pick(&year.version_on(some_days.from).customers).name;
    year.file(kind, days, (may_name && dice.one_in(2)).then_some(customer));
    year.events.last().unwrap().clone()
}

/// One channel fails for some days.
pub fn add_meter_fault(year: &mut Year, dice: &mut Dice) {
    let channel = any_channel(year, dice);
    let days = dice.days(year.supplied_days(), 40);
    year.file(EventKind::MeterFault { channel }, days, None);
}

/// `main` at least half of the time.
pub fn any_channel(year: &Year, dice: &mut Dice) -> String {
    if dice.one_in(2) { "main".into() } else { dice.pick(&channels(year)).name }
}

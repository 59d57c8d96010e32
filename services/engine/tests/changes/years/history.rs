//! How the back office comes to know a year: close by close, with facts and readings that are late or wrong at first.

use super::dice::Dice;
use super::facts::{facts, surroundings, with};
use super::readings::{Reading, readings};
use super::year::{YEAR, Year, metered_days};
use meterflow_model::{Date, Exact, Month};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Records that arrive, and the close that follows them. It may repeat the close before.
#[derive(Clone)]
pub struct Step {
    pub records: Vec<Value>,
    pub until: Date,
    pub restarts: bool,
}

/// Something that the back office has wrong until it is put right.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mistake {
    UnknownEnd,
    /// The contract is thought to end on this day, and goes on.
    FalseEnd(Date),
    UnknownLastVersion,
    UnknownLastPriceList,
    UnknownEvents,
    WrongVat,
    WrongPrice,
    NoEnergyPrice,
}

impl Mistake {
    fn distort(self, year: &mut Year) {
        match self {
            Self::UnknownEnd => year.end = None,
            Self::FalseEnd(day) => year.end = Some(day),
            Self::UnknownLastVersion => year.versions.truncate(1.max(year.versions.len() - 1)),
            Self::UnknownLastPriceList => year.price_lists.truncate(1.max(year.price_lists.len() - 1)),
            Self::UnknownEvents => year.events.clear(),
            Self::WrongVat => year.price_lists[0].vat_percent += 6,
            Self::WrongPrice => year.price_lists[0].percent -= 10,
            Self::NoEnergyPrice => year.price_lists.last_mut().unwrap().has_energy_price = false,
        }
    }
}

/// The months that a history can close. The last one carries the corrections that are left.
pub fn closed_months() -> impl DoubleEndedIterator<Item = Month> {
    (Month::new(YEAR - 1, 10).0..=Month::new(YEAR + 1, 1).0).map(Month)
}

/// All is known from the start, and the months close one by one.
pub fn orderly_history(year: &Year) -> Vec<Step> {
    let close = |month| Step { records: Vec::new(), until: year.billing_month(month).to, restarts: false };
    let mut steps: Vec<Step> = closed_months().map(close).collect();
    steps[0].records = all_records(year);
    steps
}

pub fn all_records(year: &Year) -> Vec<Value> {
    let readings = readings(year).into_iter().map(|reading| reading.record);
    facts(year).into_iter().chain(surroundings(year)).chain(readings).collect()
}

/// All is put right before the last close.
pub fn troubled_history(year: &Year, dice: &mut Dice) -> Vec<Step> {
    let mut steps = closes(year, dice);
    steps[0].records = surroundings(year);
    add_facts(year, &mut steps, dice);
    add_readings(year, &mut steps, dice);
    steps
}

/// Some months close together with the next, and some closes are repeated, so that records arrive between two.
fn closes(year: &Year, dice: &mut Dice) -> Vec<Step> {
    let mut steps = Vec::new();
    for month in closed_months() {
        let count = if month.year() > YEAR { 1 } else { dice.pick(&[0, 1, 1, 1, 2]) };
        for _ in 0..count {
            steps.push(Step { records: Vec::new(), until: year.billing_month(month).to, restarts: dice.one_in(4) });
        }
    }
    steps
}

fn add_facts(year: &Year, steps: &mut [Step], dice: &mut Dice) {
    use Mistake::*;
    let false_end = FalseEnd(dice.day(year.supplied_days()) + 1);
    let possible = [
        UnknownEnd,
        false_end,
        UnknownLastVersion,
        UnknownLastPriceList,
        UnknownEvents,
        WrongVat,
        WrongPrice,
        NoEnergyPrice,
    ];
    let mut put_right_at = Vec::new();
    for mistake in possible {
        if dice.one_in(3) || mistake == UnknownEnd {
            put_right_at.push((mistake, dice.number(1..=steps.len() as i32 - 1) as usize));
        }
    }

    let mut sent = BTreeMap::new();
    for (number, step) in steps.iter_mut().enumerate() {
        let mut believed = year.clone();
        for (mistake, _) in put_right_at.iter().filter(|(_, at)| number < *at) {
            mistake.distort(&mut believed);
        }
        let known: BTreeMap<String, Value> = facts(&believed).into_iter().map(|fact| (key(&fact), fact)).collect();
        step.records.extend(revisions(&sent, &known, number));
        sent = known;
    }
}

fn key(fact: &Value) -> String {
    format!("{} {} {} {}", fact["type"], fact["id"], fact["from"], fact["date"])
}

/// What withdraws and corrects the facts that were sent, so that the known ones stand.
fn revisions(sent: &BTreeMap<String, Value>, known: &BTreeMap<String, Value>, revision: usize) -> Vec<Value> {
    let mut records = Vec::new();
    for (key, fact) in sent {
        if !known.contains_key(key) {
            records.push(with(fact.clone(), json!({"revision": revision, "void": true})));
        }
    }
    for (key, fact) in known {
        if sent.get(key) != Some(fact) {
            records.push(with(fact.clone(), json!({"revision": revision})));
        }
    }
    records
}

/// Some closes come before the readings of their last days, and some have a last reading that is corrected later.
fn add_readings(year: &Year, steps: &mut [Step], dice: &mut Dice) {
    let last = steps.len() - 1;
    let mut waiting = readings(year);
    for number in 0..=last {
        let until = steps[number].until;
        let days_behind = if number < last && dice.one_in(4) { dice.number(1..=12) } else { 0 };
        let newest = until.min(metered_days().to) - days_behind;
        for Reading { day, mut record } in waiting.extract_if(.., |reading| reading.day <= newest) {
            if day == until && number < last && dice.one_in(4) {
                let later = dice.number(number as i32 + 1..=last as i32) as usize;
                steps[later].records.push(with(record.clone(), json!({"revision": 1})));
                understate(&mut record);
            }
            steps[number].records.push(record);
        }
    }
}

/// By so little that it mostly stays above the reading before.
fn understate(reading: &mut Value) {
    for field in ["energy", "volume", "return_volume"] {
        if let Some(text) = reading[field].as_str() {
            let lower = text.parse::<Exact>().unwrap() - Exact::ratio(1, 5);
            reading[field] = json!(lower.shown());
        }
    }
}

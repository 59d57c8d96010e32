//! Tries a property on each seed, reports the failures, and checks that the years had in them what it is about.

use crate::back_office::{BackOffice, close};
use crate::bills::{Bills, Verdict};
use crate::years::dice::Dice;
use crate::years::history::{Step, all_records};
use crate::years::year::{Terms, Year, metered_days};
use meterflow_model::Date;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;

/// By default a property is tried on the least number of years, and then on more until it has met all that it needs.
const LEAST_YEARS: u64 = 10;
const MOST_YEARS: u64 = 100;
/// Held lines are not compared, so at most this share of all lines may be held.
const MOST_HELD_PERCENT: usize = 5;

fn chosen_seeds() -> Option<Range<u64>> {
    let text = std::env::var("SEEDS").ok()?;
    let (first, end) = text.split_once("..").expect("SEEDS is FIRST..END");
    Some(first.parse().unwrap()..end.parse().unwrap())
}

/// One seed's try at a property.
pub struct Trial {
    pub terms: Terms,
    pub dice: Dice,
    /// The codes of the lines that were billed, and what the property noted.
    met: BTreeSet<String>,
    lines: usize,
    holds: Vec<String>,
    /// The steps of each engine that was run.
    runs: Vec<Vec<Step>>,
}

impl Trial {
    /// Settles the whole year in one close.
    pub fn settle(&mut self, year: &Year) -> Result<Bills, String> {
        self.settle_until(year, metered_days().to)
    }

    pub fn settle_until(&mut self, year: &Year, until: Date) -> Result<Bills, String> {
        let bills = self.play(vec![Step { records: all_records(year), until, restarts: false }], |_, _| Ok(()))?;
        self.lines += bills.lines().len();
        self.holds.extend(bills.holds.iter().map(|hold| hold.message.clone()));
        Ok(bills)
    }

    /// Takes a new engine through the steps, and checks the bills after each close.
    pub fn play(&mut self, steps: Vec<Step>, mut check: impl FnMut(&Bills, Date) -> Verdict) -> Result<Bills, String> {
        self.runs.push(steps);
        let mut office = BackOffice::open();
        for step in self.runs.last().unwrap() {
            if step.restarts {
                office.restart();
            }
            office.settle(&step.records, step.until)?;
            check(&office.bills, step.until)?;
        }
        self.met.extend(office.bills.events.iter().map(|event| event.code.clone()));
        Ok(office.bills)
    }

    /// Notes that this year had something that the property needs.
    pub fn note(&mut self, what: &str, was_met: bool) {
        if was_met {
            self.met.insert(what.into());
        }
    }

    /// Each run's facts and closes as JSON Lines. A file has them with the readings and the weather.
    fn show_runs(&self, seed: u64) -> String {
        let test = std::thread::current().name().unwrap_or("changes").replace("::", "-");
        let mut shown = String::new();
        for (number, steps) in self.runs.iter().enumerate() {
            let records = steps.iter().flat_map(|step| step.records.iter().cloned().chain([close(step.until)]));
            let records: Vec<Value> = records.collect();
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{seed}-{number}.jsonl"));
            std::fs::write(&path, json_lines(records.iter())).unwrap();
            let facts = json_lines(records.iter().filter(|record| is_worth_showing(record)));
            shown += &format!("\nRun {number}, whole in {}:\n{facts}", path.display());
        }
        shown
    }
}

fn is_worth_showing(record: &Value) -> bool {
    match record["type"].as_str() {
        Some(kind) => !["weather", "calorific_value"].contains(&kind),
        None => record.get("quarter_max_kw").is_some(),
    }
}

fn json_lines<'a>(records: impl Iterator<Item = &'a Value>) -> String {
    records.map(|record| format!("{record}\n")).collect()
}

/// Tries a property under each of the sets in turn. `needs` are the codes and notes without which it proves nothing.
#[track_caller]
pub fn check(sets: &[Terms], needs: &[&str], property: impl Fn(&mut Trial) -> Verdict) {
    let mut failures = Vec::new();
    let mut first_in_full = None;
    let mut years_by_need: BTreeMap<String, usize> = BTreeMap::new();
    let mut lines = 0;
    let mut holds = Vec::new();
    let chosen = chosen_seeds();
    for seed in chosen.clone().unwrap_or(0..MOST_YEARS) {
        let has_met_all = needs.iter().all(|need| years_by_need.contains_key(*need));
        if chosen.is_none() && seed >= LEAST_YEARS && (has_met_all || !failures.is_empty()) {
            break;
        }
        let terms = sets[seed as usize % sets.len()];
        let mut trial =
            Trial { terms, dice: Dice::new(seed), met: BTreeSet::new(), lines: 0, holds: Vec::new(), runs: Vec::new() };
        if let Err(failure) = property(&mut trial) {
            failures.push(format!("seed {seed}, {}: {}", terms.id(), failure.lines().next().unwrap()));
            first_in_full.get_or_insert_with(|| format!("Seed {seed}: {failure}\n{}", trial.show_runs(seed)));
        }
        for what in trial.met {
            *years_by_need.entry(what).or_default() += 1;
        }
        lines += trial.lines;
        holds.extend(trial.holds);
    }
    println!("{} held beside {lines} lines; years that met each thing: {years_by_need:?}", holds.len());
    if let Some(first) = first_in_full {
        panic!("{first}\nThese fail; SEEDS=N..N+1 shows one in full:\n{}", failures.join("\n"));
    }

    if chosen.is_none() {
        for need in needs {
            assert!(years_by_need.contains_key(*need), "no year had this: {need}");
        }
        assert!(holds.len() * 100 <= lines * MOST_HELD_PERCENT, "too many lines are held:\n{}", holds.join("\n"));
    }
}

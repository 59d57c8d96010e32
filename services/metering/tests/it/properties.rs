//! Seeded properties. They run with the crate's `debug_assert!`s on, so each also checks its invariants.
//!
//! A failure names its seed. `SEEDS=12000` runs more of them, and then finds the few pairs of faults that hide each
//! other, which `docs/testing.md` describes.

use crate::faults::{COARSE_STEPS, FAULTS, Fault};
use crate::story::*;
use meterflow_metering::meter;
use meterflow_model::time::{DAY, QUARTER_HOUR, SECOND};
use meterflow_model::{Calendar, Days, EnergyUnit, Exact, Field, Fixed};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::Range;

const DAYS: usize = 6;
/// The quarter-hours from 6:00 to 22:00.
const DAYTIME: Range<usize> = 24..88;
const PAIRS_OF_FAULTS: u64 = (FAULTS.len() * FAULTS.len()) as u64;

fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |count| count.parse().unwrap())
}

fn one_of<T: Copy>(choices: &[T], random: &mut ChaCha8Rng) -> T {
    choices[random.random_range(0..choices.len())]
}

/// Steady, set back at night, or off at night, with some noise. Every other load has a true overrun on its first day.
fn true_load(random: &mut ChaCha8Rng) -> Vec<i64> {
    let by_day = random.random_range(280..360);
    let at_night = one_of(&[by_day, 140, 0], random);
    let mut load = Vec::new();
    for at in 0..DAYS * QUARTERS_A_DAY {
        let kw = if DAYTIME.contains(&(at % QUARTERS_A_DAY)) { by_day } else { at_night };
        load.push(kw * random.random_range(975..1025) / 1000);
    }
    if random.random_bool(0.5) {
        let from = random.random_range(40..60);
        let kw = random.random_range(460..640);
        load[from..from + random.random_range(1..8)].fill(kw);
    }
    load
}

fn with_any_witness(load: &[i64], random: &mut ChaCha8Rng) -> Story {
    match random.random_range(0..3) {
        0 => Story::of(load),
        1 => Story::of(load).with_power(load),
        _ => Story::of(load).with_flow(load),
    }
}

/// A true load, and what two faults make of its readings.
struct TwoFaults {
    load: Vec<i64>,
    faults: [Fault; 2],
    story: Story,
}

impl TwoFaults {
    /// Successive seeds go through all the pairs. Both faults begin within the same few hours of the third day.
    fn new(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let load = true_load(random);
        let mut story = with_any_witness(&load, random);
        let faults = [seed as usize, seed as usize / FAULTS.len()].map(|at| FAULTS[at % FAULTS.len()]);
        for fault in faults {
            let from = quarter(2 * QUARTERS_A_DAY + random.random_range(44..64));
            fault.inject(&mut story, from, random);
        }
        Self { load, faults, story }
    }
}

#[test]
fn no_two_faults_make_an_overrun_above_the_truth() {
    let mut false_overruns = Vec::new();
    let mut true_overruns = 0;
    let mut billed_in_full = 0;
    for seed in seeds(4 * PAIRS_OF_FAULTS) {
        let TwoFaults { load, faults, story } = TwoFaults::new(seed);
        let names = faults.map(|fault| fault.name);
        let truth = *load.iter().max().unwrap();
        let proven = story.peak_kw();
        if proven > CAPACITY_KW.max(truth * 102 / 100) {
            false_overruns.push(format!("seed {seed}, {}: {proven} kW, not {truth}", names.join(" and ")));
        }
        if truth > CAPACITY_KW && !names.contains(&COARSE_STEPS) {
            true_overruns += 1;
            billed_in_full += usize::from(proven == truth);
        }
    }
    assert!(false_overruns.is_empty(), "{} {false_overruns:#?}", false_overruns.len());
    assert!(billed_in_full * 100 >= true_overruns * 99, "{billed_in_full} of {true_overruns} true overruns");
}

#[test]
fn days_add_up_to_the_month_and_one_that_is_unmeasured_has_no_quantity() {
    let calendar = Calendar::default();
    for seed in seeds(PAIRS_OF_FAULTS) {
        let energy = TwoFaults::new(seed).story.energy();
        let mut sum_of_days = Exact::ZERO;
        for (position, date) in january().days().iter().enumerate() {
            let day = calendar.interval(Days::one(date));
            let quantity = energy.curve.between(position, position + 1);
            assert!(quantity >= Exact::ZERO, "seed {seed}, {date}");
            if energy.unmeasured_millis(day) == day.length() {
                assert_eq!(quantity, Exact::ZERO, "seed {seed}, {date}");
            }
            sum_of_days = sum_of_days + quantity;
        }
        assert_eq!(sum_of_days, energy.curve.between(0, 31), "seed {seed}");
    }
}

#[test]
fn no_fault_loses_heat_in_silence_or_invents_any() {
    for seed in seeds(20 * FAULTS.len() as u64) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let load = true_load(random);
        let mut story = with_any_witness(&load, random);
        let fault = FAULTS[seed as usize % FAULTS.len()];
        fault.inject(&mut story, quarter(QUARTERS_A_DAY + 50), random);

        let truth: i64 = load.iter().sum();
        let measured = story.measured();
        let case = format!("seed {seed}, {}: {measured} of {truth}", fault.name);
        assert!(measured * 100 <= truth * 101, "{case}");
        assert!(measured * 100 >= truth * 97 || !story.flags().is_empty(), "{case}");
    }
}

/// With 60,000 readings, any search that took quadratic time would not end while anyone waits.
#[test]
fn nonsense_of_any_size_ends_and_causes_no_panic() {
    /// The kJ of the reading with a number.
    type Nonsense = fn(i64, &mut ChaCha8Rng) -> i64;
    let any_value: Nonsense = |_, random| random.random_range(0..20_000_000_000);
    let two_tracks_in_turn: Nonsense = |at, _| START_KJ + at * 1000 - at / 4 % 2 * 900_000_000;
    let backwards: Nonsense = |at, _| START_KJ - at * 1000;
    let stairs_that_jitter: Nonsense = |at, random| START_KJ + at / 3 * 50_000_000 + random.random_range(0..2);
    let four_scales_in_turn: Nonsense = |at, _| START_KJ * 10i64.pow(at as u32 / 5 % 4) + at;

    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for nonsense in [any_value, two_tracks_in_turn, backwards, stairs_that_jitter, four_scales_in_turn] {
        let reading = |at| Reading { time: start() + at * 30 * SECOND, kj: nonsense(at, random), ..Reading::default() };
        let story = Story { readings: (0..60_000).map(reading).collect(), ..Story::of(&[]) };
        assert!(!story.flags().is_empty());
    }
}

#[test]
fn the_largest_values_overflow_nothing() {
    const EXTREMES: [i128; 6] = [0, 1, Fixed::LIMIT.0 / 3, Fixed::LIMIT.0 - 1, 1 - Fixed::LIMIT.0, 90 * Fixed::ONE.0];
    for seed in seeds(200) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut story = steady(120).with_power(&[300; 120]).with_flow(&[300; 120]);
        if seed % 2 == 0 {
            story = story.without_limits();
        }
        story = story.judging_days();
        let mut series = story.series();
        let mut time = start() - random.random_range(0..40_000) * DAY;
        for row in &mut series.rows {
            // The first spans last for decades, until the readings reach the month.
            time = time.max(start() - DAY).min(time + 30_000 * DAY);
            time = time + one_of(&[1, QUARTER_HOUR, QUARTER_HOUR, DAY], random);
            row.time = time;
            row.energy_unit = Some(EnergyUnit::Mwh);
            for field in Field::ALL {
                if random.random_bool(0.4) {
                    row.set(*field, Fixed(one_of(&EXTREMES, random)));
                }
            }
        }
        let usage = meter(january(), &[("main", &series), ("check", &series)], &story.setup);
        assert_eq!(usage.channels["main"].quarters.len(), 31, "seed {seed}");
    }
}

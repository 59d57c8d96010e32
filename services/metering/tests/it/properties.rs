//! Seeded properties. A failure names its seed; `SEEDS=12000` runs more of them, and then finds the few pairs
//! of faults that hide each other, which `docs/metering.md` describes.

use crate::faults::{FAULTS, Feed};
use crate::story::*;
use meterflow_model::time::{DAY, SECOND};
use meterflow_model::{Field, Fixed};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const DAYS: usize = 6;

/// Steady, set back at night, or off at night, with some noise. Every other load has a true overrun on its first day.
fn true_load(random: &mut ChaCha8Rng) -> Vec<i64> {
    let (by_day, at_night) = (random.random_range(280..360), [None, Some(140), Some(0)][random.random_range(0..3)]);
    let mut load: Vec<i64> = (0..DAYS * 96)
        .map(|at| at_night.filter(|_| !(24..88).contains(&(at % 96))).unwrap_or(by_day))
        .map(|kw| kw * random.random_range(975..1025) / 1000)
        .collect();
    if random.random_bool(0.5) {
        let (from, kw) = (random.random_range(40..60), random.random_range(460..640));
        load[from..from + random.random_range(1..8)].fill(kw);
    }
    load
}

fn witnessed(load: &[i64], random: &mut ChaCha8Rng) -> Story {
    match random.random_range(0..3) {
        0 => Story::of(load),
        1 => Story::of(load).with_power(load),
        _ => Story::of(load).with_flow(load),
    }
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn no_two_faults_make_an_overrun_above_the_truth() {
    let pairs = (FAULTS.len() * FAULTS.len()) as u64;
    let (mut false_overruns, mut true_overruns, mut billed_in_full) = (Vec::new(), 0, 0);
    for seed in seeds(4 * pairs) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let load = true_load(random);
        let mut story = witnessed(&load, random);
        let pair = [seed as usize % FAULTS.len(), seed as usize / FAULTS.len() % FAULTS.len()].map(|at| FAULTS[at]);
        // Both begin within the same few hours of the third day, in either order.
        for (_, inject) in pair {
            let from = quarter(2 * 96 + random.random_range(44..64));
            let mut feed = Feed { reads: story.reads, from, random };
            inject(&mut feed);
            story.reads = feed.reads;
        }
        let (truth, proven) = (*load.iter().max().unwrap(), story.peak_kw());
        if proven > CAPACITY_KW.max(truth * 102 / 100) {
            false_overruns.push(format!("seed {seed}, {} and {}: {proven} kW, not {truth}", pair[0].0, pair[1].0));
        }
        if truth > CAPACITY_KW && pair.iter().all(|(name, _)| *name != "coarse steps") {
            true_overruns += 1;
            billed_in_full += usize::from(proven == truth);
        }
    }
    assert!(false_overruns.is_empty(), "{} {false_overruns:#?}", false_overruns.len());
    assert!(billed_in_full * 100 >= true_overruns * 99, "{billed_in_full} of {true_overruns} true overruns");
}

#[test]
fn no_fault_loses_heat_in_silence_or_invents_any() {
    for seed in seeds(20 * FAULTS.len() as u64) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let load = true_load(random);
        let mut story = witnessed(&load, random);
        let (name, inject) = FAULTS[seed as usize % FAULTS.len()];
        let mut feed = Feed { reads: story.reads, from: quarter(96 + 50), random };
        inject(&mut feed);
        story.reads = feed.reads;
        let (truth, measured): (i64, i64) = (load.iter().sum(), story.measured());
        assert!(measured * 100 <= truth * 101, "seed {seed}, {name}: {measured} of {truth}");
        assert!(
            measured * 100 >= truth * 97 || !story.flags().is_empty(),
            "seed {seed}, {name}: {measured} of {truth}"
        );
    }
}

/// With 60,000 readings, any search that took quadratic time would not end while anyone waits.
#[test]
fn nonsense_of_any_size_ends_and_causes_no_panic() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let kinds: [fn(i64, &mut ChaCha8Rng) -> i64; 5] = [
        |_, random| random.random_range(0..20_000_000_000),
        |at, _| START_KJ + at * 1000 - at / 4 % 2 * 900_000_000,
        |at, _| START_KJ - at * 1000,
        |at, random| START_KJ + at / 3 * 50_000_000 + random.random_range(0..2),
        |at, _| START_KJ * 10i64.pow(at as u32 / 5 % 4) + at,
    ];
    for kind in kinds {
        let mut story = Story::of(&[]);
        let reads =
            (0..60_000).map(|at| Read { time: start() + at * 30 * SECOND, kj: kind(at, random), ..Read::default() });
        story.reads = reads.collect();
        assert!(!story.flags().is_empty());
    }
}

#[test]
fn the_largest_values_overflow_nothing() {
    for seed in seeds(200) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut story = Story::of(&[300; 120]).with_power(&[300; 120]).with_flow(&[300; 120]);
        if seed % 2 == 0 {
            story = story.with_limits(|limits| *limits = Default::default());
        }
        story = story.with_limits(|limits| limits.bounds.judges_days = true);
        let mut series = story.series();
        let mut time = start() - random.random_range(0..40_000) * DAY;
        for row in &mut series.rows {
            time = time.max(start() - DAY).min(time + 30_000 * DAY)
                + [1, 900_000, 900_000, DAY][random.random_range(0..4)];
            row.time = time;
            row.energy_unit = Some(meterflow_model::EnergyUnit::Mwh);
            for field in Field::ALL {
                let size = [0, 1, Fixed::LIMIT.0 / 3, Fixed::LIMIT.0 - 1, 1 - Fixed::LIMIT.0, 90 * Fixed::ONE.0];
                if random.random_bool(0.4) {
                    row.set(*field, Fixed(size[random.random_range(0..size.len())]));
                }
            }
        }
        let usage = meterflow_metering::meter(january(), &[("main", &series), ("check", &series)], &story.setup);
        assert_eq!(usage.channels["main"].quarters.len(), 31, "seed {seed}");
    }
}

//! The real task, restore, repair and engine on a simulated log, store and clock. A seed replays a run:
//!
//!     SEEDS=417..418 cargo test --workspace --test simulation
//!
//! `story.rs` makes a run's inputs, `world.rs` plays them with the faults of `fault.rs`, and `checks.rs` judges it.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod broker;
mod checks;
mod connection;
mod disk;
mod fault;
mod losses;
mod panics;
mod runner;
mod story;
mod world;

use checks::Violation;
use fault::{Fault, FaultCounts, Sabotage};
use std::ops::Range;

/// So many runs meet every kind of fault.
const DEFAULT_SEEDS: Range<u64> = 0..1000;
/// So many runs are enough to catch each sabotage.
const SABOTAGE_SEEDS: Range<u64> = 0..300;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("SEEDS") else { return DEFAULT_SEEDS };
    let (first, end) = text.split_once("..").expect("SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn any_crash_gives_the_same_money() {
    let mut all_faults = FaultCounts::new();
    for seed in seeds() {
        let faults = world::run(seed, None).unwrap_or_else(|violation| panic!("seed {seed}: {violation}"));
        for (fault, count) in faults {
            *all_faults.entry(fault).or_default() += count;
        }
    }
    println!("{all_faults:?}");
    if seeds().count() >= DEFAULT_SEEDS.count() {
        for fault in Fault::ALL {
            assert!(all_faults.contains_key(fault), "no run met this fault: {fault}");
        }
    }
}

/// Only wrong output counts here. An assertion that fails would not show that the final checks work.
fn is_caught(sabotage: Sabotage) -> bool {
    for seed in SABOTAGE_SEEDS {
        if let Err(violation) = world::run(seed, Some(sabotage)) {
            println!("{sabotage:?}, seed {seed}: {violation}");
            if matches!(violation, Violation::WrongOutput(_)) {
                return true;
            }
        }
    }
    false
}

#[test]
fn the_checks_catch_offsets_that_are_committed_outside_the_transaction() {
    assert!(is_caught(Sabotage::OffsetsOutsideTheTransaction));
}

#[test]
fn the_checks_catch_a_store_that_is_written_before_the_commit() {
    assert!(is_caught(Sabotage::StoreBeforeTheCommit));
}

#[test]
fn the_checks_catch_a_repair_of_only_what_hangs() {
    assert!(is_caught(Sabotage::RepairOnlyWhatHangs));
}

//! The real task, restore, repair and engine on a simulated log, store and clock. A seed replays a run:
//!
//!     SEEDS=417..418 cargo test --workspace --test simulation
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod broker;
mod connection;
mod disk;
mod losses;
mod story;
mod world;

use broker::Sabotage;

#[test]
fn any_crash_gives_the_same_money() {
    let seeds = std::env::var("SEEDS").unwrap_or("0..1000".into());
    let (first, end) =
        seeds.split_once("..").map(|(first, end)| (first.parse().unwrap(), end.parse().unwrap())).unwrap();
    let mut faults = std::collections::BTreeMap::new();
    for seed in first..end {
        world::run(seed, None, &mut faults).unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
    }
    println!("{faults:?}");
    assert!(end - first < 1000 || faults.len() == world::KINDS_OF_FAULT, "{faults:?}");
}

#[test]
fn the_checks_catch_a_worker_that_breaks_the_protocol() {
    for sabotage in
        [Sabotage::OffsetsOutsideTheTransaction, Sabotage::StoreBeforeTheCommit, Sabotage::RepairOnlyWhatHangs]
    {
        let failures = (0..300).filter_map(|seed| world::run(seed, Some(sabotage), &mut Default::default()).err());
        let caught =
            failures.inspect(|failure| println!("{sabotage:?}: {failure}")).any(|failure| failure.starts_with("wrong"));
        assert!(caught, "{sabotage:?} goes unnoticed");
    }
}

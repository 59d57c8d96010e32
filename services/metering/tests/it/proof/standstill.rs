//! The first rise after a standstill.

use crate::story::*;
use meterflow_metering::Verdict::*;
use meterflow_metering::{Doubt, Witness};

#[test]
fn a_sound_peak_stands_though_it_is_one_quarter_hour_and_has_no_witness() {
    let story = amid_steady(&[600]);
    assert_eq!(story.verdict(8), RegisterAlone);
    assert_eq!(story.peak_kw(), 600);
}

#[test]
fn the_first_rise_after_a_standstill_is_in_doubt_and_the_next_highest_counts() {
    let story = amid_steady(&[450, 300, 300, 300, 0, 600]);
    assert_eq!(story.verdict(13), InDoubt(Doubt::AfterStandstill));
    assert_eq!(story.peak_kw(), 450);
    assert_eq!(whole(&story.usage().quarters_in_doubt[FIRST_DAY].as_ref().unwrap().kilowatts()), 600);
}

#[test]
fn only_a_power_that_shows_both_the_standstill_and_the_rise_clears_it() {
    let story = || amid_steady(&[0, 600]);
    assert_eq!(story().with_power(&load_amid_steady(&[0, 600])).verdict(9), Witnessed(Witness::Power));
    assert_eq!(story().with_power(&load_amid_steady(&[0, 560])).verdict(9), InDoubt(Doubt::AfterStandstill));
    assert_eq!(story().with_power(&load_amid_steady(&[299, 600])).verdict(9), InDoubt(Doubt::AfterStandstill));
    assert_eq!(story().with_flow(&load_amid_steady(&[0, 600])).verdict(9), InDoubt(Doubt::AfterStandstill));
}

#[test]
fn a_register_that_creeps_is_as_good_as_standing() {
    let rough = |after: &[i64]| Story::of(&[&[100, 350, 80, 1, 1], after].concat());
    assert_eq!(rough(&[900, 120]).verdict(5), InDoubt(Doubt::AfterStandstill));
    assert_eq!(rough(&[900, 900]).verdict(5), RegisterAlone);
}

#[test]
fn a_day_is_in_doubt_if_it_holds_the_day_before_and_not_if_a_works_starts_in_it() {
    let second_day = |kilowatts: &[i64]| Story::of(kilowatts).judging_days().judgement_of_day(1).verdict;
    assert_eq!(second_day(&load(&[(300, 80), (0, 20), (6300, 1), (300, 120)])), InDoubt(Doubt::AfterStandstill));
    assert_eq!(second_day(&load(&[(300, 80), (0, 20), (300, 121)])), RegisterAlone);
    assert_eq!(second_day(&load(&[(300, 100), (0, 20), (6300, 1), (300, 100)])), RegisterAlone);
}

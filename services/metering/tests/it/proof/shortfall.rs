//! A surplus that makes up for a shortfall, and a true peak beside a dip.

use crate::story::*;
use meterflow_metering::Doubt;
use meterflow_metering::Verdict::*;

#[test]
fn a_surplus_that_makes_up_for_a_shortfall_is_in_doubt() {
    for (shown, at) in [
        (&[150, 450][..], 9),
        (&[450, 150], 8),
        (&[100, 300, 300, 300, 300, 300, 500], 14),
        (&[0, 0, 450, 450, 450, 450], 12),
        (&[150, 800, 650, 650], 9),
    ] {
        assert_eq!(amid_steady(shown).verdict(at), InDoubt(Doubt::MakesUpShortfall), "{shown:?}");
    }
    assert_eq!(amid_steady(&[150, 800, 650, 650]).peak_kw(), 650);
    assert_eq!(amid_steady(&[150, 450]).with_power(&load_amid_steady(&[150, 450])).peak_kw(), 450);
}

#[test]
fn a_dip_that_a_peak_does_not_repay_leaves_it_standing() {
    assert_eq!(amid_steady(&[290, 600]).peak_kw(), 600);
    assert_eq!(amid_steady(&[600, 220]).peak_kw(), 600);
    assert_eq!(Story::of(&[100, 380, 200, 600, 200, 340]).peak_kw(), 600);
}

#[test]
fn a_dip_that_follows_may_differ_from_the_surplus_by_the_loads_own_noise() {
    let with_dip = |kw: i64| Story::of(&[300, 300, 310, 290, 300, 440, kw, 300, 300]).verdict(5);
    assert_eq!(with_dip(110), InDoubt(Doubt::MakesUpShortfall));
    assert_eq!(with_dip(60), RegisterAlone);
}

#[test]
fn a_morning_boost_after_a_night_setback_is_a_true_peak() {
    let day = [&load(&[(300, 12), (230, 8)])[..], &[620, 460, 380], &[300; 8]].concat();
    assert_eq!(Story::of(&day).peak_kw(), 620);
}

#[test]
fn a_day_is_in_doubt_if_one_other_day_lacks_what_it_has_too_much() {
    let with_dips = |dips: [i64; 2]| {
        Story::of_days(&[300, 301, 299, 300, dips[0], 300, 302, 299, 480, 300, 301, 300, 298, dips[1], 300, 301, 300])
    };
    assert_eq!(with_dips([120, 300]).judgement_of_day(8).verdict, InDoubt(Doubt::MakesUpShortfall));
    assert_eq!(with_dips([300, 120]).judgement_of_day(8).verdict, InDoubt(Doubt::MakesUpShortfall));
    assert_eq!(with_dips([120, 120]).judgement_of_day(8).verdict, RegisterAlone, "that is its rhythm");
}

//! Which values of a register are believed. A steady 300 kW for `n` quarter-hours measures 300 × n.

use crate::story::*;
use meterflow_metering::Cause::*;
use meterflow_metering::Scale;
use meterflow_model::time::SECOND;
use meterflow_model::{Field, Fixed, Interval, Time};

fn steady(quarters: usize) -> Story {
    Story::of(&load(&[(300, quarters)]))
}

/// A meter that is alive never shows quite the same power twice.
fn wavering(count: usize) -> Vec<i64> {
    (0..count).map(|at| 299 + at as i64 % 3).collect()
}

#[test]
fn a_rise_that_is_too_fast_is_spread_over_the_standstill_before_it() {
    let story = Story::of(&load(&[(300, 8), (0, 99), (30_000, 1), (300, 8)]));
    assert_eq!((story.measured(), story.unmeasured(), story.flags()), (300 * 116, vec![], vec![(Stalled, 99)]));
    assert_eq!(story.peak_kw(), 300);
}

#[test]
fn a_leap_is_no_catch_up_if_the_standstill_cannot_hold_it() {
    let story = Story::of(&load(&[(300, 8), (0, 3), (50_000, 1), (300, 8)]));
    assert_eq!((story.measured(), story.unmeasured()), (300 * 16, vec![(Leapt, 11, 12)]));
}

#[test]
fn one_step_is_always_plausible() {
    let story = Story::of(&[0, 9000, 0, 0, 9000, 0]);
    assert_eq!((story.measured(), story.flags()), (18_000, vec![]));
    let stated = Story::of(&[10_000]).with_limits(|limits| limits.bounds.energy_step = Some(Fixed::whole(9000)));
    assert_eq!(stated.measured(), 10_000);
}

#[test]
fn a_run_off_the_track_is_ignored_however_long() {
    for length in [2, 12, 13, 400] {
        for offset in [600_000, -600_000, 90_000_000, -90_000_000] {
            let story = steady(440).changing(20..20 + length, |read| read.kj += offset);
            assert_eq!(story.flags(), [(OffTrack, length as u32)], "{length} by {offset}");
            assert_eq!((story.measured(), story.peak_kw()), (300 * 440, 300), "{length} by {offset}");
        }
    }
}

#[test]
fn so_is_a_constant_or_another_meters_register() {
    let nines = steady(200).changing(20..120, |read| read.kj = 6_000_000_000);
    let neighbours = steady(200).changing(20..120, |read| read.kj = 4_000_000_000 + 2 * (read.kj - START_KJ));
    for story in [nines, neighbours] {
        assert_eq!((story.measured(), story.flags()), (300 * 200, vec![(OffTrack, 100)]));
    }
}

#[test]
fn and_so_is_a_neighbours_register_that_is_near_its_own() {
    for offset in [60_000_000, -60_000_000] {
        let story = steady(400);
        let crossed_at = story.reads[100].kj;
        let story = story.changing(100..300, |read| read.kj += offset + (read.kj - crossed_at) / 2);
        assert_eq!((story.measured(), story.peak_kw()), (300 * 400, 300), "{offset}");
    }
}

#[test]
fn a_queue_that_arrives_backwards_does_not_pair_with_a_true_peak_days_before() {
    let mut story = Story::of(&load(&[(300, 20), (600, 1), (300, 300)]));
    let mut arrival = quarter(258);
    for read in story.reads[250..258].iter_mut().rev() {
        arrival = arrival + 10 * SECOND;
        read.time = arrival;
    }
    story.reads.remove(258);
    assert_eq!((story.measured(), story.peak_kw()), (300 * 322, 600));
}

#[test]
fn a_reset_and_a_later_unrelated_jump_are_no_pair() {
    let story =
        steady(200).changing(20.., |read| read.kj -= START_KJ).changing(120.., |read| read.kj += START_KJ + 60_000_000);
    assert_eq!(story.unmeasured(), [(Fell, 19, 20), (Leapt, 119, 120)]);
    assert_eq!(story.measured(), 300 * 198);
}

#[test]
fn another_scale_is_unmeasured_until_it_ends_or_a_fact_gives_the_factor() {
    for (times, per) in [(10, 1), (1, 1000), (36, 10), (2, 1)] {
        let rescale = |read: &mut Read| read.kj = read.kj * times / per;
        let mut story = steady(100).changing(40.., rescale);
        assert_eq!((story.measured(), story.unmeasured()), (300 * 39, vec![(OtherScale, 39, 100)]), "{times}/{per}");
        assert_eq!(steady(100).changing(40..80, rescale).measured(), 300 * 100, "{times}/{per}");

        let factor = Fixed(Fixed::ONE.0 * i128::from(per) / i128::from(times));
        let interval = Interval::new(quarter(40), Time::MAX);
        story.setup.scales.push(Scale { channel: "main".into(), register: Field::Energy, interval, factor });
        assert_eq!((story.measured(), story.flags()), (300 * 100, vec![]), "{times}/{per}");
    }
}

#[test]
fn a_level_that_changes_while_the_pace_does_not_is_no_other_scale() {
    let story = steady(100).changing(40.., |read| read.kj += 9 * START_KJ);
    assert_eq!((story.measured(), story.unmeasured()), (300 * 99, vec![(Leapt, 39, 40)]));
}

#[test]
fn a_factor_of_one_accepts_the_new_scale() {
    let mut story = steady(100).changing(40.., |read| read.kj /= 10);
    let interval = Interval::new(quarter(40), Time::MAX);
    story.setup.scales.push(Scale { channel: "main".into(), register: Field::Energy, interval, factor: Fixed::ONE });
    assert_eq!(story.unmeasured(), [(Fell, 39, 40)]);
}

#[test]
fn a_register_that_stands_while_a_witness_shows_a_draw_is_dead() {
    let story = || Story::of(&load(&[(300, 8), (0, 92)]));
    assert_eq!(story().with_power(&wavering(100)).unmeasured(), [(Dead, 8, 100)]);
    assert_eq!(story().with_flow(&wavering(100)).unmeasured(), [(Dead, 8, 100)]);
    assert_eq!(story().with_power(&load(&[(300, 8), (0, 92)])).unmeasured(), []);
    assert_eq!(story().unmeasured(), []);
}

#[test]
fn one_that_catches_up_was_not_dead() {
    let story = Story::of(&load(&[(300, 8), (0, 20), (6300, 1), (300, 8)])).with_power(&wavering(37));
    assert_eq!((story.measured(), story.unmeasured(), story.flags()), (300 * 37, vec![], vec![(Stalled, 20)]));
}

#[test]
fn days_of_standstill_in_winter_are_billed_as_read_but_not_in_silence() {
    assert_eq!(Story::of(&load(&[(300, 8), (0, 287)])).flags(), []);
    assert_eq!(Story::of(&load(&[(300, 8), (0, 288)])).flags(), [(Standstill, 1)]);
}

/// Meter A is read at every quarter-hour, and B too from number 20 on.
fn two_meters(of_a: &[i64], of_b: &[i64]) -> Story {
    let mut story = Story::of(of_a).changing(.., |read| read.meter = "A");
    story.reads.extend(Story::of(of_b).changing(.., |read| read.meter = "B").reads.split_off(20));
    story
}

#[test]
fn of_two_meters_the_one_that_moves_counts() {
    let story = two_meters(&load(&[(300, 20), (0, 40)]), &[300; 60]);
    assert_eq!((story.measured(), story.unmeasured(), story.flags()), (300 * 60, vec![], vec![(SecondMeter, 40)]));
    assert_eq!(two_meters(&[300; 60], &[0; 60]).measured(), 300 * 60);
}

#[test]
fn two_that_move_count_once_if_they_agree_and_not_at_all_if_they_do_not() {
    assert_eq!(two_meters(&[300; 60], &[305; 60]).measured(), 300 * 60);
    assert_eq!(two_meters(&[300; 60], &[350; 60]).unmeasured(), [(MetersDisagree, 20, 60)]);
}

#[test]
fn leading_zeros_make_no_other_serial() {
    let story = steady(40).changing(.., |read| read.meter = if read.kj % 7 < 3 { "0042" } else { "42" });
    assert_eq!((story.measured(), story.usage().meters), (300 * 40, vec![String::new(), "0042".into()]));
}

#[test]
fn a_first_zero_is_a_placeholder_at_over_15_times_the_pace_that_follows() {
    let from_zero = |first: i64| Story::of(&load(&[(first, 1), (300, 20)])).changing(.., |read| read.kj -= START_KJ);
    assert_eq!((from_zero(4500).measured(), from_zero(4600).measured()), (4500 + 6000, 6000));
    assert_eq!(from_zero(4600).flags(), [(Placeholder, 1)]);
}

#[test]
fn with_no_figure_in_the_contract_a_registers_own_history_is_its_limit() {
    let unlimited = |leap: i64| amid_steady(&[leap]).with_limits(|limits| *limits = Default::default());
    assert_eq!(unlimited(20_000).unmeasured(), []);
    assert_eq!(unlimited(30_000).unmeasured(), [(Leapt, 8, 9)]);
}

#[test]
fn a_lone_surge_is_counted_and_flagged() {
    assert_eq!((amid_steady(&[1500]).flags(), amid_steady(&[1700]).flags()), (vec![], vec![(Surge, 1)]));
    assert_eq!(amid_steady(&[1700]).measured(), 300 * 16 + 1700);
}

#[test]
fn a_misreading_of_a_few_spans_draw_is_paired_though_it_lasts_for_weeks() {
    let story = steady(1500).changing(20..1400, |read| read.kj += 700_000);
    assert_eq!((story.flags(), story.peak_kw()), (vec![(OffTrack, 1380)], 300));
}

#[test]
fn a_plausible_catch_up_goes_back_to_the_month_in_which_it_flowed() {
    let to_february = 22 * 96;
    let story = Story::of(&load(&[(300, to_february - 4), (0, 8), (2700, 1), (300, 4)]));
    assert_eq!((story.measured(), story.flags()), (300 * to_february as i64, vec![(Stalled, 3)]));
}

#[test]
fn a_young_register_that_is_reset_loses_only_that_span() {
    for age in [3, 5, 10] {
        let story = steady(40).changing(.., |read| read.kj -= START_KJ - 1000);
        let level = story.reads[age].kj;
        let story = story.changing(age + 1.., |read| read.kj -= level);
        let reset = age as i64;
        assert_eq!((story.measured(), story.unmeasured()), (300 * 39, vec![(Fell, reset, reset + 1)]), "{age}");
    }
}

#[test]
fn and_so_does_one_that_is_reset_as_the_winter_ends() {
    let story = Story::of(&[390, 260, 0, 90, 45, 45, 45, 80, 180, 290]).changing(.., |read| read.kj -= START_KJ - 1000);
    let level = story.reads[2].kj;
    let story = story.changing(3.., |read| read.kj -= level - 9000);
    assert_eq!(story.unmeasured(), [(Fell, 2, 3)]);
}

#[test]
fn and_so_does_one_whose_newest_reading_is_the_first_after_the_reset() {
    let story = steady(11).changing(.., |read| read.kj -= START_KJ - 1000).changing(11.., |read| read.kj = 200_000);
    assert_eq!((story.measured(), story.unmeasured()), (300 * 10, vec![(Fell, 10, 11)]));
}

#[test]
fn a_register_that_counts_under_a_third_of_its_witness_all_day_is_billed_but_not_in_silence() {
    let causes = |story: Story| story.flags().into_iter().map(|(cause, _)| cause).collect::<Vec<_>>();
    let counting = |kw: i64| Story::of(&[kw; 200]);
    assert_eq!(causes(counting(90).with_power(&wavering(200))), [BelowWitness]);
    assert_eq!(causes(counting(90).with_flow(&wavering(200))), [BelowWitness]);
    assert_eq!(causes(counting(110).with_power(&wavering(200))), []);
    assert_eq!(counting(90).with_power(&wavering(200)).measured(), 90 * 200);
}

#[test]
fn a_dropped_digit_on_a_young_register_is_no_reset_though_the_heating_starts() {
    let story = Story::of(&load(&[(20, 8), (300, 20)])).changing(.., |read| read.kj -= START_KJ - 1000);
    let story = story.changing(7..=7, |read| read.kj /= 10);
    assert_eq!((story.measured(), story.flags()), (20 * 8 + 300 * 20, vec![(OffTrack, 1)]));
}

#[test]
fn a_reset_is_no_other_scale_though_the_load_falls_by_as_much() {
    let story = Story::of(&load(&[(300, 5), (60, 40)])).changing(.., |read| read.kj -= START_KJ - 1000);
    let level = story.reads[5].kj;
    let story = story.changing(6.., |read| read.kj -= level - 30_000);
    assert_eq!(story.unmeasured(), [(Fell, 5, 6)]);
}

#[test]
fn a_coarse_register_is_neither_dead_before_its_first_step_nor_below_its_witness() {
    let story = Story::of(&[&[0; 23][..], &[720]].concat().repeat(12));
    let powers: Vec<i64> = (0..288).map(|at| if at % 24 == 23 { 0 } else { 31 + at % 2 }).collect();
    let story = story.with_power(&powers).changing(..1, |read| read.power_kw = Some(30));
    assert_eq!((story.unmeasured(), story.flags()), (vec![], vec![]));
}

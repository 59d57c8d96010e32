//! Which windows stand, and which an ordinary fault explains.

use crate::story::*;
use meterflow_metering::Verdict::*;
use meterflow_metering::{Doubt, Protocol, Witness, meter};
use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::time::{HOUR, MINUTE, SECOND};
use meterflow_model::{Field, Fixed};

fn steady_with(kilowatts: &[i64]) -> Vec<i64> {
    [&[300; 8], kilowatts, &[300; 8]].concat()
}

#[test]
fn a_sound_peak_stands_though_it_is_one_quarter_hour_and_has_no_witness() {
    let story = amid_steady(&[600]);
    assert_eq!((story.verdict(8), story.peak_kw()), (RegisterAlone, 600));
}

#[test]
fn the_first_rise_after_a_standstill_is_in_doubt_and_the_next_highest_counts() {
    let story = amid_steady(&[450, 300, 300, 300, 0, 600]);
    assert_eq!((story.verdict(13), story.peak_kw()), (InDoubt(Doubt::AfterStandstill), 450));
    assert_eq!(whole(&story.usage().quarters_in_doubt[9].as_ref().unwrap().kilowatts()), 600);
}

#[test]
fn only_a_power_that_shows_both_the_standstill_and_the_rise_clears_it() {
    let story = || amid_steady(&[0, 600]);
    assert_eq!(story().with_power(&steady_with(&[0, 600])).verdict(9), Witnessed(Witness::Power));
    assert_eq!(story().with_power(&steady_with(&[0, 560])).verdict(9), InDoubt(Doubt::AfterStandstill));
    assert_eq!(story().with_power(&steady_with(&[299, 600])).verdict(9), InDoubt(Doubt::AfterStandstill));
    assert_eq!(story().with_flow(&steady_with(&[0, 600])).verdict(9), InDoubt(Doubt::AfterStandstill));
}

#[test]
fn a_register_that_creeps_is_as_good_as_standing() {
    let rough = |after: &[i64]| Story::of(&[&[100, 350, 80, 1, 1], after].concat());
    assert_eq!(rough(&[900, 120]).verdict(5), InDoubt(Doubt::AfterStandstill));
    assert_eq!(rough(&[900, 900]).verdict(5), RegisterAlone);
}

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
    assert_eq!(amid_steady(&[150, 450]).with_power(&steady_with(&[150, 450])).peak_kw(), 450);
}

#[test]
fn a_dip_that_a_peak_does_not_repay_leaves_it_standing() {
    assert_eq!(amid_steady(&[290, 600]).peak_kw(), 600);
    assert_eq!(amid_steady(&[600, 220]).peak_kw(), 600);
    assert_eq!(Story::of(&[100, 380, 200, 600, 200, 340]).peak_kw(), 600);
}

#[test]
fn a_morning_boost_after_a_night_setback_is_a_true_peak() {
    let day = [&load(&[(300, 12), (230, 8)])[..], &[620, 460, 380], &[300; 8]].concat();
    assert_eq!(Story::of(&day).peak_kw(), 620);
}

#[test]
fn a_register_that_is_renewed_every_20_minutes_shows_no_peak() {
    let beats: Vec<i64> = (0..96).map(|at| if at % 4 == 3 { 0 } else { 440 + at / 2 }).collect();
    let story = Story::of(&beats);
    assert!(story.peak_kw() < CAPACITY_KW, "{}", story.peak_kw());
}

#[test]
fn a_backlog_is_in_doubt_and_readings_that_become_more_frequent_are_not() {
    let mut arrival = quarter(16) + MINUTE;
    let backlog = amid_steady(&[300; 16]).changing(9..=16, |read| {
        arrival = arrival + 10 * SECOND;
        read.time = arrival;
    });
    assert!(backlog.peak_kw() <= 300);

    let mut story = Story::of(&load(&[(300, 12)]));
    story.reads.drain(9..12);
    let last = story.reads[9];
    story.reads.extend((1..=40).map(|at| Read {
        time: last.time + at * 3 * MINUTE,
        kj: last.kj + at * 180 * 500,
        ..last
    }));
    assert_eq!(story.peak_kw(), 500);
}

#[test]
fn a_short_backlog_is_named_as_one() {
    let story = amid_steady(&[300; 4]).changing(9..=9, |read| read.time = read.time + 5 * MINUTE);
    assert_eq!(story.verdict(9), InDoubt(Doubt::Backlog));
}

#[test]
fn a_time_that_came_twice_puts_both_its_spans_in_doubt() {
    let story = amid_steady(&[300; 8]).changing(12.., |read| read.time = read.time - HOUR);
    assert_eq!([story.verdict(7), story.verdict(11)], [InDoubt(Doubt::TimeCameTwice); 2]);
    assert_eq!(story.peak_kw(), 300);
}

#[test]
fn a_window_is_judged_against_the_limit_though_each_span_is_within_it() {
    let mut story = Story::of(&[]).with_limits(|limits| limits.max_kw = Some(Fixed::whole(500)));
    story.reads.extend((1..=90).map(|at| Read {
        time: start() + at * 10 * SECOND,
        kj: START_KJ + at * 20_000,
        ..Read::default()
    }));
    assert_eq!(story.verdict(0), InDoubt(Doubt::Implausible));
}

#[test]
fn a_window_may_be_a_quarter_above_what_a_witness_allows() {
    let witnessed = steady_with(&[400]);
    assert_eq!(amid_steady(&[490]).with_power(&witnessed).verdict(8), RegisterAlone);
    assert_eq!(amid_steady(&[510]).with_power(&witnessed).verdict(8), InDoubt(Doubt::AboveWitness));
    assert_eq!(amid_steady(&[400]).with_flow(&witnessed).verdict(8), Witnessed(Witness::Flow));
    assert_eq!(amid_steady(&[510]).with_flow(&witnessed).verdict(8), InDoubt(Doubt::AboveWitness));
}

#[test]
fn a_power_that_is_not_wired_up_is_no_witness() {
    assert_eq!(amid_steady(&[600]).with_power(&[0; 17]).peak_kw(), 600);
}

#[test]
fn a_check_meter_is_a_witness() {
    let verdict = |checked: i64| {
        let main = amid_steady(&[600]);
        let usage =
            meter(january(), &[("main", &main.series()), ("check", &amid_steady(&[checked]).series())], &main.setup);
        let main = &usage.channels["main"];
        main.quarters_in_doubt[9].as_ref().or(main.quarters[9].as_ref()).unwrap().judgement.verdict
    };
    assert_eq!([verdict(590), verdict(300)], [Witnessed(Witness::CheckMeter), InDoubt(Doubt::AboveWitness)]);
}

#[test]
fn one_step_is_taken_off_where_the_rises_flicker() {
    assert_eq!(Story::of(&[360, 400, 360, 360, 400, 360, 360, 400, 360]).peak_kw(), 360);
    assert_eq!(Story::of(&[360, 400, 360, 360, 400, 360]).peak_kw(), 400, "two flickers show no step");
    assert_eq!(Story::of(&[400; 20]).peak_kw(), 400, "nor does a constant rise");
    assert_eq!(Story::of(&[392, 400, 392, 392, 400, 392, 392, 400, 392]).peak_kw(), 400, "2 % is fine enough");
    let stated = amid_steady(&[600]).with_limits(|limits| limits.bounds.energy_step = Some(Fixed::whole(36)));
    assert_eq!(stated.peak_kw(), 560);
}

#[test]
fn a_protocol_settles_the_window_that_its_time_ends_or_falls_in() {
    let settled = |mut story: Story, time, verdict| {
        story.setup.protocols.push(Protocol { time, verdict });
        story.peak_kw()
    };
    for time in [quarter(10), quarter(9) + MINUTE] {
        assert_eq!(settled(amid_steady(&[0, 600]), time, ProtocolVerdict::Confirmed), 600);
        assert_eq!(settled(amid_steady(&[300, 600]), time, ProtocolVerdict::Struck), 300);
    }
    assert_eq!(settled(amid_steady(&[300, 600]), quarter(9), ProtocolVerdict::Struck), 600);
}

#[test]
fn a_day_is_in_doubt_if_it_holds_the_day_before_and_not_if_a_works_starts_in_it() {
    let second_day = |kilowatts: &[i64]| {
        let usage = Story::of(kilowatts).with_limits(|limits| limits.bounds.judges_days = true).usage();
        usage.register(Field::Energy).unwrap().days[10].as_ref().unwrap().verdict
    };
    assert_eq!(second_day(&load(&[(300, 80), (0, 20), (6300, 1), (300, 120)])), InDoubt(Doubt::AfterStandstill));
    assert_eq!(second_day(&load(&[(300, 80), (0, 20), (300, 121)])), RegisterAlone);
    assert_eq!(second_day(&load(&[(300, 100), (0, 20), (6300, 1), (300, 100)])), RegisterAlone);
}

/// A register that is read once a day, from 10 January on.
fn daily(kilowatts: &[i64]) -> Story {
    let story = Story::of(kilowatts).with_limits(|limits| limits.bounds.judges_days = true);
    story.changing(.., |read| {
        read.time = start() + (read.time - start()) * 96;
        read.kj = START_KJ + (read.kj - START_KJ) * 96;
    })
}

fn day(story: &Story, number: usize) -> meterflow_metering::Judgement {
    story.usage().register(Field::Energy).unwrap().days[9 + number].clone().unwrap()
}

#[test]
fn a_day_is_in_doubt_if_one_other_day_lacks_what_it_has_too_much() {
    let with_dips = |dips: [i64; 2]| {
        daily(&[300, 301, 299, 300, dips[0], 300, 302, 299, 480, 300, 301, 300, 298, dips[1], 300, 301, 300])
    };
    assert_eq!(day(&with_dips([120, 300]), 8).verdict, InDoubt(Doubt::MakesUpShortfall));
    assert_eq!(day(&with_dips([300, 120]), 8).verdict, InDoubt(Doubt::MakesUpShortfall));
    assert_eq!(day(&with_dips([120, 120]), 8).verdict, RegisterAlone, "that is its rhythm");
}

#[test]
fn a_step_shows_in_daily_readings_too() {
    assert!(day(&daily(&[360, 400, 360, 360, 360, 400, 360, 360, 360, 360, 400, 360]), 5).step.is_some());
}

#[test]
fn a_check_meter_that_is_read_hourly_can_object_and_one_that_stalls_cannot() {
    let peak = |check: Story| {
        let main = amid_steady(&[800; 4]);
        let usage = meter(january(), &[("main", &main.series()), ("check", &check.series())], &main.setup);
        whole(&usage.channels["main"].quarters[9].as_ref().unwrap().kilowatts())
    };
    let mut hourly = amid_steady(&[300; 4]);
    hourly.reads = hourly.reads.into_iter().step_by(4).collect();
    assert_eq!((peak(hourly), peak(amid_steady(&[0, 0, 0, 0, 3500]))), (300, 800));
}

#[test]
fn a_load_that_the_power_shows_to_switch_is_no_flicker() {
    let switching = [600, 600, 600, 0].repeat(12);
    let powers: Vec<i64> = switching.iter().zip(0..).map(|(kw, at)| kw + at % 2).collect();
    assert_eq!(Story::of(&switching).with_power(&powers).peak_kw(), 600);
}

/// The clock loses so many minutes before each of some readings.
fn losing_time(story: Story, reads: std::ops::RangeInclusive<usize>, minutes: i64) -> Story {
    reads.fold(story, |story, first| story.changing(first.., |read| read.time = read.time - minutes * MINUTE))
}

#[test]
fn readings_that_come_early_with_a_whole_intervals_draw_are_in_doubt() {
    for reads in [9..=9, 9..=14] {
        let story = losing_time(amid_steady(&[300; 8]), reads, 6);
        assert_eq!(story.verdict(8), InDoubt(Doubt::EarlyReadings));
        assert_eq!(story.peak_kw(), 300);
    }
}

#[test]
fn an_early_reading_with_a_true_time_leaves_a_peak_standing() {
    let restarted = amid_steady(&[400, 600, 600, 600]);
    assert_eq!(losing_time(restarted, 9..=9, 5).verdict(8), RegisterAlone, "its pace is that of the load after it");

    let mut with_extra_reading = amid_steady(&[600]);
    let before = with_extra_reading.reads[8];
    with_extra_reading.reads.push(Read { time: before.time + 450 * SECOND, kj: before.kj + 600 * 450, ..before });
    assert_eq!(with_extra_reading.peak_kw(), 600);

    let witnessed = amid_steady(&[300; 4]).with_power(&steady_with(&[500, 501, 502, 503]));
    assert_eq!(losing_time(witnessed, 9..=12, 6).peak_kw(), 500);
}

#[test]
fn a_beat_that_is_out_of_step_is_in_doubt_and_a_higher_peak_is_not() {
    let after_beats = |kw: i64| {
        let beats = [280, 280, 280, 280, 280, 700].repeat(5);
        Story::of(&[&beats[..], &[280; 33], &[kw], &[280; 8]].concat()).verdict(63)
    };
    assert_eq!([after_beats(600), after_beats(790)], [InDoubt(Doubt::UnevenByHabit), RegisterAlone]);
}

#[test]
fn a_register_that_runs_at_twice_the_capacity_ever_since_it_leapt_proves_nothing() {
    let after_leap =
        |kilowatts: &[i64]| Story::of(&[&[300; 8], kilowatts].concat()).changing(9.., |read| read.kj += 90_000_000);
    assert_eq!(after_leap(&[1000; 12]).verdict(15), InDoubt(Doubt::OffTrack));
    assert_eq!(after_leap(&load(&[(300, 3), (1000, 9)])).verdict(15), RegisterAlone);
}

#[test]
fn a_dip_that_follows_may_differ_from_the_surplus_by_the_loads_own_noise() {
    let with_dip = |kw: i64| Story::of(&[300, 300, 310, 290, 300, 440, kw, 300, 300]).verdict(5);
    assert_eq!([with_dip(110), with_dip(60)], [InDoubt(Doubt::MakesUpShortfall), RegisterAlone]);
}

#[test]
fn a_register_that_is_read_more_often_than_it_is_renewed_has_no_step() {
    let wavering = (0..96).map(|at| 298 + at % 5);
    let mut story = Story::of(&wavering.chain([569]).chain([300; 8]).collect::<Vec<_>>());
    let repeat = |read: &Read| [5, 10].map(|minutes| Read { time: read.time + minutes * MINUTE, ..*read });
    let repeats: Vec<Read> = story.reads.iter().flat_map(repeat).collect();
    story.reads.extend(repeats);
    assert_eq!(story.peak_kw(), 569);
}

#[test]
fn stamps_that_jitter_do_not_hide_a_clock_that_is_set_back() {
    let mut jitter = [0, 35, 5, 28, 12].into_iter().cycle();
    let story = amid_steady(&[360; 8]).changing(.., |read| read.time = read.time + jitter.next().unwrap() * SECOND);
    assert!(losing_time(story, 12..=12, 7).peak_kw() < CAPACITY_KW);
}

#[test]
fn a_meter_that_sends_every_90_kwh_keeps_its_peak() {
    // At 540 kW that takes ten minutes, and each span holds 360 kW for a quarter-hour.
    let story = Story::of(&load(&[(330, 8), (360, 6), (330, 8)]));
    assert_eq!(losing_time(story, 9..=14, 5).peak_kw(), 540);
}

//! Readings whose times are wrong: a backlog, and a clock that is set back.

use crate::story::*;
use meterflow_metering::Doubt;
use meterflow_metering::Verdict::*;
use meterflow_model::time::{HOUR, MINUTE, SECOND};

#[test]
fn a_backlog_is_in_doubt_and_readings_that_become_more_frequent_are_not() {
    let mut arrival = quarter(16) + MINUTE;
    let backlog = amid_steady(&[300; 16]).changing(9..=16, |reading| {
        arrival = arrival + 10 * SECOND;
        reading.time = arrival;
    });
    assert!(backlog.peak_kw() <= 300);

    let mut story = Story::of(&load(&[(300, 12)]));
    story.readings.drain(9..12);
    let last = story.readings[9];
    story.readings.extend((1..=40).map(|at| Reading {
        time: last.time + at * 3 * MINUTE,
        kj: last.kj + at * 180 * 500,
        ..last
    }));
    assert_eq!(story.peak_kw(), 500);
}

#[test]
fn a_short_backlog_is_named_as_one() {
    let story = amid_steady(&[300; 4]).changing(9..=9, |reading| reading.time = reading.time + 5 * MINUTE);
    assert_eq!(story.verdict(9), InDoubt(Doubt::Backlog));
}

#[test]
fn a_time_that_came_twice_puts_both_its_spans_in_doubt() {
    let story = amid_steady(&[300; 8]).changing(12.., |reading| reading.time = reading.time - HOUR);
    assert_eq!(story.verdict(7), InDoubt(Doubt::TimeCameTwice));
    assert_eq!(story.verdict(11), InDoubt(Doubt::TimeCameTwice));
    assert_eq!(story.peak_kw(), 300);
}

/// The clock loses so many minutes before each of some readings.
fn losing_time(mut story: Story, readings: std::ops::RangeInclusive<usize>, minutes: i64) -> Story {
    for first in readings {
        story = story.changing(first.., |reading| reading.time = reading.time - minutes * MINUTE);
    }
    story
}

#[test]
fn readings_that_come_early_with_a_whole_intervals_draw_are_in_doubt() {
    for readings in [9..=9, 9..=14] {
        let story = losing_time(amid_steady(&[300; 8]), readings, 6);
        assert_eq!(story.verdict(8), InDoubt(Doubt::EarlyReadings));
        assert_eq!(story.peak_kw(), 300);
    }
}

#[test]
fn an_early_reading_with_a_true_time_leaves_a_peak_standing() {
    let restarted = amid_steady(&[400, 600, 600, 600]);
    assert_eq!(losing_time(restarted, 9..=9, 5).verdict(8), RegisterAlone, "its pace is that of the load after it");

    let mut with_extra_reading = amid_steady(&[600]);
    let before = with_extra_reading.readings[8];
    with_extra_reading.readings.push(Reading { time: before.time + 450 * SECOND, kj: before.kj + 600 * 450, ..before });
    assert_eq!(with_extra_reading.peak_kw(), 600);

    let witnessed = amid_steady(&[300; 4]).with_power(&load_amid_steady(&[500, 501, 502, 503]));
    assert_eq!(losing_time(witnessed, 9..=12, 6).peak_kw(), 500);
}

#[test]
fn stamps_that_jitter_do_not_hide_a_clock_that_is_set_back() {
    let mut jitter = [0, 35, 5, 28, 12].into_iter().cycle();
    let story =
        amid_steady(&[360; 8]).changing(.., |reading| reading.time = reading.time + jitter.next().unwrap() * SECOND);
    assert!(losing_time(story, 12..=12, 7).peak_kw() < CAPACITY_KW);
}

#[test]
fn a_meter_that_sends_every_90_kwh_keeps_its_peak() {
    // At 540 kW that takes ten minutes, and each span holds 360 kW for a quarter-hour.
    let story = Story::of(&load(&[(330, 8), (360, 6), (330, 8)]));
    assert_eq!(losing_time(story, 9..=14, 5).peak_kw(), 540);
}

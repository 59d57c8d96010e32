//! The live watch passes over what the readings before put in doubt.

use crate::story::*;
use meterflow_metering::live::{Alarm, Capacity, Level, Load, Trail};
use meterflow_model::Fixed;
use meterflow_model::time::MINUTE;

fn alarms(story: &Story) -> Vec<Alarm> {
    let capacity = Capacity { contracted_kw: Fixed::whole(CAPACITY_KW), max_kw: Fixed::whole(PLAUSIBLE_KW) };
    let mut load = Load::default();
    let mut trail = Trail::default();
    let mut alarms = Vec::new();
    for row in story.series().rows {
        load.watch(&mut trail, &row.with_meter(()), &capacity, |alarm| alarms.push(alarm));
    }
    alarms
}

fn times_reached(story: &Story) -> usize {
    alarms(story).iter().filter(|alarm| alarm.level == Level::Reached).count()
}

#[test]
fn a_load_is_near_at_90_percent_and_has_reached_the_capacity_at_100() {
    let levels = |kw: i64| alarms(&amid_steady(&[kw])).iter().map(|alarm| alarm.level).collect::<Vec<_>>();
    assert_eq!(levels(359), []);
    assert_eq!(levels(360), [Level::Near]);
    assert_eq!(levels(399), [Level::Near]);
    assert_eq!(levels(400), [Level::Near, Level::Reached]);
}

#[test]
fn a_true_peak_raises_an_alarm_and_a_catch_up_does_not() {
    assert_eq!(times_reached(&amid_steady(&[450])), 1);
    assert_eq!(times_reached(&amid_steady(&[0, 600])), 0);
    assert_eq!(times_reached(&amid_steady(&[150, 450])), 0);
}

#[test]
fn the_power_can_refute_a_rise_and_confirm_one_that_is_in_doubt() {
    assert_eq!(times_reached(&amid_steady(&[900]).with_power(&[300, 301].repeat(9))), 0);
    assert_eq!(times_reached(&amid_steady(&[0, 600]).with_power(&load_amid_steady(&[0, 600]))), 1);
}

#[test]
fn a_backlog_raises_none() {
    let mut arrival = quarter(16);
    let story = amid_steady(&[300; 16]).changing(9..=16, |reading| {
        arrival = arrival + MINUTE;
        reading.time = arrival;
    });
    assert_eq!(times_reached(&story), 0);
}

#[test]
fn a_step_is_taken_off_once_it_has_shown() {
    assert_eq!(times_reached(&Story::of(&[320, 360, 320, 360, 320, 360, 400, 360])), 0);
    assert_eq!(times_reached(&Story::of(&[320, 360, 320, 360, 320, 360, 440, 360])), 1);
}

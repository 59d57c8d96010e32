//! The live watch passes over what the readings before put in doubt.

use crate::story::*;
use meterflow_metering::live::{Capacity, Level, Load, Trail};
use meterflow_model::Fixed;
use meterflow_model::time::SECOND;

/// How often the capacity is reached.
fn alarms(story: &Story) -> usize {
    let capacity = Capacity { contracted_kw: Fixed::whole(CAPACITY_KW), max_kw: Fixed::whole(8000) };
    let (mut load, mut trail, mut count) = (Load::default(), Trail::default(), 0);
    for row in story.series().rows {
        load.watch(&mut trail, &row.with_meter(()), &capacity, |alarm| {
            count += usize::from(alarm.level == Level::Reached)
        });
    }
    count
}

#[test]
fn a_true_peak_raises_an_alarm_and_a_catch_up_does_not() {
    assert_eq!(alarms(&amid_steady(&[450])), 1);
    assert_eq!(alarms(&amid_steady(&[0, 600])), 0);
    assert_eq!(alarms(&amid_steady(&[150, 450])), 0);
    assert_eq!(alarms(&amid_steady(&[900]).with_power(&[300, 301].repeat(9))), 0);
    assert_eq!(alarms(&amid_steady(&[0, 600]).with_power(&load(&[(300, 8), (0, 1), (600, 1), (300, 8)]))), 1);
}

#[test]
fn a_backlog_raises_none() {
    let mut arrival = quarter(16);
    let story = amid_steady(&[300; 16]).changing(9..=16, |read| {
        arrival = arrival + 60 * SECOND;
        read.time = arrival;
    });
    assert_eq!(alarms(&story), 0);
}

#[test]
fn a_step_is_taken_off_once_it_has_shown() {
    assert_eq!(alarms(&Story::of(&[320, 360, 320, 360, 320, 360, 400, 360])), 0);
    assert_eq!(alarms(&Story::of(&[320, 360, 320, 360, 320, 360, 440, 360])), 1);
}

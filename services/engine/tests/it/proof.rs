//! The proof of a peak as the bill shows it: explanations, signals and protocols.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_model::Fixed;
use meterflow_model::events::SignalKind;
use meterflow_model::time::QUARTER_HOUR;
use serde_json::{Value, json};

/// Readings from the start of 10 January: eight quarter-hours of 300 kW, then these, and eight of 300 kW again.
fn amid_steady(kilowatts: &[i64]) -> Vec<Value> {
    let steady = [300; 8];
    let mut at = time("2017-01-10");
    let mut kilojoules = 5_000_000_000;
    let mut readings = vec![energy(at, 5000)];
    for kw in [&steady, kilowatts, &steady].concat() {
        at = at + QUARTER_HOUR;
        kilojoules += kw * 900;
        readings.push(reading(at, json!({"energy": Fixed::new(kilojoules.into(), 6)})));
    }
    readings
}

/// The usual contract has 400 kW.
fn drawing(kilowatts: &[i64]) -> Driver {
    Driver::with_contract_and_weather(json!({}), amid_steady(kilowatts))
}

/// Closes 2017.
fn year_overrun(driver: &mut Driver) -> String {
    driver.close("2018-01-01").amount("capacity_overrun")
}

fn protocol(at: &str, verdict: &str) -> Value {
    fact("peak_protocol", json!({"time": time(at), "verdict": verdict, "reason": "the boiler house's log"}))
}

#[test]
fn a_peak_in_doubt_is_signalled_with_its_cost_when_its_month_closes() {
    let mut driver = drawing(&[500, 300, 300, 300, 0, 600]);
    driver.close("2017-02-01");
    let [doubt] = driver.signals_of(SignalKind::PeakInDoubt)[..] else { panic!("{:?}", driver.signals) };
    assert_eq!(doubt.code.as_deref(), Some("after_standstill"));
    assert_eq!(doubt.time, time("2017-01-10T03:15:00+01:00"));
    // 200 × 960 × 1.5 in place of 100 × 960 × 1.25.
    assert_eq!(doubt.value, Some(Fixed::whole(168_000)));

    assert_eq!(year_overrun(&mut driver), "120000.00");
    assert_eq!(driver.signals_of(SignalKind::PeakInDoubt).len(), 1);
    assert!(driver.last("capacity_overrun").explanation.notes[0].starts_with("Proven by the register alone"));
}

#[test]
fn a_doubt_below_the_capacity_or_below_the_proven_peak_is_not_signalled() {
    for kilowatts in [&[0, 390][..], &[0, 500, 300, 300, 300, 300, 300, 700]] {
        drawing(kilowatts).close("2018-01-01").assert_no_signal(SignalKind::PeakInDoubt);
    }
}

#[test]
fn a_protocol_revises_the_overrun_and_so_does_its_withdrawal() {
    let mut driver = drawing(&[0, 600]);
    assert_eq!(year_overrun(&mut driver), "0.00");

    driver.send([protocol("2017-01-10T02:30:00+01:00", "confirmed")]);
    assert_eq!(year_overrun(&mut driver), "288000.00");
    assert!(driver.has_note("capacity_overrun", "boiler house"));

    driver.send([fact("peak_protocol", json!({"revision": 1, "void": true}))]);
    assert_eq!(year_overrun(&mut driver), "0.00");
}

#[test]
fn a_protocol_that_finds_no_window_says_so() {
    let mut driver = drawing(&[600]);
    driver.send([energy("2017-01-20", 5200), protocol("2017-01-15T10:00:00+01:00", "struck")]);
    driver.close("2017-02-01").assert_signal(SignalKind::TermsNotice, "has no effect");
}

#[test]
fn an_excess_that_main_alone_proves_is_signalled_and_can_be_confirmed() {
    for terms in ["veolia-2016", "pt-2008", "cz-primary"] {
        let two_meters = json!({"terms": terms, "use": "mixed", "heating_kw": 300, "hot_water_meter": true});
        let mut driver = Driver::with_contract_and_weather(two_meters, amid_steady(&[600]));
        assert_eq!(year_overrun(&mut driver), "0.00", "{terms}");
        assert_eq!(driver.signals_of(SignalKind::PeakInDoubt)[0].code.as_deref(), Some("other_channel"), "{terms}");

        driver.send([protocol("2017-01-10T02:15:00+01:00", "confirmed")]);
        assert_ne!(year_overrun(&mut driver), "0.00", "{terms}");
    }
}

#[test]
fn a_time_that_came_twice_is_in_doubt_until_a_higher_revision_comes() {
    let readings = amid_steady(&[600]);
    let end_of_peak = readings[9].clone();
    let rival = with(end_of_peak.clone(), json!({"energy": "5002.5"}));
    let mut driver = Driver::with_contract_and_weather(json!({}), [rival]);
    driver.send(readings.clone()).restart();
    driver.send(readings);
    assert_eq!(year_overrun(&mut driver), "0.00");

    driver.send([with(end_of_peak, json!({"revision": 1}))]);
    assert_eq!(year_overrun(&mut driver), "288000.00");
}

#[test]
fn a_step_that_is_taken_off_shows_in_the_formula() {
    let coarse_register = json!({"register_step": {"energy": "0.036"}});
    let mut driver = Driver::with_contract_and_weather(coarse_register, amid_steady(&[640]));
    assert_eq!(year_overrun(&mut driver), "288000.00");
    let inputs = &driver.last("capacity_overrun").explanation.inputs;
    assert!(inputs.iter().any(|input| input.name == "step" && input.value == Fixed::whole(40)), "{inputs:?}");
}

#[test]
fn a_resettle_with_nothing_to_correct_publishes_nothing() {
    let mut driver = drawing(&[0, 600]);
    driver.close("2018-01-01");
    let event_count = driver.events.len();
    let signal_count = driver.signals.len();
    driver.send([resettle()]).close("2018-01-01");
    assert_eq!(driver.events.len(), event_count);
    assert_eq!(driver.signals.len(), signal_count);
}

#[test]
fn a_scale_for_a_register_that_is_not_read_says_so() {
    let mut driver = drawing(&[]);
    driver.send([fact("register_scale", json!({"channel": "mian", "from": time("2017-01-05"), "factor": 10}))]);
    driver.close("2017-02-01").assert_signal(SignalKind::TermsNotice, "mian has no `energy`");
}

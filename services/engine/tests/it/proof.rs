//! Proof as the bill shows it: explanations, signals and protocols, and faults that outlast a month.

use crate::bench::*;
use meterflow_engine::Options;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::time::{DAY, HOUR, MINUTE, QUARTER_HOUR};
use meterflow_model::{Fixed, Time};
use serde_json::{Value, json};

/// Quarter-hours of these kW from midnight before 10 January, between eight of 300 kW on each side.
fn amid_steady(channel: &str, kilowatts: &[i64]) -> Vec<Value> {
    let mut kilojoules = 5_000_000_000;
    let all = [&[0], &[300; 8][..], kilowatts, &[300; 8]].concat();
    let readings = all.into_iter().zip(0..).map(|(kw, at)| {
        kilojoules += kw * 900;
        let values = json!({"channel": channel, "energy": Fixed::new(kilojoules.into(), 6)});
        read(time("2017-01-10") + at * QUARTER_HOUR, values)
    });
    readings.collect()
}

fn point(terms: Value, readings: Vec<Value>) -> Bench {
    let mut bench = Bench::new([tariff(json!({})), contract(terms)]);
    bench.send(weather("2017-01-01", "2018-01-01", 0)).send(readings);
    bench
}

fn doubts(bench: &Bench) -> Vec<&Signal> {
    bench.signals.iter().filter(|signal| signal.kind == SignalKind::PeakInDoubt).collect()
}

fn protocol(at: &str, verdict: &str) -> Value {
    fact("peak_protocol", json!({"time": time(at), "verdict": verdict, "reason": "the boiler house's log"}))
}

#[test]
fn a_peak_in_doubt_is_signalled_with_its_cost_when_its_month_closes() {
    let mut bench = point(json!({}), amid_steady("main", &[500, 300, 300, 300, 0, 600]));
    bench.close("2017-02-01");
    let [doubt] = doubts(&bench)[..] else { panic!("{:?}", bench.signals) };
    // 200 × 960 × 1.5 in place of 100 × 960 × 1.25.
    assert_eq!((doubt.code.as_deref(), doubt.value), (Some("after_standstill"), Some(Fixed::whole(168_000))));
    assert_eq!(doubt.time, time("2017-01-10T03:15:00+01:00"));

    assert_eq!(bench.close("2018-01-01").amount("capacity_overrun"), "120000.00");
    assert_eq!(doubts(&bench).len(), 1);
    assert!(bench.last("capacity_overrun").explanation.notes[0].starts_with("Proven by the register alone"));
}

#[test]
fn one_below_the_capacity_or_below_the_proven_peak_is_not() {
    for kilowatts in [&[0, 390][..], &[0, 500, 300, 300, 300, 300, 300, 700]] {
        assert!(doubts(point(json!({}), amid_steady("main", kilowatts)).close("2018-01-01")).is_empty());
    }
}

#[test]
fn a_protocol_revises_the_overrun_and_so_does_its_withdrawal() {
    let mut bench = point(json!({}), amid_steady("main", &[0, 600]));
    assert_eq!(bench.close("2018-01-01").amount("capacity_overrun"), "0.00");
    bench.send([protocol("2017-01-10T02:30:00+01:00", "confirmed")]).close("2018-01-01");
    assert_eq!(bench.amount("capacity_overrun"), "288000.00");
    assert!(bench.last("capacity_overrun").explanation.notes.iter().any(|note| note.contains("boiler house")));
    bench.send([fact("peak_protocol", json!({"revision": 1, "void": true}))]).close("2018-01-01");
    assert_eq!(bench.amount("capacity_overrun"), "0.00");
}

#[test]
fn a_protocol_that_finds_no_window_says_so() {
    let mut bench = point(json!({}), amid_steady("main", &[600]));
    bench.send([energy("2017-01-20", 5200), protocol("2017-01-15T10:00:00+01:00", "struck")]);
    bench.close("2017-02-01").assert_signal(SignalKind::TermsNotice, "has no effect");
}

#[test]
fn an_excess_that_main_alone_proves_is_signalled_and_can_be_confirmed() {
    for terms in ["veolia-2016", "pt-2008", "cz-primary"] {
        let two_meters = json!({"terms": terms, "use": "mixed", "heating_kw": 300, "hot_water_meter": true});
        let mut bench = point(two_meters, amid_steady("main", &[600]));
        assert_eq!(bench.close("2018-01-01").amount("capacity_overrun"), "0.00", "{terms}");
        assert_eq!(doubts(&bench)[0].code.as_deref(), Some("other_channel"), "{terms}");
        bench.send([protocol("2017-01-10T02:15:00+01:00", "confirmed")]).close("2018-01-01");
        assert_ne!(bench.amount("capacity_overrun"), "0.00", "{terms}");
    }
}

#[test]
fn a_time_that_came_twice_is_in_doubt_until_a_higher_revision_comes() {
    let readings = amid_steady("main", &[600]);
    let mut bench = point(json!({}), vec![with(readings[9].clone(), json!({"energy": "5002.5"}))]);
    bench.send(readings.clone()).restart();
    assert_eq!(bench.send(readings.clone()).close("2018-01-01").amount("capacity_overrun"), "0.00");
    bench.send([with(readings[9].clone(), json!({"revision": 1}))]).close("2018-01-01");
    assert_eq!(bench.amount("capacity_overrun"), "288000.00");
}

#[test]
fn a_step_that_is_taken_off_shows_in_the_formula() {
    let mut bench = point(json!({"register_step": {"energy": "0.036"}}), amid_steady("main", &[640]));
    assert_eq!(bench.close("2018-01-01").amount("capacity_overrun"), "288000.00");
    let inputs = &bench.last("capacity_overrun").explanation.inputs;
    assert!(inputs.iter().any(|input| input.name == "step" && input.value == Fixed::whole(40)), "{inputs:?}");
}

/// 1 GJ an hour through the first half of 2017, as a fault from 20 January to 20 May shows it.
fn half_a_year(shown: impl Fn(i64) -> i64) -> Vec<(Time, Value)> {
    let faulty = time("2017-01-20")..time("2017-05-20");
    let readings = (0..183 * 24).map(|hour| {
        let at = time("2017-01-01") + hour * HOUR;
        let megajoules = 5_000_000 + 1000 * hour;
        let value = if faulty.contains(&at) { shown(megajoules) } else { megajoules };
        (at, read(at, json!({"energy": value, "energy_unit": "MJ", "power_kw": 277 + hour % 2})))
    });
    readings.collect()
}

#[test]
fn a_fault_of_months_leaves_the_true_heat_however_the_readings_arrive() {
    let faults: [fn(i64) -> i64; 4] =
        [|sound| sound * 10, |sound| sound + 300_000, |sound| sound - 3000, |_| 5_455_000];
    let heated = json!({"use": "heating", "heating_kw": 300, "reading_interval_min": 60});
    let mut sound = point(heated.clone(), half_a_year(|sound| sound).into_iter().map(|(_, reading)| reading).collect());
    sound.close("2017-07-01");
    for (fault, keep_days) in faults.into_iter().flat_map(|fault| [(fault, None), (fault, Some(200))]) {
        let mut live = Bench::with_options(Options { keep_days, ..Options::default() });
        live.send([tariff(json!({})), contract(heated.clone())]).send(weather("2017-01-01", "2018-01-01", 0));
        for week in half_a_year(fault).chunks(7 * 24) {
            live.now = week[week.len() - 1].0 + DAY;
            let until = meterflow_model::Calendar::default().date(week[0].0).month().first_day();
            live.send(week.iter().map(|(_, reading)| reading.clone())).close(&until.to_string()).restart();
        }
        assert_eq!(live.close("2017-07-01").lines(), sound.lines(), "{}", fault(1));
        assert_eq!(live.measurements["P/main/2017-03-15"].energy_gj, Some(Fixed::whole(24)));
        // Dropping the readings must not leave the way back looking like a new fault.
        live.now = time("2018-02-01");
        live.close("2017-07-01").send([json!({"type": "resettle", "id": "1"})]).close("2017-07-01");
        assert_eq!(live.lines(), sound.lines(), "{}", fault(1));
    }
}

#[test]
fn a_month_far_into_another_scale_is_not_billed_at_that_scale_nor_dropped() {
    let mut bench = Bench::with_options(Options { keep_days: Some(62), ..Options::default() });
    bench.send([tariff(json!({})), contract(json!({"reading_interval_min": 60}))]);
    let readings = half_a_year(|sound| sound * 10).into_iter().filter(|(at, _)| *at < time("2017-05-10"));
    bench.send(readings.map(|(_, reading)| reading)).close("2017-05-01").restart();
    assert_eq!(bench.amount("2017-03/energy"), "0.00");
    let scale = fact("register_scale", json!({"from": time("2017-01-20"), "factor": "0.1"}));
    bench.send([scale]).close("2017-05-01");
    assert_eq!((bench.amount("2017-04/energy"), bench.amount("substitute")), ("216000.00".into(), "0.00".into()));
}

#[test]
fn a_resettle_with_nothing_to_correct_publishes_nothing() {
    let mut bench = point(json!({}), amid_steady("main", &[0, 600]));
    bench.close("2018-01-01");
    let before = (bench.events.len(), bench.signals.len());
    bench.send([json!({"type": "resettle", "id": "1"})]).close("2018-01-01");
    assert_eq!((bench.events.len(), bench.signals.len()), before);
}

/// 100 m³ a day go out at 90 °C through January, and so many come back at 50 °C.
fn substation(terms: Value, returned: &str, temperatures: bool) -> Bench {
    let returned: Fixed = returned.parse().unwrap();
    let readings = (0..=31).map(|day: i64| {
        let volumes = json!({"energy": 100 + day, "volume": 1000 + 100 * day, "return_volume": Fixed(Fixed::whole(900).0 + returned.0 * i128::from(day))});
        let sensors = if temperatures { json!({"supply_temp_c": 90, "return_temp_c": 50}) } else { json!({}) };
        read(time("2017-01-01") + day * DAY, with(volumes, sensors))
    });
    point(terms, readings.collect())
}

#[test]
fn a_loss_is_weighed_and_can_be_repeated_by_hand() {
    let as_metered = || json!({"volumes": "as_metered"});
    // 3,100 × 0.966002 − 2,945 × 0.988698 = 82.89059 t, at 60 each.
    assert_eq!(substation(as_metered(), "95", true).close("2017-02-01").amount("unreturned_medium"), "4973.44");
    assert_eq!(
        substation(json!({"volumes": "mass"}), "97.7", true).close("2017-02-01").amount("unreturned_medium"),
        "4278.00"
    );
    substation(as_metered(), "95", false).close("2017-02-01").assert_signal(SignalKind::LineHeld, "temp_c");
}

#[test]
fn with_no_word_on_volumes_only_a_loss_like_shrinking_is_held() {
    substation(json!({}), "97.7", true).close("2017-02-01").assert_signal(SignalKind::LineHeld, "`volumes`");
    assert_eq!(substation(json!({}), "95", true).close("2017-02-01").amount("unreturned_medium"), "9300.00");
    assert_eq!(substation(json!({}), "97.7", false).close("2017-02-01").amount("unreturned_medium"), "4278.00");
}

#[test]
fn under_a_meter_fault_the_loss_of_the_measured_part_is_billed() {
    let mut bench = substation(json!({}), "95", false);
    bench
        .send([fact("meter_fault", json!({"from": time("2017-01-11"), "to": time("2017-01-22")}))])
        .close("2017-02-01");
    assert_eq!(bench.amount("unreturned_medium"), "6000.00");
    assert!(bench.last("unreturned_medium").explanation.notes.iter().any(|note| note.contains("measured part")));
}

#[test]
fn a_dead_return_register_is_no_loss() {
    let mut bench = substation(json!({}), "100", false);
    let stuck = (10..=31).map(|day: i64| {
        let values = json!({"revision": 1, "energy": 100 + day, "volume": 1000 + 100 * day, "return_volume": 1900});
        read(time("2017-01-01") + day * DAY, values)
    });
    bench.send(stuck).close("2017-02-01").assert_signal(SignalKind::LineHeld, "`return_volume`");
    assert_eq!(bench.amount("unreturned_medium"), "0.00");
}

#[test]
fn days_with_temperatures_tell_of_shrinking_for_those_without() {
    let mut bench = substation(json!({}), "97.7", true);
    let without = (10..20).map(|day: i64| {
        let returned = Fixed::new((9000 + 977 * day).into(), 1);
        read(
            time("2017-01-01") + day * DAY,
            json!({"revision": 1, "energy": 100 + day, "volume": 1000 + 100 * day, "return_volume": returned}),
        )
    });
    bench.send(without).close("2017-02-01").assert_signal(SignalKind::LineHeld, "`volumes`");
}

#[test]
fn a_scale_for_a_register_that_is_not_read_says_so() {
    let mut bench = point(json!({}), amid_steady("main", &[]));
    bench.send([fact("register_scale", json!({"channel": "mian", "from": time("2017-01-05"), "factor": 10}))]);
    bench.close("2017-02-01").assert_signal(SignalKind::TermsNotice, "mian has no `energy`");
}

/// A customer who has reserved 5,000 m³ a day, with readings of 90 days from the start of the year's first gas day.
fn gas_point(terms: Value, interval: i64, reading: impl Fn(i64) -> Value) -> Bench {
    let gas = json!({
        "type": "contract", "point": "P", "customer": "C", "from": "2017-01-01", "terms": "eon-gas-2011",
        "tariff": "eon-2011", "calorific_zone": "z", "network": "local", "metering": "A", "pricing": "capacity",
        "capacity_m3": 5000, "reading_interval_min": interval / MINUTE,
    });
    let mut bench = Bench::new([with(gas, terms)]);
    let start = time("2017-01-01") + 6 * HOUR;
    let summer_time = time("2017-03-26") + 2 * HOUR;
    bench.send((0..90 * DAY / interval).map(|number| {
        let at = start + number * interval;
        let is_at_six_local = interval == DAY && at > summer_time;
        read(if is_at_six_local { at - HOUR } else { at }, reading(number))
    }));
    bench.close("2017-04-01");
    bench
}

#[test]
fn a_coarse_step_is_taken_off_a_gas_day() {
    let reading = |day: i64| json!({"volume": 500_000 + 4000 * day + if day > 15 { 2000 } else { 0 }});
    let excess = |terms: Value| gas_point(terms, DAY, reading).last("capacity_overrun").quantity;
    assert_eq!(excess(json!({})), Fixed::whole(1000).into());
    assert_eq!(excess(json!({"register_step": {"volume": 500}})), Fixed::whole(500).into());
}

#[test]
fn a_new_gas_meter_on_another_scale_bills_no_overrun() {
    let bench = gas_point(json!({}), DAY, |day| match day {
        ..20 => json!({"meter": "old", "volume": 500_000 + 2000 * day}),
        _ => json!({"meter": "new", "volume": 1 + 20_000 * (day - 20)}),
    });
    bench.assert_signal(SignalKind::SuspectReading, "scale");
    assert!(bench.lines().keys().all(|line| !line.contains("overrun")), "{:?}", bench.lines());
}

#[test]
fn a_shift_that_burns_a_days_gas_is_no_other_scale_after_an_exchange() {
    const EXCHANGE: i64 = 8 * 96;
    let drawn = |quarter: i64| if quarter % 96 < 32 && quarter / 96 != 7 { 130 } else { 2 };
    let since = |first: i64, quarter: i64| (first..quarter).map(drawn).sum::<i64>();
    let bench = gas_point(json!({}), QUARTER_HOUR, |quarter| match quarter {
        ..EXCHANGE => json!({"meter": "old", "volume": 500_000 + since(0, quarter)}),
        _ => json!({"meter": "new", "volume": 90_000 + since(EXCHANGE, quarter)}),
    });
    let suspects: Vec<_> = bench.signals.iter().filter(|signal| signal.kind == SignalKind::SuspectReading).collect();
    assert!(suspects.is_empty(), "{suspects:?}");
}

#[test]
fn the_gas_day_of_23_hours_did_not_come_early() {
    let bench = gas_point(json!({}), DAY, |day| json!({"volume": 500_000 + 5100 * day}));
    assert!(doubts(&bench).is_empty(), "{:?}", doubts(&bench));
    assert_eq!(bench.last("capacity_overrun").period.to_string(), "2017-03");
}

#[test]
fn a_return_register_that_repeats_itself_as_the_month_ends_is_no_loss() {
    let readings = (0..40).map(|day| {
        let returned = if day == 31 { 30 } else { day };
        let values =
            json!({"energy": 1000 + 17 * day, "volume": 9000 + 100 * day, "return_volume": 9000 + 100 * returned});
        read(time("2017-01-01") + day * DAY, values)
    });
    let mut bench = point(json!({"volumes": "mass"}), readings.collect());
    bench.close("2017-02-01").assert_signal(SignalKind::SuspectReading, "caught up");
    assert!(bench.lines().keys().all(|line| !line.contains("unreturned")), "{:?}", bench.lines());
}

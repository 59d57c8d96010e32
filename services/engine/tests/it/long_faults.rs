//! Faults of a register that outlast a month, so that a month in their middle shows nothing wrong by itself.

use crate::driver::Driver;
use crate::inputs::*;
use meterflow_engine::Options;
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Calendar, Fixed, Time};
use serde_json::{Value, json};

/// What a faulty register shows for a true value, in megajoules.
type Fault = fn(i64) -> i64;

const NO_FAULT: Fault = |sound| sound;
const TEN_TIMES: Fault = |sound| sound * 10;
const FAULTS: [(&str, Fault); 4] = [
    ("ten times", TEN_TIMES),
    ("far above", |sound| sound + 300_000),
    ("a little below", |sound| sound - 3000),
    ("stalled", |_| 5_455_000),
];

/// 1 GJ an hour through the first half of 2017, as a fault from 20 January to 20 May shows it.
fn half_a_year(fault: Fault) -> Vec<Value> {
    let faulty = time("2017-01-20")..time("2017-05-20");
    let reading_of_hour = |hour: i64| {
        let at = time("2017-01-01") + hour * HOUR;
        let sound = 5_000_000 + 1000 * hour;
        let shown = if faulty.contains(&at) { fault(sound) } else { sound };
        reading(at, json!({"energy": shown, "energy_unit": "MJ", "power_kw": 277 + hour % 2}))
    };
    (0..183 * 24).map(reading_of_hour).collect()
}

fn time_of(reading: &Value) -> Time {
    time(reading["time"].as_str().unwrap())
}

/// After each week it closes the months that are over, and restarts.
fn send_week_by_week(driver: &mut Driver, readings: &[Value]) {
    for week in readings.chunks(7 * 24) {
        driver.now = time_of(&week[week.len() - 1]) + DAY;
        let until = Calendar::default().date(time_of(&week[0])).month().first_day();
        driver.send(week.to_vec()).close(&until.to_string()).restart();
    }
}

#[test]
fn a_fault_of_months_leaves_the_true_heat_however_the_readings_arrive() {
    let heated = json!({"use": "heating", "heating_kw": 300, "reading_interval_min": 60});
    let mut sound = Driver::with_contract_and_weather(heated.clone(), half_a_year(NO_FAULT));
    sound.close("2017-07-01");

    for (name, fault) in FAULTS {
        for keep_days in [None, Some(200)] {
            let mut faulty = Driver::with_options(Options { keep_days, ..Options::default() });
            faulty.send([tariff(json!({})), contract(heated.clone())]).send(weather("2017-01-01", "2018-01-01", 0));
            send_week_by_week(&mut faulty, &half_a_year(fault));
            assert_eq!(faulty.close("2017-07-01").amounts(), sound.amounts(), "{name}");
            assert_eq!(faulty.measurements["P/main/2017-03-15"].energy_gj, Some(Fixed::whole(24)), "{name}");

            // Dropping the readings must not leave the end of the fault looking like the start of a new one.
            faulty.now = time("2018-02-01");
            faulty.close("2017-07-01").send([resettle()]).close("2017-07-01");
            assert_eq!(faulty.amounts(), sound.amounts(), "{name}");
        }
    }
}

#[test]
fn a_month_far_into_another_scale_is_not_billed_at_that_scale_nor_dropped() {
    let mut driver = Driver::with_options(Options { keep_days: Some(62), ..Options::default() });
    driver.send([tariff(json!({})), contract(json!({"reading_interval_min": 60}))]);
    let mut readings = half_a_year(TEN_TIMES);
    readings.retain(|reading| time_of(reading) < time("2017-05-10"));
    driver.send(readings).close("2017-05-01").restart();
    assert_eq!(driver.amount("2017-03/energy"), "0.00");

    driver.send([fact("register_scale", json!({"from": time("2017-01-20"), "factor": "0.1"}))]).close("2017-05-01");
    assert_eq!(driver.amount("2017-04/energy"), "216000.00");
    assert_eq!(driver.amount("substitute"), "0.00");
}

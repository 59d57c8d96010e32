//! Per-interval values, summed into a register.

use crate::support::*;
use meterflow_codec::files::IntervalStamp::{self, End, Start};
use meterflow_codec::files::{Options, Repeats};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::Duration;

const WINTER: &str = "2017-01-10";
/// The days on which the clock changes.
const SPRING: &str = "2017-03-26";
const AUTUMN: &str = "2017-10-29";

#[track_caller]
fn assert_sums(date: &str, stamp: IntervalStamp, rows: &str, meant: &str) {
    assert_in_either_order(date, &import_intervals(stamp), rows, meant);
}

#[test]
fn intervals_are_summed_from_zero() {
    let meant = "00:00=0 01:00=1 02:00=3 03:00=7";
    assert_sums(WINTER, Start, "01:00=1 02:00=2 03:00=4", meant);
    assert_sums(WINTER, End, "02:00=1 03:00=2 04:00=4", meant);
}

#[test]
fn missing_rows_leave_an_error() {
    let meant = "00:00=0 01:00=1 02:00=3 03:59=error 04:00=3 05:00=7 06:00=8";
    assert_sums(WINTER, Start, "01:00=1 02:00=2 05:00=4 06:00=1", meant);
    assert_sums(WINTER, End, "02:00=1 03:00=2 06:00=4 07:00=1", meant);
}

#[test]
fn rows_with_no_value_leave_an_error() {
    let meant = "00:00=0 01:00=1 01:59=error 02:00=1 03:00=3 03:59=error 04:00=3 05:00=7";
    assert_sums(WINTER, Start, "00:00= 01:00=1 02:00= 03:00=2 04:00= 05:00=4", meant);
}

#[test]
fn an_interval_may_end_as_the_spring_hour_is_skipped() {
    assert_sums(SPRING, End, "01:00=1 02:00=2 04:00=4", "23:00=0 00:00=1 01:00=3 02:00=7");
}

#[test]
fn the_autumn_hour_is_summed_twice() {
    let hourly = "22:00=0 23:00=1 00:00=3 01:00=8 02:00=11 03:00=12";
    assert_sums(AUTUMN, Start, "00:00=1 01:00=2 02:00=5 02:00=3 03:00=1", hourly);
    assert_sums(AUTUMN, End, "01:00=1 02:00=2 02:00=5 03:00=3 04:00=1", hourly);
    assert_sums(AUTUMN, End, "01:00=1 02:00=2 03:00=5 03:00=3 04:00=1", hourly);
    let half_hourly = "23:00=0 23:30=1 00:00=2 00:30=3 01:00=4 01:30=5 02:00=6";
    assert_sums(AUTUMN, End, "01:30=1 02:00=1 02:30=1 03:00=1 02:30=1 03:00=1", half_hourly);
}

#[test]
fn months_keep_their_own_lengths() {
    let meant =
        ["2016-12-31T23:00:00Z 0", "2017-01-31T23:00:00Z 1", "2017-02-28T23:00:00Z 3", "2017-03-31T22:00:00Z 6"];
    let forms = [
        (Start, "Datum", ["1.1.2017", "1.2.2017", "1.3.2017"]),
        (End, "Datum", ["1.2.2017", "1.3.2017", "1.4.2017"]),
        (Start, "Měsíc", ["01/2017", "únor 2017", "2017-03"]),
        (Start, "Rok;Měsíc", ["2017;1", "2017;2", "2017;březen"]),
    ];
    for (stamp, header, [first, second, third]) in forms {
        let file = format!("{header};Spotřeba [GJ]\n{first};1\n{second};2\n{third};3\n");
        assert_eq!(values(&file, &import_intervals(stamp), "time energy"), meant, "{file}");
        assert_refused(file, &import_point(), "--intervals start");
    }
}

#[test]
fn the_day_of_the_spring_change_ends_an_hour_early() {
    let file = "Datum;Spotřeba [GJ]\n25.3.2017;2\n26.3.2017;3\n";
    assert_eq!(values(file, &import_intervals(Start), "time")[2], "2017-03-26T22:00:00Z");
}

#[test]
fn an_interval_may_be_written_with_both_its_ends() {
    let forms = [
        "Datum;Čas;Teplo GJ\n1.1.2017;22:00-23:00;1\n1.1.2017;23:00 - 00:00;2\n",
        "Datum;Čas od;Čas do;Teplo GJ\n1.1.2017;22:00;23:00;1\n1.1.2017;23:00;00:00;2\n",
        "Čas;Teplo GJ\n1.1.2017 22:00 - 23:00;1\n1.1.2017 23:00 - 2.1.2017 00:00;2\n",
    ];
    for file in forms {
        for stamp in [Start, End] {
            assert_eq!(by_utc_time(file, &import_intervals(stamp)), "21:00=0 22:00=1 23:00=3", "{stamp} {file}");
        }
    }
}

#[test]
fn a_negative_value_or_a_fault_is_a_hole() {
    let meant = "00:00=0 01:00=1 01:59=error 02:00=1 03:00=3";
    assert_sums(WINTER, Start, "01:00=1 02:00=-1 03:00=2", meant);
    let file = "time,energy GJ,Status\n2017-01-10 01:00,1,\n2017-01-10 02:00,900,Fault\n2017-01-10 03:00,2,\n";
    assert_eq!(by_utc_time(file, &import_intervals(Start)), meant);
}

#[test]
fn a_row_between_two_holes_keeps_its_own_length() {
    let rows = "01:00=2 02:00=1 03:00=2 06:00=1 09:00=2 10:00=1 11:00=2";
    let meant =
        "00:00=0 01:00=2 02:00=3 03:00=5 04:59=error 05:00=5 06:00=6 07:59=error 08:00=6 09:00=8 10:00=9 11:00=11";
    assert_sums(WINTER, Start, rows, meant);
}

#[test]
fn a_change_from_hours_to_quarters_is_no_hole() {
    let rows = "01:00=4 02:00=3 03:00=4 04:00=1 04:15=2 04:30=1 04:45=2 05:00=1 05:15=2";
    assert!(!by_utc_time(&day(WINTER, rows), &import_intervals(Start)).contains("error"));
}

#[test]
fn a_row_that_lacks_one_of_its_registers_is_a_hole_in_all() {
    let file = "Time,Volume [m3],Return volume [m3]\n2017-01-10 01:00,5,5\n2017-01-10 02:00,3,\n2017-01-10 03:00,4,4\n";
    assert_eq!(
        values(file, &import_intervals(End), "volume return_volume status"),
        ["0 0", "5 5", "error", "5 5", "9 9"]
    );
    let sparse = file.replace("4,4", "4,");
    assert_refused(sparse, &import_intervals(End), "`--column return_volume=`");
}

#[test]
fn rows_in_any_order_and_with_repeats_give_the_same_readings() {
    let rows: Vec<String> = (0..60).map(|hour| format!("{},{}\n", 1_609_459_200 + 3600 * hour, hour * 7 % 5)).collect();
    let read = |rows: &[String]| {
        let mut readings =
            values(format!("Time,Heat [kWh]\n{}", rows.concat()), &import_intervals(End), "time meter energy status");
        readings.sort();
        readings
    };
    for seed in 0..50 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let sound: Vec<String> = rows.iter().filter(|_| random.random_ratio(9, 10)).cloned().collect();
        let mut jumbled = [&sound[..], &sound[10..random.random_range(10..30)]].concat();
        jumbled.shuffle(&mut random);
        assert_eq!(read(&jumbled), read(&sound), "seed {seed}");
    }
}

#[test]
fn of_two_values_for_one_interval_none_is_guessed() {
    let file = day(WINTER, "01:00=1 02:00=2 03:00=1 04:00=4 02:00=7");
    assert_rejected(&file, &import_intervals(Start), &["line 6: field `time`: line 3 has another value"]);
    let sum_with = |repeats| by_utc_time(&file, &Options { repeats: Some(repeats), ..import_intervals(Start) });
    assert_eq!(sum_with(Repeats::First), "00:00=0 01:00=1 02:00=3 03:00=4 04:00=8");
    assert_eq!(sum_with(Repeats::Last), "00:00=0 01:00=1 02:00=8 03:00=9 04:00=13");
}

#[test]
fn an_autumn_hour_that_holds_both_passes_is_shared_between_them() {
    let half_hourly = "23:00=0 23:30=4 00:00=7 00:30=11 01:00=14 01:30=18 02:00=21 02:30=25 03:00=28";
    assert_sums(AUTUMN, Start, "01:00=4 01:30=3 02:00=8 02:30=6 03:00=4 03:30=3", half_hourly);
    assert_sums(AUTUMN, End, "01:30=4 02:00=3 02:30=8 03:00=6 03:30=4 04:00=3", half_hourly);
    let hourly = "22:00=0 23:00=4 00:00=7 01:00=11 02:00=15 03:00=18";
    assert_sums(AUTUMN, Start, "00:00=4 01:00=3 02:00=8 03:00=3", hourly);
    assert_sums(AUTUMN, End, "01:00=4 02:00=3 03:00=8 04:00=3", hourly);
}

#[test]
fn an_autumn_hour_that_holds_one_pass_leaves_the_other_unmeasured() {
    let meant = "22:00=0 23:00=4 00:00=7 01:00=10 01:59=error 02:00=10 03:00=13 04:00=17";
    assert_sums(AUTUMN, Start, "00:00=4 01:00=3 02:00=3 03:00=3 04:00=4", meant);
}

#[test]
fn zeros_in_the_skipped_spring_hour_are_no_fault() {
    let meant = "23:00=0 00:00=3 01:00=5 02:00=9";
    assert_sums(SPRING, Start, "00:00=3 01:00=2 02:00=0 03:00=4", meant);
    assert_sums(SPRING, End, "01:00=3 02:00=2 03:00=0 04:00=4", meant);
    assert_sums(SPRING, End, "01:00=3 02:00=0 03:00=2 04:00=4", meant);
}

#[test]
fn numbered_hours_fill_their_day_whatever_its_length() {
    let days = [
        ("10.1.2017", 24, ["2017-01-09T23:00:00Z", "2017-01-10T23:00:00Z"]),
        ("26.3.2017", 23, ["2017-03-25T23:00:00Z", "2017-03-26T22:00:00Z"]),
        ("29.10.2017", 25, ["2017-10-28T22:00:00Z", "2017-10-29T23:00:00Z"]),
    ];
    for (date, hours, [start, end]) in days {
        let rows: String = (1..=hours).map(|hour| format!("{date};{hour};{}\n", 1 + hour % 2)).collect();
        for stamp in [Start, End] {
            let times = values(format!("Datum;Hodina;Teplo [GJ]\n{rows}"), &import_intervals(stamp), "time");
            assert_eq!((times.len(), &*times[0], &*times[hours]), (hours + 1, start, end), "{date} {stamp}");
        }
    }
}

#[test]
fn periods_with_both_their_dates_keep_their_own_lengths() {
    let inclusive =
        "Start date,End date,Usage [GJ]\n2019-01-04,2019-02-02,9\n2019-02-03,2019-07-01,20\n2019-08-01,2019-08-10,1\n";
    let exclusive = "From,To,Usage [GJ]\n2019-08-01,2019-08-11,1\n2019-02-03,2019-07-02,20\n2019-01-04,2019-02-03,9\n";
    let meant = [
        "2019-01-03T23:00:00Z 0",
        "2019-02-02T23:00:00Z 9",
        "2019-07-01T22:00:00Z 29",
        "2019-07-31T21:59:59Z error",
        "2019-07-31T22:00:00Z 29",
        "2019-08-10T22:00:00Z 30",
    ];
    for stamp in [Start, End] {
        for file in [inclusive, exclusive] {
            assert_eq!(values(file, &import_intervals(stamp), "time energy status"), meant, "{stamp} {file}");
        }
    }
}

#[test]
fn the_two_meters_of_an_exchange_add_up() {
    let file = "Month,Meter,Heat [GJ]\n1/2017,111,100\n2/2017,111,44\n2/2017,222,45\n3/2017,222,70\n";
    let meant = ["0", "100", "189", "259"].map(|sum| format!("111 since 2016-12-31T23:00:00Z {sum}"));
    assert_eq!(values(file, &import_intervals(Start), "meter energy"), meant);
    assert_refused(format!("{file}1/2017,222,5\n3/2017,111,9\n"), &import_intervals(Start), "several meters");
}

#[test]
fn periods_that_overlap_are_refused() {
    let file = "From,To,Usage [GJ]\n2017-01-01,2017-01-31,100\n2017-01-31,2017-02-28,80\n2017-03-01,2017-03-31,50\n";
    assert_refused(file, &import_intervals(Start), "lines 2 and 3 both count 2017-01-31");
}

#[test]
fn a_few_corrected_days_are_not_stretched_over_those_between() {
    let file = "Date,Heat [GJ]\n2017-01-11,30\n2017-01-18,20\n";
    assert_refused(file, &import_intervals(Start), "--interval-length");
    let daily = Options { interval_length: Some(Duration::from_secs(24 * 3600)), ..import_intervals(Start) };
    let meant = ["10T23:00:00Z 0", "11T23:00:00Z 30", "17T22:59:59Z error", "17T23:00:00Z 30", "18T23:00:00Z 50"];
    assert_eq!(values(file, &daily, "time energy status"), meant.map(|reading| format!("2017-01-{reading}")));
    assert_eq!(values("Date,Heat [GJ]\n2017-01-11,30\n", &daily, "energy"), ["0", "30"]);
    assert_rejected(day(WINTER, "01:00=2 02:00=1"), &daily, &["line 2: the row beside it is nearer"]);
}

#[test]
fn a_month_that_is_missing_is_a_hole() {
    let readings = values("Měsíc;Teplo [GJ]\n1/2017;100\n3/2017;70\n", &import_intervals(Start), "time energy status");
    assert_eq!(readings[1..3], ["2017-01-31T23:00:00Z 100", "2017-02-28T22:59:59Z error"]);
}

#[test]
fn a_midnight_after_its_dates_last_hours_ends_that_date() {
    let meant = "20:00=0 21:00=2 22:00=3 23:00=7";
    assert_sums(WINTER, End, "22:00=2 23:00=1 00:00=4", meant);
    let times = values(day(WINTER, "22:00=5 23:00=6 00:00=7"), &import_point(), "time");
    assert_eq!(times[2], "2017-01-10T23:00:00Z");
}

#[test]
fn numbered_quarter_hours_fill_their_day() {
    let rows: String = (1..=96).map(|period| format!("10.1.2017;{period};{}\n", 1 + period % 2)).collect();
    let file = format!("Datum;Perioda;Teplo [GJ]\n{rows}");
    assert_refused(&file, &import_intervals(End), "give `--column time=2`");
    let readings = values(file, &Options { columns: flags(&["time=2"]), ..import_intervals(End) }, "time energy");
    assert_eq!([&readings[1], &readings[96]], ["2017-01-09T23:15:00Z 2", "2017-01-10T23:00:00Z 144"]);
}

#[test]
fn a_date_may_be_the_end_of_its_day() {
    let months = "Datum;Teplo [GJ]\n31.1.2017;100\n28.2.2017;80\n31.3.2017;50\n";
    assert_refused(months, &import_point(), "`--intervals end --end-of-day` if it is the last");
    let times = values(months, &Options { end_of_day: true, ..import_intervals(End) }, "time");
    assert_eq!(times[..2], ["2016-12-31T23:00:00Z", "2017-01-31T23:00:00Z"]);
    let closing = "Data od;Data do;Stan [m3]\n1.1.2017;31.1.2017;500\n1.2.2017;28.2.2017;580\n";
    assert_eq!(values(closing, &import_point(), "time volume")[0], "2017-01-31T23:00:00Z 500");
}

//! Per-interval values, summed into a register.

use crate::support::*;
use meterflow_codec::files::IntervalStamp::{self, End, Start};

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

//! Dates, times, and the changes of the clock.

use crate::support::*;
use meterflow_codec::files::{DateOrder, Options};

#[test]
fn a_time_is_read_in_each_spelling_and_split() {
    let forms = [
        (
            "Time",
            "25.1.2017 6:00|25. 01. 17 06.00|25 stycznia 2017 r. 6:00|25.01.17 06:00 Uhr|1485320400|1485320400000",
        ),
        ("Datum;Čas", "25.1.2017;6:00|25.1.2017 0:00;6:00|42760;06:00|42760;0,25|25.1.2017;05:00-06:00"),
        ("Datum;Hodina", "25.1.2017;6"),
        ("Year;Month;Day;Hour;Minute", "2017;1;25;6;0"),
        ("Time (UTC)", "2017-01-25 05:00"),
        ("Time (UTC+2)", "2017-01-25 07:00"),
        ("Od;Do", "25.1.2017 5:00;25.1.2017 6:00"),
        ("Datum montáže;Datum odečtu", "1.1.2010;25.1.2017 6:00"),
        ("Export time;Time", "2018-01-01 00:00;2017-01-25 06:00"),
    ];
    for (header, spellings) in forms {
        for time in spellings.split('|') {
            let file = format!("{header};Stav GJ\n{time};1\n");
            assert_eq!(values(&file, &import_point(), "time"), ["2017-01-25T05:00:00Z"], "{file}");
        }
    }
}

#[test]
fn two_columns_of_times_are_not_guessed_between() {
    assert_refused("Time A,Time B,Energy GJ\n2017-01-01,2017-01-02,1\n", &import_point(), "--column time=");
}

fn table_of_dates([first, second]: [&str; 2]) -> String {
    format!("point,time,volume\nA,{first} 12:00Z,1\nA,{second} 12:00Z,2\n")
}

#[track_caller]
fn first_date(dates: [&str; 2], date_order: Option<DateOrder>) -> String {
    let times = values(table_of_dates(dates), &Options { date_order, ..plain() }, "time");
    times[0].strip_suffix("T12:00:00Z").unwrap().to_owned()
}

#[test]
fn the_order_of_a_date_is_settled_by_its_column_or_by_the_flag() {
    assert_eq!(first_date(["03/04/2017", "13/04/2017"], None), "2017-04-03");
    assert_eq!(first_date(["03/04/2017", "03/14/2017"], None), "2017-03-04");
    assert_refused(table_of_dates(["03/04/2017", "04/04/2017"]), &plain(), "--date-order");
    assert_eq!(first_date(["03/04/2017", "04/04/2017"], Some(DateOrder::Mdy)), "2017-03-04");
    assert_eq!(first_date(["17.01.30", "17/01/31"], Some(DateOrder::Ymd)), "2017-01-30");
}

#[track_caller]
fn assert_autumn(rows: &str, meant: &str) {
    assert_in_either_order("2017-10-29", &import_point(), rows, meant);
}

#[test]
fn the_second_pass_of_the_autumn_hour_starts_where_the_rows_step_back() {
    assert_autumn("02:00=1 02:30=2 02:00=3 02:30=4", "00:00=1 00:30=2 01:00=3 01:30=4");
}

#[test]
fn of_two_autumn_rows_with_one_time_the_lower_is_the_earlier() {
    assert_autumn("01:00=1 02:00=2 02:00=3 03:00=4", "23:00=1 00:00=2 01:00=3 02:00=4");
    assert_autumn("01:00=1 02:00=3 02:00=2 03:00=4", "23:00=1 00:00=2 01:00=3 02:00=4");
    assert_autumn("01:30=0 02:00=1 02:00=3 02:30=2 02:30=4 03:00=5", "23:30=0 00:00=1 00:30=2 01:00=3 01:30=4 02:00=5");
}

#[test]
fn an_autumn_hour_that_comes_once_goes_where_its_peak_is_lower() {
    assert_autumn("01:00=1 02:00=3 03:00=4", "23:00=1 01:00=3 02:00=4");
}

#[test]
fn the_spring_hour_does_not_exist() {
    let file = day("2017-03-26", "01:30=1 02:30=2 03:30=3");
    assert_rejected(&file, &import_point(), &["line 3: field `time`: 2017-03-26 02:30:00 does not exist"]);
    let winter_time = Options { zone: Some(chrono_tz::Etc::GMTMinus1), ..import_point() };
    assert_eq!(by_utc_time(&file, &winter_time), "00:30=1 01:30=2 02:30=3");
}

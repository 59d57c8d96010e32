//! Tables of daily or hourly temperatures.

use crate::support::*;
use meterflow_codec::files::Options;

const FIELDS: &str = "station date mean_temp_c";

#[test]
fn chmi_gives_a_mean_or_its_three_terms() {
    let file = "STATION,ELEMENT,DT,VALUE,FLAG,QUALITY,\n\
                S,T,2017-01-01T06:00Z,1,,0,\n\
                S,T,2017-01-01T13:00Z,2,,0,\n\
                S,T,2017-01-01T20:00Z,3,,0,\n\
                S,T,2017-01-02T00:00Z,9,,4,\n\
                S,T,2017-01-03T00:00Z,-1.5,,0,\n\
                S,SRA,2017-01-03T00:00Z,7,,0,\n";
    assert_eq!(values(file, &import(), FIELDS), ["S 2017-01-01 2.25", "S 2017-01-03 -1.5"]);
}

#[test]
fn chmi_may_have_a_month_in_a_row() {
    let days: String = (1..=31).map(|day| format!(";{day}.")).collect();
    let february = ";-0,5".repeat(28);
    let file = format!("Průměrná denní teplota vzduchu\nstanice: S\nrok;měsíc{days}\n2017;02{february}\n");
    let means = values(file, &import(), FIELDS);
    assert_eq!(means.len(), 28);
    assert_eq!(means[27], "S 2017-02-28 -0.5");
}

#[test]
fn imgw_has_no_header_and_several_stations() {
    let text = r#""100000001","ŁĄKA","2023","01","01",1.0,"",1.0,"",-.5,"",1.0,"",1.0,""
"100000001","ŁĄKA","2023","01","02",1.0,"",1.0,"",.0,"8",1.0,"",1.0,""
"100000002","GÓRA","2023","01","01",1.0,"",1.0,"",3.5,"",1.0,"",1.0,""
"#;
    let (file, ..) = encoding_rs::WINDOWS_1250.encode(text);
    assert_eq!(values(&file, &import(), FIELDS), ["GÓRA 2023-01-01 3.5", "ŁĄKA 2023-01-01 -0.5"]);
    let one_station = Options { station: Some("Łąka".into()), ..import() };
    assert_eq!(values(&file, &one_station, FIELDS), ["Łąka 2023-01-01 -0.5"]);
}

fn of_station() -> Options {
    Options { station: Some("S".into()), ..import() }
}

/// A row for each hour of a day, which `row` makes of the hour.
fn hours(row: impl Fn(u32) -> String) -> String {
    (0..24).map(|hour| row(hour) + "\n").collect()
}

#[test]
fn chmi_quality_2_is_not_used_and_its_terms_go_by_their_names() {
    let file = "STATION,ELEMENT,TIMEFUNC,DT,VALUE,FLAG,QUALITY,\n\
                S,T,AVG,2021-02-01T00:00Z,-1.6,,3.0,\n\
                S,T,AVG,2021-02-02T00:00Z,31.0,,2.0,\n\
                S,T,06:00,2021-02-03T06:00Z,1,,0.0,\n\
                S,T,13:00,2021-02-03T13:00Z,2,,5.0,\n\
                S,T,20:00,2021-02-03T20:00Z,3,,0.0,\n";
    assert_eq!(values(file, &import(), FIELDS), ["S 2021-02-01 -1.6", "S 2021-02-03 2.25"]);
    assert_refused(file.replace(",T,", ",TMA,"), &import(), "the element `TMA`");
}

#[test]
fn chmi_json_is_named() {
    let file = r#"{"data": {"data": {"header": "STATION,ELEMENT,DT,VAL,FLAG,QUALITY", "values": []}}}"#;
    assert_rejected(file, &import(), &["as CSV"]);
}

/// One of IMGW's rows for 7 February 2022. `cells` follow the day, and empty ones fill the rest.
fn imgw(cells: &str, width: usize) -> String {
    let row = format!("\"250000001\",\"LAS\",\"2022\",\"02\",\"07\",{cells}");
    format!("{row}{}\n", ",".repeat(width - row.split(',').count()))
}

#[test]
fn each_of_imgws_daily_files_has_its_mean_in_its_own_place() {
    let k_d_t = imgw("1.5,,80.0,,3.0,,7.0,", 13);
    let k_d = imgw("4.0,,-1.0,,1.5,,-2.0,,2.7,,W,0,9", 18);
    let s_d_t = imgw("7.0,,3.0,,1.5,,6.1,,80.0,", 23);
    let s_d = imgw("4.0,,-1.0,,1.5,,-2.0,,2.7,,S,4,", 65);
    for file in [k_d_t, k_d.clone(), s_d_t, s_d] {
        assert_eq!(values(&file, &import(), FIELDS), ["LAS 2022-02-07 1.5"], "{file}");
    }
    let dry_and_rainy = k_d.replace(",W,", ",,").replace("\"07\"", "\"06\"") + &k_d;
    assert_eq!(values(dry_and_rainy, &import(), "date"), ["2022-02-06", "2022-02-07"]);
    assert!(values(imgw(".0,9,80.0,", 13), &import(), FIELDS).is_empty());
}

#[test]
fn imgws_other_files_are_refused_by_name() {
    assert_refused(imgw("3.4,,S,,8,,8,,8,,8", 16), &import(), "precipitation");
    assert_refused(imgw(".0,9,,0,9,0,9,,8,,8", 16), &of_station(), "precipitation");
    assert_refused(imgw("6,1.5,,1.0,", 22), &import(), "three terms");
    assert_refused(imgw(",80.0,,3.0,,7.0,", 12).replace("\"07\"", "1.5"), &import(), "months");
}

#[test]
fn imgws_hourly_file_is_in_utc() {
    let file = hours(|hour| imgw(&format!("{hour}{}{hour}.0", ",".repeat(24)), 107).trim_end().into());
    // The hours 0 to 22 are of that day in Warsaw.
    assert_eq!(values(file, &import(), FIELDS), ["LAS 2022-02-07 11"]);
}

#[test]
fn imgws_status_counts_under_a_header_too() {
    let file = "Kod stacji,Nazwa stacji,Rok,Miesiąc,Dzień,Średnia temperatura dobowa [°C],Status pomiaru STD\n\
                250000001,LAS,2022,2,7,0.0,8\n250000001,LAS,2022,2,8,1.5,\n250000002,POLE,2022,2,8,3,\n";
    assert_eq!(values(file, &Options { station: Some("Las".into()), ..import() }, FIELDS), ["Las 2022-02-08 1.5"]);
}

#[test]
fn hours_are_averaged_over_the_local_day_in_any_order_and_however_often_they_come() {
    let first = "2017-01-15T23:00:00Z,-24\n";
    let rest = hours(|hour| format!("2017-01-16T{hour:02}:00:00Z,{}", if hour == 23 { 40 } else { 0 }));
    let reversed: String = rest.lines().rev().map(|row| format!("{row}\n")).collect();
    for rows in [format!("{first}{rest}"), format!("{reversed}{first}{first}")] {
        let file = format!("Time,Outdoor temperature [°C]\n{rows}");
        assert_eq!(values(&file, &of_station(), FIELDS), ["S 2017-01-16 -1"]);
        let in_london = Options { zone: Some(chrono_tz::Europe::London), ..of_station() };
        assert_eq!(values(&file, &in_london, FIELDS), ["S 2017-01-16 1.67"]);
    }
}

#[test]
fn a_value_weighs_as_long_as_it_holds() {
    let hourly = hours(|hour| format!("1.1.2017;{hour}:00;{}", if hour < 18 { 2 } else { 6 }));
    let evening: String = (1..60).map(|minute| format!("1.1.2017;20:{minute:02};6\n")).collect();
    let file = format!("Datum;Čas;Průměrná teplota\n{hourly}{evening}");
    assert_eq!(values(&file, &of_station(), FIELDS), ["S 2017-01-01 3"]);
    assert_refused(file, &import(), "--station");
}

#[test]
fn a_day_needs_20_of_its_24_hours_and_a_sentinel_is_none() {
    let with_lost_hours = |lost: u32| {
        let rows = hours(|hour| format!("2017-01-01 {hour:02}:50,{}", if hour < lost { "-99.9" } else { "5" }));
        values(format!("time,temp\n{rows}"), &of_station(), FIELDS)
    };
    assert_eq!(with_lost_hours(4), ["S 2017-01-01 5"]);
    assert!(with_lost_hours(5).is_empty());
}

#[test]
fn days_of_23_and_25_hours_count_each_hour_once() {
    let spring =
        hours(|hour| if hour == 2 { String::new() } else { format!("2017-03-26 {hour:02}:00,{}", hour / 23 * 23) });
    let autumn = hours(|hour| format!("2017-10-29 {hour:02}:00,0")) + "2017-10-29 02:00,25\n";
    assert_eq!(
        values(format!("time,temp\n{spring}{autumn}"), &of_station(), FIELDS),
        ["S 2017-03-26 1", "S 2017-10-29 1"]
    );
}

#[test]
fn two_sensors_are_not_merged() {
    let file = "time,sensor,temp\n2017-01-01 00:00,a,1\n2017-01-01 00:00,b,20\n2017-01-01 01:00,a,1\n";
    assert_rejected(file, &of_station(), &["--where"]);
}

#[test]
fn one_observation_a_day_is_no_mean() {
    assert!(values("time,temp\n2017-01-01 07:00,1\n2017-01-02 07:00,2\n", &of_station(), FIELDS).is_empty());
    assert_eq!(values("time,temp\n2017-01-01T00:00+01:00,1\n", &of_station(), FIELDS), ["S 2017-01-01 1"]);
}

#[test]
fn dwd_and_open_meteo_say_that_their_times_are_in_utc() {
    let dwd = hours(|hour| format!("   44;20170101{hour:02};    3;  {hour}.0;  80.0;eor"));
    let dwd = format!("STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n{dwd}");
    assert_eq!(values(dwd, &import(), FIELDS), ["44 2017-01-01 11"]);
    let place =
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n50.0,14.4,300.0,0,GMT,GMT";
    let rows = hours(|hour| format!("2017-01-01T{hour:02}:00,-5,{hour}"));
    let open_meteo = format!("{place}\n\ntime,dew_point_2m (°C),temperature_2m (°C)\n{rows}");
    assert_eq!(values(open_meteo, &of_station(), FIELDS), ["S 2017-01-01 11"]);
}

#[test]
fn other_units_are_converted_or_asked_for() {
    let mean = |name: &str, value: &str, options: &Options| {
        values(format!("date,{name}\n2017-01-01,{value}\n"), options, "mean_temp_c")
    };
    assert_eq!(mean("Air temperature (°F)", "33", &of_station()), ["0.556"]);
    assert_eq!(mean("Air temperature [K]", "270.15", &of_station()), ["-3"]);
    assert_eq!(mean("Air temperature [0.1 °C]", "-99", &of_station()), ["-9.9"]);
    assert!(mean("Air temperature (°F)", "-99.9", &of_station()).is_empty());
    assert_refused("date,temp\n2017-01-01,12\n2017-01-02,85\n", &of_station(), "--temperature-unit");

    let noaa = "STATION,NAME,DATE,TAVG,TMAX\nEZ1,TOWN,2017-01-01,23,30\n";
    assert_refused(noaa, &import(), "--temperature-unit");
    let fahrenheit = Options { temperature_unit: "F".parse().ok(), ..import() };
    assert_eq!(values(noaa, &fahrenheit, FIELDS), ["EZ1 2017-01-01 -5"]);
}

#[test]
fn with_a_station_a_table_is_weather_whatever_else_it_has() {
    let file = "Day;Air [°C];Sun [Wh/m2];Heat [GJ];Heat 2 [GJ]\n13.02.2018;1.5;640;5;6\n";
    assert_eq!(values(file, &of_station(), FIELDS), ["S 2018-02-13 1.5"]);
    let named = Options { columns: flags(&["time=1", "mean_temp_c=2"]), ..of_station() };
    assert_eq!(values(file, &named, FIELDS), ["S 2018-02-13 1.5"]);
    assert_refused(file, &Options { columns: flags(&["energy=4"]), ..of_station() }, "has no `energy`");
}

#[test]
fn the_temperature_is_never_guessed() {
    let two = "date,Outdoor temp north,Outdoor temp south\n2017-01-01,1,4\n";
    assert_refused(two, &of_station(), "`Outdoor temp north`, `Outdoor temp south`");
    assert_eq!(values(two, &Options { columns: flags(&["mean_temp_c=3"]), ..of_station() }, "mean_temp_c"), ["4"]);
    assert_refused("date,Mean dew point [°C],tmax\n2017-01-01,1,4\n", &of_station(), "--column mean_temp_c=");
}

#[test]
fn a_station_is_picked_even_if_the_second_begins_far_down() {
    let first: String = (0..2500).map(|day| format!("A,{},1\n", 40_000 + day)).collect();
    let file = format!("station,date,tavg\n{first}S,2017-01-01,2\n");
    assert_eq!(values(file, &of_station(), FIELDS), ["S 2017-01-01 2"]);
}

#[test]
fn values_that_are_marked_as_bad_are_not_averaged() {
    for (column, good, bad) in [("Quality", "Good", "BadNoCommunication"), ("status", "no error", "error")] {
        let rows = hours(|hour| match hour {
            ..22 => format!("2017-01-16 {hour}:00,-5,{good}"),
            _ => format!("2017-01-16 {hour}:00,-40,{bad}"),
        });
        let file = format!("Time,Outdoor temperature [°C],{column}\n{rows}");
        assert_eq!(values(&file, &of_station(), "mean_temp_c"), ["-5"]);
        let notes = crate::containers::heard(&file, &of_station()).join("\n");
        assert!(notes.contains("2 values are passed over") && notes.contains("without their first or last"), "{notes}");
    }
}

#[test]
fn terms_in_columns_give_the_czech_mean() {
    for header in [
        "Datum;Teplota 7:00;Teplota 14:00;Teplota 21:00;Vítr",
        "Datum;Venkovní teplota 7 h;14 h;21 h;Průměr",
        "Datum;Venkovní teplota;;;\n;7:00;14:00;21:00;průměr",
    ] {
        let file = format!("{header}\n15.1.2017;-9;0;-4;-4,25\n");
        assert_eq!(values(file, &of_station(), FIELDS), ["S 2017-01-15 -4.25"], "{header}");
    }
    assert_refused("Datum;Venkovní teplota 6:00\n15.1.2017;-9\n", &of_station(), "one time of day");
}

#[test]
fn a_mean_at_the_end_of_a_day_is_that_days() {
    let file = "Datum;Průměrná teplota\n15.1.2017 24:00;-1,4\n16.1.2017 24:00;2\n";
    assert_eq!(values(file, &of_station(), FIELDS), ["S 2017-01-15 -1.4", "S 2017-01-16 2"]);
}

#[test]
fn hours_in_utc_are_averaged_over_local_days() {
    let rows = format!("2017,1,15,23,25,x\n{}", hours(|hour| format!("2017,1,16,{hour},1,x")));
    let in_utc = Options { zone: Some(chrono_tz::UTC), ..of_station() };
    for (last_column, options) in [("note", in_utc), ("temp_source", of_station())] {
        let file = format!("year,month,day,hour,temp,{last_column}\n{rows}");
        assert_eq!(values(file, &options, FIELDS), ["S 2017-01-16 2"]);
    }
}

#[test]
fn normals_and_extremes_are_not_the_days_temperature() {
    for names in ["Dlouhodobý normál průměrné teploty;Teplota", "tempmax;temp"] {
        assert_eq!(values(format!("Datum;{names}\n15.1.2017;-1;-8\n"), &of_station(), "mean_temp_c"), ["-8"]);
    }
}

#[test]
fn the_means_of_months_are_not_those_of_days() {
    let file = "Datum;Průměrná teplota\n1.1.2017;-1\n1.2.2017;2\n";
    assert_refused(file, &of_station(), "one row a month");
    assert_eq!(values(file, &Options { trusts_columns: true, ..of_station() }, "mean_temp_c"), ["-1", "2"]);
}

#[test]
fn nasa_has_its_own_names_for_the_date() {
    assert_eq!(
        values("YEAR,MO,DY,T2M\n2017,1,15,-3.2\n2017,1,16,-999\n", &of_station(), FIELDS),
        ["S 2017-01-15 -3.2"]
    );
}

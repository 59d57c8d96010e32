//! What is in doubt is asked about, and the answer that the refusal offers gives the right readings.

use crate::support::*;
use meterflow_codec::files::IntervalStamp::{self, End, Start};
use meterflow_codec::files::Options;
use meterflow_model::EnergyUnit;

/// Hourly rows from 1 January 2021, with the cells that `row` gives each hour.
fn hourly(header: &str, hours: i64, row: impl Fn(i64) -> String) -> String {
    let rows = (0..hours).map(|hour| format!("{},{}\n", 1_609_459_200 + 3600 * hour, row(hour)));
    format!("Time,{header}\n{}", String::from_iter(rows))
}

fn with_columns(columns: &[&str]) -> Options {
    Options { columns: flags(columns), ..import_point() }
}

fn summing(stamp: IntervalStamp, columns: &[&str]) -> Options {
    Options { columns: flags(columns), ..import_intervals(stamp) }
}

#[test]
fn all_rivals_are_listed_in_one_refusal() {
    let header = "Energy [kWh],Rücklauf Warmwasser (°C),Rücklauf Netz (°C),Power A [kW],Power B [kW]";
    let file = hourly(header, 3, |hour| format!("{},44,63,5,7", 100 + hour));
    for words in ["--column return_temp_c=N with 3 for `Rücklauf Warmwasser (°C)`, 4 for", "--column power_kw=N with 5"]
    {
        assert_refused(&file, &import_point(), words);
    }
    let answered = with_columns(&["return_temp_c=4", "power_kw="]);
    assert_eq!(values(&file, &answered, "energy return_temp_c power_kw")[0], "100 63");
}

#[test]
fn a_column_gives_way_only_for_a_reason() {
    let header = "Heat source,Heat old [kWh],Heat sec [kWh],Heat [kWh],t_ret_sec,t_ret";
    let file = hourly(header, 3, |hour| format!("coal,,{},{},30,50", 7 + hour, 100 + hour));
    assert_eq!(values(file, &import_point(), "energy return_temp_c")[0], "100 50");
    let only_secondary = hourly("Heat [kWh],t_ret_sec", 1, |_| "1,30".into());
    assert_eq!(values(only_secondary, &import_point(), "energy return_temp_c"), ["1"]);
}

#[test]
fn the_prefix_of_the_primary_side_is_no_power() {
    let file = hourly("p_heat_energy,p_heat_power,p_valve", 2, |hour| format!("{},72.5,9", 640_000 + 12 * hour));
    let options = Options { energy_unit: Some(EnergyUnit::Kwh), ..import_point() };
    assert_eq!(values(file, &options, "energy power_kw")[0], "640000 72.5");
}

#[test]
fn consumption_is_no_register_wherever_it_shows() {
    let months =
        "point,date,Energy [kWh]\nP,2016-11-01,1250\nP,2016-12-01,2980\nP,2017-01-01,5130\nP,2017-02-01,4470\n";
    let late =
        hourly("Heat [kWh]", 3000, |hour| if hour < 2500 { String::new() } else { (20 + hour * 7 % 5).to_string() });
    let of_second_point = hourly("Point,Heat [kWh]", 60, |hour| match hour {
        ..20 => format!("A,{}", 100 + hour),
        _ => format!("B,{}", 20 + hour * 7 % 5),
    });
    assert_refused(months, &plain(), "`meterflow import` takes these flags");
    assert_refused(late, &import_point(), "--intervals start");
    assert_refused(of_second_point, &import(), "--intervals start");
}

#[test]
fn a_register_with_faults_or_in_no_order_is_still_a_register() {
    let faulty = hourly("Heat [kWh]", 100, |hour| match hour {
        10..=14 => "0".into(),
        30 => "7".into(),
        ..60 => (5000 + hour).to_string(),
        _ => (hour - 59).to_string(),
    });
    assert_eq!(values(faulty, &import_point(), "energy").len(), 100);
    let shuffled: String = (0..50)
        .map(|row| row * 17 % 50)
        .map(|hour| format!("{},{}\n", 1_609_459_200 + 3600 * hour, 10 + hour))
        .collect();
    assert_eq!(values(format!("Time,Heat [kWh]\n{shuffled}"), &import_point(), "energy").len(), 50);
}

#[test]
fn a_days_counter_is_no_register() {
    let file = hourly("Heat [kWh]", 24 * 6, |hour| (10 * (hour % 24 + 1)).to_string());
    assert_refused(file, &import_point(), "starts again from a low value 5 times");
}

#[test]
fn each_hint_for_an_index_beside_its_consumption_leads_to_the_same_volume() {
    let used = |hour: i64| 5 + hour * 7 % 9;
    let index = |hour: i64| 7300 + (0..hour).map(used).sum::<i64>();
    let header = "Opening index (m3),Closing index (m3),Volume used (m3),Energy used (kWh)";
    let file =
        hourly(header, 16, |hour| format!("{},{},{},{}", index(hour), index(hour + 1), used(hour), 11 * used(hour)));
    assert_refused(&file, &import_point(), "2 for `Opening index (m3)` (a register)");
    assert_refused(&file, &with_columns(&["volume=2"]), "give `--column energy=` to read `Opening index (m3)` alone");
    assert_refused(&file, &summing(Start, &["volume=2"]), "`Opening index (m3)` only rise");

    assert_eq!(values(&file, &with_columns(&["volume=2", "energy="]), "volume energy")[15], index(15).to_string());
    let flowed = index(16) - index(0);
    assert_eq!(values(&file, &summing(Start, &[]), "volume energy")[16], format!("{flowed} {}", 11 * flowed));
    assert_eq!(
        values(&file, &summing(Start, &["volume=2", "volume="]), "volume energy")[16],
        (11 * flowed).to_string()
    );
}

#[test]
fn values_that_only_rise_are_summed_if_the_user_insists() {
    let file = hourly("Heat [kWh]", 20, |hour| (hour + 1).to_string());
    assert_refused(&file, &import_intervals(End), "leave --intervals out");
    assert_eq!(values(file, &Options { trusts_columns: true, ..import_intervals(End) }, "energy")[20], "210");
}

#[test]
fn a_register_under_an_unknown_name_is_not_missed() {
    let file = hourly("qizm,Operating hours,t_ret", 5, |hour| format!("{},{},50", 900 + 3 * hour, 70 + 2 * hour));
    assert_refused(&file, &import_point(), "--column energy=N or --column volume=N with 2 for `qizm`;");
    assert_eq!(values(&file, &with_columns(&["energy="]), "return_temp_c partial")[0], "50 true");
    let beside_a_volume = file.replace("t_ret", "Volume [m3]");
    assert_refused(beside_a_volume, &import_point(), "`qizm`");
    assert_refused(hourly("qizm", 2, |hour| hour.to_string()), &import_point(), "2 for `qizm`");
}

#[test]
fn a_power_that_only_rises_is_asked_about() {
    let file = hourly("Counter [kW]", 40, |hour| (640_000 + 12 * hour).to_string());
    assert_refused(&file, &import_point(), "--column energy=2");
    let as_energy = Options { energy_unit: Some(EnergyUnit::Kwh), ..with_columns(&["energy=2"]) };
    assert_eq!(values(file, &as_energy, "energy power_kw")[0], "640000");
}

#[test]
fn meters_that_share_no_time_are_told_by_their_levels() {
    let kitchen = (0..4).map(|hour| format!("kitchen,{},2023-03-05T0{hour}:02:11Z\n", 812 + hour));
    let workshop = (0..4).map(|hour| format!("workshop,{},2023-03-05T0{hour}:14:00Z\n", 40 + hour));
    let file = format!("where,Volume [m3],Time\n{}", String::from_iter(kitchen.chain(workshop)));
    assert_refused(
        &file,
        &import_point(),
        "`where` has `kitchen`, `workshop`, so pick one as with `--where 1=kitchen`",
    );
    assert_eq!(values(&file, &Options { filters: flags(&["1=kitchen"]), ..import_point() }, "volume").len(), 4);
    assert_eq!(values(&file, &Options { columns: flags(&["point=1"]), ..import() }, "point")[7], "workshop");
}

#[test]
fn a_second_meter_far_down_a_long_file_is_found() {
    let first = hourly("Building,Heat [kWh]", 5000, |hour| format!("A,{}", 100 + hour));
    let second = hourly("Building,Heat [kWh]", 40, |hour| format!("B,{}", 90_000 + hour));
    let file = first + second.split_once('\n').unwrap().1;
    assert_refused(file, &import_point(), "--where 2=A");
}

#[test]
fn a_label_that_tells_no_meters_apart_is_no_obstacle() {
    let file = hourly("Reading type,Heat [kWh]", 50, |hour| {
        format!("{},{}", ["Actual", "Estimate"][hour as usize % 2], 100 + hour)
    });
    assert_eq!(values(file, &import_point(), "energy").len(), 50);
    let exchanged =
        hourly(
            "Meter,Heat [kWh]",
            50,
            |hour| if hour < 25 { format!("1,{}", 900 + hour) } else { format!("2,{hour}") },
        );
    assert_eq!(values(exchanged, &import_point(), "meter")[49], "2");
}

#[test]
fn consumption_of_two_sensors_is_not_summed_into_one() {
    let file = hourly("Sensor,Consumption [kWh]", 20, |hour| format!("s{},{}", hour % 2, 3 + hour * 7 % 5));
    assert_refused(file, &import_intervals(End), "its rows are of several meters");
}

#[test]
fn a_part_of_the_time_under_an_unknown_name_is_asked_for() {
    let parts = "Year;Month;Day_In_Month;Hour_In_Day;Energy [kWh]\n2021;2;3;0;4100\n2021;2;3;1;4134\n2021;2;3;2;4166\n";
    assert_refused(parts, &import_point(), "--column day=N with 3 for `Day_In_Month`");
    assert_refused(parts, &with_columns(&["day=3"]), "--column time=4");
    assert_eq!(values(parts, &with_columns(&["day=3", "time=4"]), "time")[2], "2021-02-03T01:00:00Z");

    let power = "Date,Klo,Power (kW)\n2023/04/17,00:15,21\n2023/04/18,00:30,22\n";
    assert_refused(power, &import_point(), "`--column date=1 --column time=N` with 2 for `Klo`");
    assert_eq!(values(power, &with_columns(&["date=1", "time=2"]), "time")[1], "2023-04-17T22:30:00Z");
    assert_refused("Logged,Heat [kWh]\n2017-01-01 10:00,1\n", &import_point(), "`--column time=1` for `Logged`");
    assert_eq!(values(",Heat [kWh]\n2017-01-01 10:00,1\n", &import_point(), "time"), ["2017-01-01T09:00:00Z"]);
}

#[test]
fn the_wrong_end_of_an_interval_is_refused() {
    let file = "Interval end,Consumption [kWh]\n2017-01-01 01:00,5\n2017-01-01 02:00,2\n2017-01-01 03:00,4\n";
    assert_refused(file, &import_point(), "give `--intervals end`;");
    assert_refused(file, &import_intervals(Start), "give `--intervals end`");
}

#[test]
fn a_field_that_is_left_out_takes_no_column() {
    let file = ",time,Consumption (kWh),Meter reading (m3)\n0,2024-01-01 00:00,5,100\n1,2024-01-01 01:00,3,101\n";
    assert_eq!(values(file, &summing(End, &["volume="]), "energy volume"), ["0", "5", "8"]);
}

#[test]
fn a_column_that_is_given_must_have_a_unit_that_fits() {
    let file = hourly("Return (°C),Heat [kWh],Heat [kWh]", 2, |_| "46,3280,1".into());
    let options = |column| Options { energy_unit: Some(EnergyUnit::Kwh), ..with_columns(&[column]) };
    assert_refused(&file, &options("energy=2"), "`Return (°C)` is taken for `energy`, and its unit does not fit");
    assert_refused(&file, &options("energy=Heat [kWh]"), "such as 3 or 4");
}

#[test]
fn rows_that_where_picks_far_down_are_judged_by_themselves() {
    let file = hourly("Used,Type", 2540, |hour| {
        format!("{},{}", hour * 3 % 4, if hour < 2500 { "Electricity" } else { "Gas" })
    });
    let options = Options { filters: flags(&["Type=Gas"]), ..summing(Start, &["volume=Used"]) };
    assert_eq!(values(file, &options, "volume")[40], "60");
}

#[test]
fn a_header_of_two_tiers_is_read_as_one() {
    let rows = (0..7).map(|day| format!("2024-03-0{},{},{},{},1\n", day + 1, 2100 + 4 * day, 3 + day % 2, 730 + day));
    let file = format!(",Heat [kWh],,Water [m3],\nDate,Counter,Used,Counter,Used\n{}", String::from_iter(rows));
    assert_eq!(values(file, &import_point(), "energy energy_unit volume")[1], "2104 kWh 731");
}

#[test]
fn flags_for_a_table_are_not_ignored_on_json() {
    let json = r#"{"point":"A","time":"2017-01-01T00:00:00Z","volume":1}"#;
    assert_refused(json, &import_intervals(End), "--intervals is only for a table");
    assert_eq!(rows("", &import_intervals(End)), Ok(Vec::new()));
}

#[test]
fn consumption_that_hardly_moves_is_told_by_its_zeros_or_by_its_periods() {
    let summer = hourly("Gas [m3]", 40, |hour| if hour % 9 == 4 { "1.03" } else { "0" }.into());
    assert_refused(summer, &import_point(), "--intervals");
    let periods =
        "From,Until,Volume [m3]\n2023-10-22 06:00,2023-10-22 07:00,0\n2023-10-22 07:00,2023-10-22 08:00,0.4\n";
    assert_refused(periods, &import_point(), "--intervals");
}

#[test]
fn a_column_for_each_hour_is_named_and_not_taken_for_meters() {
    let forms: [fn(i32) -> String; 2] = [|hour| format!("{hour:02}:00"), |hour| format!("H{hour}")];
    for name in forms {
        let names = (1..=24).map(name).collect::<Vec<_>>().join(",");
        let file = format!("Date,Sum,{names}\n2024-01-01,48{0}\n2024-01-02,48{0}\n", ",2".repeat(24));
        assert_refused(&file, &import_point(), "a column for each time of day");
        assert_refused(&file, &summing(Start, &["volume=3"]), "a column for each time of day");
        assert_eq!(values(file, &summing(Start, &["volume=Sum"]), "volume")[2], "96");
    }
}

#[test]
fn flags_for_readings_are_not_ignored_on_weather() {
    let options = Options { station: Some("S".into()), intervals: Some(End), ..import() };
    assert_refused("Date,Mean temperature\n2017-01-01,3\n", &options, "--intervals is only for readings");
}

/// A sheet for each table of dates and values.
fn workbook(tables: &[[(&str, &str); 3]]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for table in tables {
        let sheet = book.add_worksheet();
        for (row, (date, value)) in [("Date", "Heat [GJ]")].iter().chain(table).enumerate() {
            sheet.write_row(row as u32, 0, [*date, *value]).unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn sheets_may_follow_each_other_but_those_of_two_meters_are_not_merged() {
    let january = [("2017-01-01", "100"), ("2017-01-15", "104"), ("2017-02-01", "109")];
    let overlapping = [("2017-01-15", "104"), ("2017-02-01", "109"), ("2017-02-15", "112")];
    let of_another = [("2017-01-02", "700"), ("2017-01-16", "705"), ("2017-02-02", "710")];
    assert_eq!(values(workbook(&[january, overlapping]), &import_point(), "energy").len(), 6);
    assert_refused(workbook(&[january, of_another]), &import_point(), "pick one with --sheet NAME");

    let days =
        |values: [&'static str; 3]| [("2017-01-01", values[0]), ("2017-01-02", values[1]), ("2017-01-03", values[2])];
    assert_refused(workbook(&[days(["5", "3", "4"]), days(["9", "7", "8"])]), &import_intervals(Start), "--sheet NAME");
}

#[test]
fn the_years_consumption_so_far_is_a_register() {
    let rows: String = (1..=12).map(|month| format!("1.{month}.2017;{}\n", 12 * month + month % 2)).collect();
    assert_eq!(values(format!("Datum;Spotřeba od počátku roku [GJ]\n{rows}"), &import_point(), "energy")[11], "144");
}

//! The value reports of Elvaco's gateways.

use crate::containers::{heard, zip};
use crate::support::*;
use meterflow_codec::files::{IntervalStamp, Options};

const FIELDS: &str = "point meter time energy energy_unit volume supply_temp_c return_temp_c power_kw";
const ENERGY: &str = "energy,Wh,inst-value,0,0,0";
const VOLUME: &str = "volume,m3,inst-value,0,0,0";

/// A meter's header, and its rows of 13 January. A row starts with its hour and its telegram.
fn block(meter: &str, columns: &[&str], rows: &[&str]) -> String {
    let mut text = format!("#serial-number;device-identification;created;value-data-count;{}\r\n", columns.join(";"));
    for row in rows {
        text += &format!("0016000001;{meter};2017-01-13 {}\r\n", row.replacen(';', ":00:00;", 1));
    }
    text
}

fn heat(meter: &str) -> String {
    block(meter, &[ENERGY, VOLUME], &["06;00;5000;1,234"])
}

fn picking(filter: &str) -> Options {
    Options { filters: flags(&[filter]), ..import() }
}

#[test]
fn each_meter_is_read_by_its_own_header_for_its_present_values() {
    let first = [
        "energy,Wh,inst-value,0,0,1",
        "energy,Wh,inst-value,1,0,0",
        "energy manufacturer-specific-02,Wh,inst-value,0,0,0",
        ENERGY,
        "volume,m3,inst-value,0,1,0",
        VOLUME,
        "power,W,max-value,0,0,0",
        "power,W,inst-value,0,0,0",
        "flow-temp,°C,inst-value,0,0,0",
        "return-temp,°C,inst-value,0,0,0",
    ];
    let second = ["0c14,volume,m3,inst-value,0,0,0", "energy no-error,J,inst-value,0,0,0"];
    let file = block("70000001", &first, &["06;00;1;2;3;4138500;5;959,160;6;12500;71,250;45,5"])
        + &block("70000002", &second, &["07;00;8.125;900000000"]);
    let meant = [
        "70000001 70000001 2017-01-13T05:00:00Z 4138.5 kWh 959.16 71.25 45.5 12.5",
        "70000002 70000002 2017-01-13T06:00:00Z 900 MJ 8.125",
    ];
    let (latin_1, ..) = encoding_rs::WINDOWS_1252.encode(&file);
    for form in [
        file.clone().into_bytes(),
        latin_1.into(),
        file.replace('\n', "").into(),
        file.replace('#', "").replace(';', "\t").into(),
        utf16_le(&file),
    ] {
        assert_eq!(values(form, &plain(), FIELDS), meant);
    }
}

#[test]
fn two_equal_registers_are_not_guessed_between() {
    let file = heat("70000001") + &block("70000002", &[ENERGY, ENERGY, VOLUME], &["06;00;1000;2000;3"]);
    assert_refused(&file, &plain(), "--where device-identification=70000002 --column energy=NUMBER");
    let options = Options { columns: flags(&["energy=6"]), ..picking("device-identification=70000002") };
    assert_eq!(values(&file, &options, "point energy"), ["70000002 2"]);
    assert_eq!(values(&file, &picking("device-identification=70000001"), "energy"), ["5"]);
}

#[test]
fn a_heat_meter_is_not_accepted_for_its_volume_alone() {
    let only_a_tariff = block("70000001", &["energy,Wh,inst-value,1,0,0", VOLUME], &["06;00;1000;3"]);
    assert_rejected(&only_a_tariff, &plain(), &["--column energy=NUMBER"]);
    assert_eq!(values(&only_a_tariff, &Options { columns: flags(&["energy=5"]), ..import() }, "energy"), ["1"]);
    assert_rejected(
        block("70000001", &[ENERGY, VOLUME], &["06;00;;3", "07;00;;"]),
        &plain(),
        &["`energy`: is missing"],
    );
    assert_rejected(block("70000001", &["energy,x,inst-value,0,0,0", VOLUME], &["06;00;1;3"]), &plain(), &["no unit"]);
}

#[test]
fn other_devices_are_told_by_their_type_or_their_columns() {
    let typed = |meter, kind: &str| block(meter, &["device-type", VOLUME], &[&format!("06;00;{kind};7")]);
    let file = typed("70000001", "gas")
        + &typed("70000002", "warm water")
        + &typed("70000003", "heat cost allocator")
        + &block("70000004", &["ext-temp,°C,inst-value,0,0,0"], &["06;00;21,5"])
        + &block("70000005", &[ENERGY, "voltage,V,inst-value,0,0,0"], &["06;00;1000;230"])
        + &block("70000006", &["device-type", ENERGY], &["06;00;heat/cooling load;1000"]);
    assert_eq!(values(&file, &plain(), "point"), ["70000001", "70000006"]);
    assert!(heard(&file, &plain()).iter().any(|note| note.contains("70000002 (warm water)")));
    let makeup = Options { columns: flags(&["makeup_volume=6"]), ..picking("device-identification=70000002") };
    assert_eq!(values(&file, &makeup, "makeup_volume volume"), ["7"]);
    assert_refused(typed("70000002", "water"), &import_point(), "no heat or gas meter");
}

#[test]
fn a_meter_that_may_be_of_either_kind_is_asked_about() {
    let file = heat("70000001") + &block("70000002", &[VOLUME], &["06;00;7", "07;00;8"]);
    assert_rejected(&file, &plain(), &["gas or water"]);
    assert_eq!(values(&file, &picking("device-identification=70000002"), "volume"), ["7", "8"]);
    assert_refused(block("70000003", &[ENERGY], &["06;00;7"]), &plain(), "heat or electricity");
}

#[test]
fn further_telegrams_add_to_the_first() {
    let history = block("70000001", &["energy,Wh,inst-value,0,0,2"], &["06;01;4000"]);
    assert_eq!(values(heat("70000001") + &history, &plain(), "energy partial"), ["5"]);
    let power = block("70000001", &["power,W,inst-value,0,0,0"], &["06;01;4000"]);
    assert_eq!(values(heat("70000001") + &power, &plain(), "energy power_kw partial"), ["5 true", "4 true"]);
    let again = heat("70000001") + &block("70000001", &[ENERGY], &["06;01;4000"]);
    assert_refused(&again, &plain(), "--where value-data-count=0");
    assert_eq!(values(&again, &picking("value-data-count=0"), "energy"), ["5"]);
}

#[test]
fn a_meters_errors_are_kept_but_a_low_battery_is_none() {
    let columns = ["status", ENERGY, VOLUME, "error-flags-dev-spec,,inst-value,0,0,0"];
    let file = block("70000001", &columns, &["06;00;4;1000;1;0", "07;00;16;2000;1;0", "08;00;0;3000;1;256"]);
    assert_eq!(values(&file, &plain(), "energy status"), ["1", "2 error", "3 error"]);
    assert_eq!(values(&file, &Options { columns: flags(&["status="]), ..import() }, "energy status"), ["1", "2", "3"]);
}

#[test]
fn the_autumn_hour_is_resolved() {
    let rows = ["01;00;1000;1", "02;00;2000;2", "02;00;3000;3", "03;00;4000;4"];
    let file = block("70000001", &[ENERGY, VOLUME], &rows).replace("01-13", "10-29");
    assert_eq!(by_utc_time(&file, &plain()), "23:00=1 00:00=2 01:00=3 02:00=4");
}

#[test]
fn flags_work_or_are_refused() {
    let two = heat("70000001") + &heat("00000002");
    let named = Options { channel: Some("hot".into()), ..import_point() };
    assert_eq!(values(heat("70000001"), &named, "point channel meter"), ["P hot 70000001"]);
    assert_refused(&two, &named, "--point names none");
    assert_eq!(values(&two, &Options { point: Some("2".into()), ..import() }, "point meter"), ["2 00000002"]);
    assert_refused(&two, &picking("device-identification=3"), "no row has the value");
    assert_refused(&two, &picking("floor=3"), "no header of the report has the column");
    assert_refused(&two, &import_intervals(IntervalStamp::End), "takes no --intervals");
    assert_refused(&two, &Options { columns: flags(&["unit=3"]), ..import() }, "takes no --column");
    let placed = block("70000001", &["device-position", ENERGY, VOLUME], &["06;00;Flat 1;1000;1"]);
    assert_eq!(
        values(placed, &Options { columns: flags(&["point=device-position"]), ..import() }, "point"),
        ["Flat 1"]
    );
}

#[test]
fn a_row_that_does_not_fit_its_header_is_rejected() {
    let file = block("70000001", &[ENERGY, VOLUME], &["06;00;1000;1", "07;00;10", "08;00;1;2;3"]);
    assert_rejected(file, &plain(), &["line 3: the row has fewer cells", "line 4: the row has more cells"]);
    assert_rejected(heat("7,00E+07"), &plain(), &["no M-Bus address"]);
    let damaged_header = heat("70000001") + &heat("70000002").replace("created", "crea");
    assert_rejected(damaged_header, &plain(), &["line 3: no sound header", "line 4: no sound header"]);
}

#[test]
fn raw_reports_and_those_with_no_header_are_named() {
    let telegram = "080172010000702d2c0104000000000406e8030000";
    assert_refused(format!("0016000001;70000001;2017-01-13 06:00:00;00;{telegram}\n"), &plain(), "raw M-Bus");
    assert_refused(block("70000001", &["mbus-raw-value"], &[&format!("06;00;{telegram}")]), &plain(), "raw M-Bus");
    let bare = "0016000001;70000001;2017-01-13 06:00:00;00;5000;1,5\n";
    assert_refused(bare, &plain(), "--column meter=2 --column time=3");
    let columns = flags(&["meter=2", "time=3", "energy=5"]);
    let options = Options { columns, energy_unit: Some("kWh".parse().unwrap()), ..import() };
    assert_eq!(values(bare, &options, "point energy"), ["70000001 5000"]);
}

#[test]
fn a_meter_is_picked_among_the_reports_of_a_zip() {
    let file = zip(&[("1.csv", heat("70000001").as_bytes()), ("2.csv", heat("70000002").as_bytes())]);
    let options = Options { point: Some("70000002".into()), ..import() };
    assert_eq!(values(file, &options, "point meter"), ["70000002 70000002"]);
}

#[test]
fn a_repeat_of_an_old_telegram_gets_no_new_time() {
    let rows =
        ["06;00;5000;1;2017-01-13 06:00:00", "07;00;5000;1;2017-01-13 06:00:00", "08;00;5000;1;2017-01-13 08:00:00"];
    let file = block("70000001", &[ENERGY, VOLUME, "datetime,,inst-value,0,0,0"], &rows);
    assert_eq!(values(file, &import(), "time"), ["2017-01-13T05:00:00Z", "2017-01-13T07:00:00Z"]);
}

#[test]
fn a_power_may_be_in_joules_an_hour() {
    let file = block("70000001", &[ENERGY, VOLUME, "power,J/h,inst-value,0,0,0"], &["06;00;5000;1;7200000"]);
    assert_eq!(values(file, &import(), "power_kw"), ["2"]);
}

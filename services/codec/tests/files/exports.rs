//! Other systems' tables: their headers, their units, and whose rows they hold.

use crate::support::*;
use meterflow_codec::files::{IntervalStamp, Options};
use meterflow_model::EnergyUnit;

#[test]
fn headers_and_units_are_known_in_four_languages() {
    let headers = [
        "Metering point;Date;Heat energy (MWh);Volume [m3];Return temperature",
        "Odběrné místo;Datum;Teplo [MWh];Objem m³;Teplota zpátečky °C",
        "Punkt poboru;Data;Energia cieplna [MWh];Objętość [m3];Temperatura powrotu",
        "Zählpunkt;Datum;Wärmemenge in MWh;Volumen m³;Rücklauftemperatur",
        "Point;Date;Energy;Volume;Return temp\n;;MWh;m3;°C",
    ];
    for header in headers {
        let file = format!("{header}\nA;31.1.2017;1,5;20;45,5\n");
        let fields = "point energy energy_unit volume return_temp_c";
        assert_eq!(values(&file, &import(), fields), ["A 1.5 MWh 20 45.5"], "{file}");
    }
}

#[test]
fn a_multiplier_in_the_header_is_applied() {
    let cases = [
        ("Teplo Wh", "0.15 kWh"),
        ("Teplo [GWh]", "150000 MWh"),
        ("Energy (0.01 GJ)", "1.5 GJ"),
        ("Energy kWh x10", "1500 kWh"),
        ("Objem [tis. m3]", "150000"),
    ];
    for (header, meant) in cases {
        assert_eq!(
            values(format!("Datum;{header}\n1.1.2017;150\n"), &import_point(), "energy energy_unit volume"),
            [meant]
        );
    }
}

#[test]
fn a_flow_is_no_volume() {
    let file = "Time,Energy kWh,Volume flow,Objemový průtok,Průtok l/min,Power factor\n2017-01-01,1,2,3,4,0.9\n";
    assert_eq!(values(file, &import_point(), "energy volume power_kw"), ["1"]);
}

#[test]
fn the_state_is_the_register_and_the_consumption_is_what_is_summed() {
    let file = "Datum;Stav [GJ];Spotřeba [GJ]\n1.1.2017;100;1\n2.1.2017;102;2\n";
    assert_eq!(values(file, &import_point(), "energy"), ["100", "102"]);
    assert_eq!(values(file, &import_intervals(IntervalStamp::End), "energy"), ["0", "1", "3"]);
    let file = file.replace("Stav [GJ]", "Stav měřidla");
    assert_refused(&file, &import_point(), "--energy-unit");
    assert_eq!(
        values(file, &Options { energy_unit: Some(EnergyUnit::Gj), ..import_point() }, "energy"),
        ["100", "102"]
    );
}

#[test]
fn two_registers_are_not_guessed_between() {
    assert_refused("Datum;Počáteční stav GJ;Konečný stav GJ\n1.1.2017;1;2\n", &import_point(), "--column energy=");
}

#[test]
fn columns_are_named_by_header_or_number() {
    let options = |columns| Options { columns: flags(columns), energy_unit: Some(EnergyUnit::Gj), ..import_point() };
    let named = options(&["time=kdy", "energy=Kolik"]);
    assert_eq!(values("Kdy;Kolik\n1.1.2017;1,5\n", &named, "energy"), ["1.5"]);
    assert_refused("Kdy;Co\n1.1.2017;1,5\n", &named, "Kolik");
    for time in ["1.1.2017", "2017-01-01 00:00", "1500000000"] {
        let file = format!("{time};1,5\n{time};1,5\n");
        assert_eq!(values(file, &options(&["time=1", "energy=2"]), "energy"), ["1.5", "1.5"], "{time}");
    }
}

#[test]
fn several_meters_are_not_merged_into_one_point() {
    let file = "Budova;Datum;Stav GJ\nA;1.1.2017;1\nB;1.1.2017;500\nA;2.1.2017;2\nB;2.1.2017;502\n";
    assert_refused(file, &import_point(), "lines 2 and 3");
    assert_refused(file.replace("Budova", "Číslo měřidla"), &import_point(), "--where");
    assert_eq!(values(file, &Options { filters: flags(&["budova=b"]), ..import_point() }, "energy"), ["500", "502"]);
}

#[test]
fn a_second_table_is_not_read_by_the_first_header() {
    assert_refused(
        "Datum;Stav GJ\n1.1.2017;1\n\nDatum;Stav MWh\n2.1.2017;2\n",
        &import_point(),
        "line 4: a table with another",
    );
}

#[test]
fn point_renames_the_only_point_or_picks_one_of_several() {
    let file = format!("point,time,volume\n{}", "A,2017-01-01,1\n".repeat(3000));
    assert_eq!(values(format!("{file}Total,,1\n"), &import_point(), "point")[2999], "P");
    assert_eq!(values(format!("{file}P,2017-01-01,7\n"), &import_point(), "point volume"), ["P 7"]);
    assert_refused(format!("{file}B,2017-01-01,7\n"), &import_point(), "several points");
}

#[test]
fn a_unit_column_sorts_the_rows() {
    let file = "Date;Volume;Unit\n1.1.2017;1;m³\n1.1.2017;11;kWh\n";
    assert_eq!(values(file, &import_point(), "volume"), ["1"]);
    let in_kwh = Options { filters: flags(&["Unit=kWh"]), ..import_point() };
    assert_refused(file, &in_kwh, "--column energy=");
    assert_eq!(values(file, &Options { columns: flags(&["energy=Volume"]), ..in_kwh }, "energy"), ["11"]);
}

#[test]
fn a_foreign_status_counts_where_it_names_a_fault() {
    let file = "Time,Energy kWh,Status\n2017-01-01,1,Read\n2017-01-02,0,Sensor error\n2017-01-03,2,No error\n";
    assert_eq!(values(file, &import_point(), "energy status"), ["1", "0 error", "2"]);
}

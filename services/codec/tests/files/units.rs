//! Units that are converted, units that are asked for, and gas at reference conditions.

use crate::support::*;
use meterflow_codec::files::IntervalStamp::{End, Start};
use meterflow_codec::files::Options;

fn one_row(header: &str) -> String {
    format!("Date,{header}\n2024-01-01,100\n")
}

fn in_volume_unit(unit: &str) -> Options {
    Options { volume_unit: Some(unit.parse().unwrap()), ..import_point() }
}

#[test]
fn a_header_in_another_unit_is_converted() {
    let cases = [
        ("Volume [hl]", "10"),
        ("Gas (ft³)", "2.8316846592"),
        ("Energy [10 kWh]", "1000 kWh"),
        ("Teplo [Gcal]", "418.68 GJ"),
        ("Gas [therms]", "10550.5585262 MJ"),
        ("Condensate mass [kg]", "0.1"),
    ];
    for (header, meant) in cases {
        assert_eq!(values(one_row(header), &import_point(), "energy energy_unit volume"), [meant], "{header}");
    }
}

#[test]
fn a_unit_that_is_not_known_is_asked_for() {
    for header in ["Volume [bbl]", "Water volume (gal)", "Gas whatever"] {
        assert_refused(one_row(header), &import_point(), "--volume-unit");
        assert_eq!(values(one_row(header), &in_volume_unit("US gal"), "volume"), ["0.3785411784"], "{header}");
    }
    assert_refused("Date,Heat,Volume\n,kWh,barrels\n2024-01-01,1,2\n", &import_point(), "the unit `barrels`");
    assert_refused("Date,Heat [GJ],Power [hp]\n2024-01-01,1,2\n", &import_point(), "`--column power_kw=`");
    assert_refused(one_row("Gas fee"), &import_point(), "no column is known to hold a register");
    assert_refused(one_row("Energy 10 kWh"), &import_point(), "--energy-unit");
}

#[test]
fn the_unit_of_a_flag_is_converted_and_must_agree_with_the_header() {
    let headless = "1614556800,4200000\n1614560400,4200075\n";
    let options = Options { columns: flags(&["time=1", "volume=2"]), ..in_volume_unit("litres") };
    assert_eq!(values(headless, &options, "volume"), ["4200", "4200.075"]);
    assert_eq!(values(one_row("Reading"), &in_volume_unit("hl"), "volume"), ["10"]);
    assert_refused(one_row("Volume [m3]"), &in_volume_unit("l"), "another unit than --volume-unit");
    assert_eq!(
        values(one_row("Volume [m3]"), &Options { trusts_columns: true, ..in_volume_unit("l") }, "volume"),
        ["0.1"]
    );
    assert_refused(one_row("Heat [GJ]"), &in_volume_unit("l"), "no column holds a volume");

    let in_gcal = Options { converted_energy_unit: Some("Gcal".parse().unwrap()), ..import_point() };
    assert_eq!(values(one_row("Heat"), &in_gcal, "energy energy_unit"), ["418.68 GJ"]);
    let json = r#"{"time":"2017-01-01T00:00:00Z","energy":100}"#;
    assert_eq!(values(json, &in_gcal, "energy energy_unit"), ["418.68 GJ"]);
    assert_refused(one_row("Gas"), &in_gcal, "--column energy=2");
}

#[test]
fn gas_with_no_unit_is_cubic_metres_only_on_a_register() {
    assert_eq!(values(one_row("Total gas used"), &import_point(), "volume"), ["100"]);
    let daily = "Date,Gas\n2024-01-01,7\n2024-01-02,5\n";
    assert_refused(daily, &import_intervals(Start), "`--column energy=2` with --energy-unit if it is an energy");
}

#[test]
fn uncorrected_gas_is_not_taken_for_gas_at_reference_conditions() {
    let pairs = [
        "Uncorrected volume [m3],Volume [m3]",
        "Volume [m3],Converted volume [m3]",
        "Vm [m3],Vb [m3]",
        "Vb [m3],Vn [m3]",
        "Provozní objem [m3],Přepočtený objem [m3]",
    ];
    for header in pairs {
        assert_eq!(
            values(format!("Date,{header}\n2024-01-01,100,310\n"), &import_point(), "volume"),
            ["310"],
            "{header}"
        );
    }
    let alone = one_row("Betriebsvolumen [m3]");
    assert_refused(&alone, &import_point(), "--volume-factor");
    assert_refused(&alone, &Options { columns: flags(&["volume=2"]), ..import_point() }, "--volume-factor");
    let with_factor = Options { volume_factor: Some("0.9636".parse().unwrap()), ..import_point() };
    assert_eq!(values(alone, &with_factor, "volume"), ["96.36"]);
    assert_refused(one_row("Gas [Nm3]"), &with_factor, "at reference conditions already");
}

#[test]
fn mean_powers_are_summed_by_the_length_of_their_intervals() {
    let file = "Time,Power [kW]\n2024-01-01 00:15,400\n2024-01-01 00:30,200\n2024-01-01 00:45,300\n";
    assert_refused(file, &import_intervals(End), "--column energy=2");
    let options = Options { columns: flags(&["energy=2"]), ..import_intervals(End) };
    assert_eq!(values(file, &options, "energy energy_unit")[3], "225 kWh");
}

#[test]
fn a_date_is_a_gas_day_where_the_flag_or_the_header_says_so() {
    let meant = ["2011-03-25T05:00:00Z 0", "2011-03-26T05:00:00Z 70", "2011-03-27T04:00:00Z 130"];
    let flagged = Options { gas_days: true, ..import_intervals(Start) };
    let files = [
        ("Date,Volume [m3]\n2011-03-25,70\n2011-03-26,60\n", &flagged),
        ("Date,Volume [m3]\n2011-03-25 00:00:00,70\n2011-03-26 00:00:00,60\n", &flagged),
        ("Plynárenský den;Objem [m3]\n25.3.2011;70\n26.3.2011;60\n", &import_intervals(Start)),
    ];
    for (file, options) in files {
        assert_eq!(values(file, options, "time volume"), meant, "{file}");
    }
    assert_refused("Time,Volume [m3]\n2011-03-25 07:00,70\n2011-03-25 08:00,60\n", &flagged, "leave it out");
}

#[test]
fn the_night_of_a_gas_day_is_the_next_morning() {
    let file = "Gas day,Time,Volume [m3]\n2011-01-05,23:00,3\n2011-01-05,00:00,1\n2011-01-05,01:00,2\n";
    assert_eq!(values(file, &import_intervals(Start), "time volume")[3], "2011-01-06T01:00:00Z 6");
    let numbered: String = (1..=24).map(|hour| format!("2011-01-05,{hour},{}\n", 1 + hour % 2)).collect();
    let readings = values(format!("Gas day,Hour,Volume [m3]\n{numbered}"), &import_intervals(End), "time volume");
    assert_eq!([&readings[0], &readings[24]], ["2011-01-05T05:00:00Z 0", "2011-01-06T05:00:00Z 36"]);
    let flagged = Options { gas_days: true, ..import_intervals(End) };
    assert_eq!(values(format!("Date,Hour,Volume [m3]\n{numbered}"), &flagged, "time volume"), readings);
}

#[test]
fn a_column_that_is_called_a_power_is_not_summed_as_energy() {
    let rows = "\n2024-01-01 00:15,400\n2024-01-01 00:30,200\n";
    let given = |unit: &str| Options {
        columns: flags(&["energy=2"]),
        converted_energy_unit: Some(unit.parse().unwrap()),
        ..import_intervals(End)
    };
    assert_refused(format!("Time,Power{rows}"), &given("kWh"), "`--energy-unit kW`");
    assert_eq!(values(format!("Time,Power{rows}"), &given("kW"), "energy")[2], "150");
    assert_eq!(values(format!("Time,Power [kW]{rows}"), &given("kWh"), "energy")[2], "150");
    assert_eq!(
        values(format!("Time,Power [kW]{rows}"), &Options { trusts_columns: true, ..given("kWh") }, "energy")[2],
        "600"
    );
}

#[test]
fn each_number_may_have_its_unit_beside_it() {
    for header in ["Energy;Unit;Volume;Unit", "Energy;Energy unit;Volume;Volume unit"] {
        let file = format!("Point;Date;{header}\nA;1.1.2017;5;MWh;2000;l\nB;1.1.2017;7;GJ;3;m3\n");
        assert_eq!(values(&file, &import(), "energy energy_unit volume"), ["5 MWh 2", "7 GJ 3"], "{header}");
        assert_rejected(file.replace(";l", ";bbl"), &import(), &["line 2: field `volume`: its unit `bbl`"]);
    }
}

#[test]
fn a_multiple_that_is_not_understood_is_not_dropped() {
    for header in ["Energy (000 kWh)", "Volume (100s ft3)", "Energy (millions kWh)"] {
        assert_refused(one_row(header), &import_point(), "is not known");
    }
}

#[test]
fn uncorrected_gas_has_many_names() {
    for header in ["dVm [m3]", "Objętość w warunkach pomiaru", "Volume at measurement conditions", "Raw volume [m3]"]
    {
        assert_refused(one_row(header), &import_point(), "--volume-factor");
    }
    assert_eq!(values("Date,Energy [GJ],Actual volume [m3]\n2024-01-01,1,2\n", &import_point(), "volume"), ["2"]);
}

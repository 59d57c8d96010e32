//! Tables with a column for each meter.

use crate::support::*;
use meterflow_codec::files::{IntervalStamp, Options};
use meterflow_model::{EnergyUnit, Field};

const REGISTERS: &str =
    "Datum;Škola [GJ];Radnice [MWh];Venku [°C];Celkem [GJ]\n1.1.2017;100,5;20;-3;172,5\n2.1.2017;101;;-4;101\n";

fn wide() -> Options {
    Options { point_columns: Some(Field::Energy), ..import() }
}

#[test]
fn each_column_is_a_point_in_its_own_unit() {
    assert_refused(REGISTERS, &import_point(), "--point-columns energy");
    assert_eq!(
        values(REGISTERS, &wide(), "point energy energy_unit"),
        ["Škola 100.5 GJ", "Radnice 20 MWh", "Škola 101 GJ"]
    );
}

#[test]
fn point_picks_a_column_and_skip_column_leaves_one_out() {
    assert_eq!(values(REGISTERS, &Options { point: Some("Radnice".into()), ..wide() }, "point energy"), ["Radnice 20"]);
    assert_refused(REGISTERS, &Options { point: Some("Radnica".into()), ..wide() }, "did you mean `Radnice`?");
    assert_eq!(values(REGISTERS, &Options { skipped_columns: vec!["Škola".into()], ..wide() }, "point"), ["Radnice"]);
}

#[test]
fn serials_may_be_the_names_and_each_column_is_summed_with_its_own_holes() {
    let file = "timestamp,700110001,700110002\n2017-01-01 01:00,5,1\n2017-01-01 02:00,2,\n2017-01-01 03:00,4,3\n";
    assert_refused(file, &import(), "--point-columns energy");
    let options = Options { intervals: Some(IntervalStamp::End), energy_unit: Some(EnergyUnit::Kwh), ..wide() };
    let mut readings = values(file, &options, "point energy status");
    readings.sort();
    let of_first = ["0", "11", "5", "7"].map(|value| format!("700110001 {value}"));
    let of_second = ["0", "1", "1", "4", "error"].map(|value| format!("700110002 {value}"));
    assert_eq!(readings, [&of_first[..], &of_second].concat());
}

#[test]
fn a_bad_cell_costs_only_its_own_point() {
    let file = REGISTERS.replace("100,5", "broken");
    assert_rejected(&file, &wide(), &["line 2: field `Škola`: `broken` is not a number"]);
    assert_eq!(rows(file, &wide()).unwrap().len(), 3);
}

#[test]
fn two_columns_of_one_point_are_refused() {
    assert_refused("Date,A [GJ],A [kWh]\n2017-01-01,1,2\n", &wide(), "--skip-column 3");
}

#[test]
fn a_units_flag_is_for_the_columns_that_name_none() {
    let options = Options { energy_unit: Some(EnergyUnit::Gj), ..wide() };
    assert_eq!(values("Date,A,B [MWh]\n2017-01-01,1,2\n", &options, "point energy_unit"), ["A GJ", "B MWh"]);
}

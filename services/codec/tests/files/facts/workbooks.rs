//! Workbooks with a sheet for each type, and what a cell's format says.

use super::*;
use rust_xlsxwriter::{Format, Workbook};

/// Each sheet's rows have semicolons. A cell such as `0.15~0%` is a number with its format.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, cells) in (0..).zip(rows.lines()) {
            for (column, cell) in (0..).zip(cells.split(';')) {
                match cell.split_once('~') {
                    Some((number, code)) => {
                        let format = Format::new().set_num_format(code);
                        sheet.write_with_format(row, column, number.parse::<f64>().unwrap(), &format).unwrap()
                    }
                    None => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

const READINGS: (&str, &str) = ("Odečty", "point;time;energy [GJ]\nP1;1.1.2017;5");

#[test]
fn a_sheets_name_tells_its_type() {
    let outage = "id;point;from;to\n1;P;1.1.2017;2.1.2017";
    let book = workbook(&[("Supply faults", outage), ("Přerušení odběru 2017", outage), ("Awarie liczników", outage)]);
    assert_eq!(values(book, &plain(), "type"), ["supply_fault", "supply_break", "meter_fault"]);
    assert_eq!(values(workbook(&[("Umowa 7", READINGS.1)]), &plain(), "type energy"), ["5"]);
}

#[test]
fn a_cells_format_is_part_of_its_meaning() {
    let rows = "id;from;currency;vat_percent;energy_gj\n42~00000;42736~d.m.yyyy;CZK;0.15~0%;1.125~0.000\" %\"";
    let meant = r#"00042 2017-01-01 15 {"energy_gj":"1.125"}"#;
    assert_eq!(values(workbook(&[("S", rows)]), &plain(), "id from vat_percent prices"), [meant]);

    let outage = |end: &str| workbook(&[("supply_fault", &format!("id;point;from;Do\n1;P;1.1.2017;42737~{end}"))]);
    assert_eq!(fact(outage("d.m.yyyy"))["to"], "2017-01-02T23:00:00Z");
    assert_eq!(fact(outage("d.m.yyyy h:mm"))["to"], "2017-01-01T23:00:00Z");

    let ean = workbook(&[("S", &contract("use", "mixed").replace("P1", "859182400100000001~0"))]);
    assert_rejected(ean, &plain(), &["a spreadsheet has rounded"]);
}

#[test]
fn a_workbooks_numbers_do_not_tell_what_a_typed_comma_means() {
    let book = workbook(&[("S", &contract("capacity_kw;heating_kw", "1,234;0.5~General"))]);
    assert_refused(book, &plain(), "--decimal");
}

#[test]
fn only_a_sheet_with_no_table_is_passed_over() {
    let cover = ("Titul", "Podklady pro fakturaci\nVytvořeno;31.1.2017\nStran;3");
    let choices = ("Seznamy", "use;medium;standing\nheating;water;capacity\nmixed;steam;none");
    let book = workbook(&[cover, choices, READINGS]);
    assert_eq!(values(&book, &plain(), "energy"), ["5"]);
    assert!(notes(&book, &plain()).contains("<sheet Seznamy>\nit holds no table, and is passed over\n<sheet Odečty>"));

    for faulty in [
        contract("capacty_kw", "400").as_str(),
        "point;time;Teplo [GJ];Energie [GJ]\nP2;1.1.2017;5;6",
        "Objekt;Beginn;Wert A\nP1;1.1.2017;5\nP2;1.1.2017;6",
    ] {
        let book = workbook(&[READINGS, ("Data", faulty)]);
        assert_refused(&book, &plain(), "To leave the sheet `Data` out, name another with --sheet");
        assert_eq!(notes(&book, &plain()), "<sheet Data>", "no sheet is read before the refusal");
        assert_eq!(values(&book, &Options { sheet: Some("Odečty".into()), ..plain() }, "energy"), ["5"]);
    }
}

#[test]
fn a_flag_for_readings_leaves_the_sheets_of_facts_alone() {
    let book = workbook(&[("Smlouvy", &contract("use", "mixed")), ("Data", "point;time;A [GJ]\nP1;1.1.2017;5")]);
    assert_eq!(values(book, &with_columns(&["energy=A [GJ]"]), "type energy"), ["contract", "5"]);
}

#[test]
fn the_empty_template_has_no_record_and_no_fault() {
    let template = meterflow_codec::files::template(&["pl-2004"]).unwrap();
    assert_eq!(rows(&template, &plain()), Ok(Vec::new()));
    assert_eq!(rows(&template, &import()), Ok(Vec::new()));
}

//! Workbooks with a sheet for each type, and what a cell's format says.

use super::*;
use rust_xlsxwriter::{Format, Workbook};
use std::io::{Cursor, Read, Write};

/// Each sheet's rows have semicolons. A cell such as `0.15~0%` is a number with its format.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    unsaved(sheets).save_to_buffer().unwrap()
}

fn unsaved(sheets: &[(&str, &str)]) -> Workbook {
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
    workbook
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

#[test]
fn two_sheets_must_agree_on_a_fact_unless_one_is_hidden() {
    let mut book = unsaved(&[("New", &contract("capacity_kw", "400")), ("Old", &contract("capacity_kw", "900"))]);
    assert_rejected(book.save_to_buffer().unwrap(), &plain(), &["line 2 of the sheet `New` already gives"]);

    book.worksheet_from_index(1).unwrap().set_hidden(true);
    let book = book.save_to_buffer().unwrap();
    assert_eq!(fact(&book)["capacity_kw"], "400");
    assert!(notes(&book, &plain()).contains("<sheet Old>\nit is hidden"));
    assert_eq!(values(&book, &Options { sheet: Some("Old".into()), ..plain() }, "capacity_kw"), ["900"]);
}

/// Each number 777 becomes a formula with no result.
fn with_uncalculated_formulas(book: Vec<u8>) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in [
        "_rels/.rels",
        "[Content_Types].xml",
        "xl/workbook.xml",
        "xl/_rels/workbook.xml.rels",
        "xl/styles.xml",
        "xl/sharedStrings.xml",
        "xl/worksheets/sheet1.xml",
    ] {
        let mut xml = String::new();
        archive.by_name(name).unwrap().read_to_string(&mut xml).unwrap();
        copy.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        copy.write_all(xml.replace("<v>777</v>", "<f>1+1</f><v/>").as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

#[test]
fn a_formula_with_no_result_rejects_its_row() {
    let book = |rows: &str| with_uncalculated_formulas(workbook(&[("S", rows)]));
    assert_rejected(book(&contract("last_day", "777~0")), &plain(), &["no stored result"]);
    assert_rejected(book(&(contract("use", "mixed") + "777~0;777~0")), &plain(), &["no stored result"]);
    let readings = format!("{}\nP1;2.1.2017;6\nP1;3.1.2017;777~0\n777~0;777~0;777~0", READINGS.1);
    assert_rejected(book(&readings), &plain(), &["#UNCALCULATED!", "#UNCALCULATED!"]);
}

#[test]
fn a_format_gives_a_unit_or_completes_a_name() {
    let one = |rows: &str| fact(workbook(&[("S", rows)]));
    assert_eq!(one(&contract("capacity_kw", "0.4~0.0\" MW\""))["capacity_kw"], "400");
    assert_eq!(one(&tariff("energy_gj", "1080~0.00\" Kč/MWh\""))["prices"]["energy_gj"], "300");
    assert_eq!(one(&tariff("energy_gj", "12~#,##0.00 [$€-1]"))["currency"], "EUR");
    for (cell, name) in [("125~\"OM\"0000", "OM0125"), ("1234~00\\-000", "01-234"), ("1234567~000\\ 000", "1234 567")] {
        assert_eq!(one(&contract("use", "mixed").replace("P1", cell))["point"], name);
    }
    let readings = workbook(&[("S", "point;time;energy [GJ]\nP1;1.1.2017;1234.5~0.0\" GJ\"")]);
    assert_eq!(values(readings, &plain(), "energy"), ["1234.5"]);
}

#[test]
fn a_merged_cell_counts_in_all_its_rows() {
    let rows = contract("last_day", "") + "P2;school;1.1.2017;t;heat\nP3;school;1.1.2017;t;heat";
    let mut book = unsaved(&[("S", &rows)]);
    book.worksheet_from_index(0).unwrap().merge_range(1, 5, 2, 5, "31.1.2017", &Format::new()).unwrap();
    assert_eq!(values(book.save_to_buffer().unwrap(), &plain(), "point to"), ["P1 2017-02-01", "P2 2017-02-01", "P3"]);
}

#[test]
fn a_sheet_named_after_facts_is_not_passed_over() {
    for rows in ["Název;Platí;Kč/GJ;Kč/kW\nteplo;1.2.2017;350;1000", "Ceník;teplo\nPlatnost od;1.1.2017\nDPH;15"] {
        assert_refused(workbook(&[READINGS, ("Ceník 2018", rows)]), &plain(), "facts of the type `tariff`");
    }
}

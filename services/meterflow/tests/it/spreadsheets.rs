//! `template`, and the tutorial's bill from a workbook that is filled in.

use crate::support::*;
use calamine::Reader;
use meterflow_settlement::PriceSpec;
use meterflow_settlement::rules::CATALOGUE;
use std::collections::BTreeSet;
use std::io::{Cursor, Read, Write};
use std::path::Path;

#[derive(Clone, Copy)]
enum Typed {
    Text(&'static str),
    Number(&'static str),
    /// A day of 2017, by its day and month.
    Day(u32, u32),
}
use Typed::*;

type Row = Vec<(&'static str, Typed)>;

const TUTORIAL_FACTS: &str = r#"
{"type":"tariff","id":"heat","from":"2017-04-01","currency":"CZK","vat_percent":10,"prices":{"energy_gj":300}}
{"type":"contract","point":"P1","customer":"plavecký bazén Třešť","from":"2017-04-01","terms":"veolia-2016","tariff":"heat","use":"hot_water","standing":"none"}
{"point":"P1","time":"2017-04-01T00:00:00+02:00","energy":1000.5,"energy_unit":"GJ"}
{"point":"P1","time":"2017-05-01T00:00:00+02:00","energy":1150.5,"energy_unit":"GJ"}
{"point":"P1","time":"2017-05-21T00:00:00+02:00","energy":1250.5,"energy_unit":"GJ"}
"#;

fn tutorial_sheets() -> [(&'static str, Vec<Row>); 3] {
    let contract = vec![
        ("point", Text("P1")),
        ("customer", Text("plavecký bazén Třešť")),
        ("from", Day(1, 4)),
        ("terms", Text("veolia-2016")),
        ("tariff", Text("heat")),
        ("use", Text("hot_water")),
        ("standing", Text("none")),
    ];
    let tariff = vec![
        ("id", Text("heat")),
        ("from", Day(1, 4)),
        ("currency", Text("CZK")),
        ("vat_percent", Number("10")),
        ("energy_gj", Number("300.00")),
    ];
    let reading = |day, energy| {
        vec![("point", Text("P1")), ("time", day), ("energy", Number(energy)), ("energy_unit", Text("GJ"))]
    };
    let readings = vec![reading(Day(1, 4), "1000.5"), reading(Day(1, 5), "1150.5"), reading(Day(21, 5), "1250.5")];
    [("contract", vec![contract]), ("tariff", vec![tariff]), ("reading", readings)]
}

fn template() -> Vec<u8> {
    let output = meterflow().arg("template").output().unwrap();
    assert!(output.status.success());
    output.stdout
}

fn open(workbook: &[u8]) -> calamine::Xlsx<Cursor<&[u8]>> {
    calamine::Xlsx::new(Cursor::new(workbook)).unwrap()
}

fn headers(workbook: &[u8], sheet: &str) -> Vec<String> {
    open(workbook).worksheet_range(sheet).unwrap().headers().unwrap()
}

/// A row's cells under these headers.
fn in_order(row: &Row, headers: &[String]) -> Vec<Option<Typed>> {
    headers.iter().map(|header| row.iter().find(|(name, _)| name == header).map(|(_, typed)| *typed)).collect()
}

/// The style that a sheet's XML gives the cells of a column, from 1.
fn column_style(xml: &str, column: usize) -> &str {
    fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
        tag.split(&format!("{name}=\"")).nth(1)?.split('"').next()
    }
    let mut tags = xml.split("<col ").skip(1).filter_map(|rest| rest.split('>').next());
    let tag = tags.find(|tag| attribute(tag, "max").unwrap().parse::<usize>().unwrap() >= column).unwrap();
    attribute(tag, "style").unwrap_or("0")
}

/// Adds rows as a spreadsheet does: each cell takes its column's format.
fn with_rows(xml: &str, headers: &[String], rows: &[Row]) -> String {
    let mut added = String::new();
    for (line, row) in (2..).zip(rows) {
        added += &format!("<row r=\"{line}\">");
        for (column, typed) in (1..).zip(in_order(row, headers)) {
            let style = column_style(xml, column);
            added += &match typed {
                None => "<c/>".into(),
                Some(Text(text)) => format!("<c s=\"{style}\" t=\"inlineStr\"><is><t>{text}</t></is></c>"),
                Some(Number(number)) => format!("<c s=\"{style}\"><v>{number}</v></c>"),
                Some(Day(day, month)) => {
                    let date = |year, month, day| chrono::NaiveDate::from_ymd_opt(year, month, day).unwrap();
                    format!("<c s=\"{style}\"><v>{}</v></c>", (date(2017, month, day) - date(1899, 12, 30)).num_days())
                }
            };
        }
        added += "</row>";
    }
    xml.replace("</sheetData>", &format!("{added}</sheetData>"))
}

fn filled_in(template: &[u8]) -> Vec<u8> {
    let names = open(template).sheet_names();
    let mut parts = zip::ZipArchive::new(Cursor::new(template)).unwrap();
    let mut filled = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..parts.len() {
        let mut part = parts.by_index(index).unwrap();
        let path = part.enclosed_name().unwrap().display().to_string();
        let mut xml = String::new();
        part.read_to_string(&mut xml).unwrap();
        for (sheet, rows) in tutorial_sheets() {
            let number = names.iter().position(|name| name == sheet).unwrap() + 1;
            if path == format!("xl/worksheets/sheet{number}.xml") {
                xml = with_rows(&xml, &headers(template, sheet), &rows);
            }
        }
        filled.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        filled.write_all(xml.as_bytes()).unwrap();
    }
    filled.finish().unwrap().into_inner()
}

fn czech_csv(headers: &[String], rows: &[Row]) -> Vec<u8> {
    let mut text = headers.join(";") + "\r\n";
    for row in rows {
        let cell = |typed| match typed {
            None => String::new(),
            Some(Text(text)) => text.into(),
            Some(Number(number)) => number.replace('.', ","),
            Some(Day(day, month)) => format!("{day}.{month}.2017"),
        };
        text += &(in_order(row, headers).into_iter().map(cell).collect::<Vec<_>>().join(";") + "\r\n");
    }
    encoding_rs::WINDOWS_1250.encode(&text).0.into_owned()
}

fn bill(folder: &Path, files: &[&str]) -> String {
    run(meterflow().current_dir(folder).args(["settle", "--until", "2017-06-01"]).args(files))
}

#[test]
fn the_tutorial_gives_one_bill_from_json_from_the_template_and_from_czech_csv() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    let template = template();
    save("facts.jsonl", TUTORIAL_FACTS.as_bytes());
    save("pool.xlsx", &filled_in(&template));
    for (sheet, rows) in tutorial_sheets() {
        save(&format!("{sheet}.csv"), &czech_csv(&headers(&template, sheet), &rows));
    }
    let meant = bill(folder.path(), &["facts.jsonl"]);
    assert!(["45000.00", "30000.00", "16500.00"].iter().all(|amount| meant.contains(amount)), "{meant}");
    assert_eq!(bill(folder.path(), &["pool.xlsx"]), meant);
    assert_eq!(bill(folder.path(), &["contract.csv", "tariff.csv", "reading.csv"]), meant);
}

#[test]
fn the_template_has_a_column_for_just_the_prices_that_rules_read() {
    let specs = || CATALOGUE.iter().flat_map(|rule| rule.prices);
    let headers = headers(&template(), "tariff");
    let schema: serde_json::Value = serde_json::from_str(include_str!("../../../../schemas/tariff.avsc")).unwrap();
    let is_field = |header: &str| schema["fields"].as_array().unwrap().iter().any(|field| field["name"] == header);

    let flat = headers.iter().map(String::as_str).filter(|header| !is_field(header) && !header.contains(['.', '=']));
    assert_eq!(flat.collect::<BTreeSet<_>>(), specs().flat_map(PriceSpec::names).collect(), "see facts/prices.rs");
    let banded: BTreeSet<&str> = headers.iter().filter_map(|header| header.strip_suffix(".1.up_to")).collect();
    assert_eq!(banded, specs().filter(|spec| spec.may_have_bands).map(|spec| spec.name).collect());
}

#[test]
fn the_template_replaces_a_file_only_when_told_to() {
    let folder = tempfile::tempdir().unwrap();
    let in_folder = |arguments: &[&str]| {
        let mut command = meterflow();
        command.current_dir(folder.path()).args(arguments);
        command
    };
    let file = folder.path().join("facts.xlsx");
    std::fs::write(&file, "a day's work").unwrap();
    assert_ends(&mut in_folder(&["template", "facts.xlsx"]), 1, "--overwrite");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "a day's work");
    assert_ends(&mut in_folder(&["template", "facts.csv"]), 1, "end the name with .xlsx");
    assert_ends(&mut in_folder(&["template", "facts.xlsx", "--overwrite"]), 0, "wrote facts.xlsx");
    assert_ends(&mut in_folder(&["check", "facts.xlsx"]), 0, "checked 0 records; faults: 0");
}

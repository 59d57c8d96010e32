//! Each form of a file gives what the clean one gives.

use crate::support::*;
use encoding_rs::{ISO_8859_2, WINDOWS_1250};
use meterflow_codec::files::{DecimalMark, Options, Source};
use std::io::Cursor;

const FIELDS: &str = "point time energy energy_unit";
const MEANT: [&str; 2] = ["Žižkov 2017-01-13T05:15:00Z 1234.5 GJ", "Žižkov 2017-01-25T13:30:00Z 1300.125 GJ"];

/// A text in each character set, with each kind of line end, and packed.
fn forms_of(text: &str) -> Vec<Vec<u8>> {
    let with_bom = format!("\u{feff}{text}");
    let (windows_1250, ..) = WINDOWS_1250.encode(text);
    let (iso_8859_2, ..) = ISO_8859_2.encode(text);
    vec![
        text.into(),
        with_bom.clone().into(),
        utf16_le(&with_bom),
        utf16_be(&with_bom),
        utf16_le(text),
        windows_1250.into(),
        iso_8859_2.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        gzip(text.as_bytes()),
        gzip(&utf16_le(&with_bom)),
    ]
}

#[test]
fn text_is_read_in_each_character_set_and_packing() {
    let json: String = rows(CLEAN, &plain()).unwrap().into_iter().map(|row| format!("{}\n", row.unwrap())).collect();
    let toml = "# Přípojky\n[[weather]]\nstation = \"Žižkov\"\ndate = 2017-01-13\nmean_temp_c = -3.10\n";
    for text in [CLEAN, &json, toml] {
        let clean = rows(text, &plain()).unwrap();
        assert!(!clean.is_empty() && clean.iter().all(Result::is_ok), "{clean:?}");
        for (index, form) in forms_of(text).into_iter().enumerate() {
            assert_eq!(rows(&form, &plain()).unwrap(), clean, "form {index} of {text}");
            let pipe = Source::Stream(Box::new(Cursor::new(form)));
            assert_eq!(rows_of(pipe, &plain()).unwrap(), clean, "form {index} of {text}, through a pipe");
        }
    }
}

#[test]
fn utf_16_with_no_mark_may_start_with_an_accent() {
    assert_eq!(values(utf16_le("Čas;Stav GJ\n1.1.2017;7\n"), &import_point(), "energy"), ["7"]);
}

#[test]
fn a_table_is_read_in_each_layout() {
    let titles = "sep=,\nReadings for January\nDate,1.2.2017,Point,all\n\n";
    let footers = ",,,\nTotal,,2534.625,\nGenerated,2017-02-01 10:00,by admin\n";
    let forms = [
        CLEAN.into(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', ";").replace("1234.5", "1 234,5").replace("1300.125", "1\u{a0}300,125"),
        CLEAN.replace("1234.5", "\"1,234.5\""),
        CLEAN.replace(HEADER, " POINT ,Time,ENERGY,Energy Unit\n"),
        format!("{titles}{CLEAN}{footers}"),
        CLEAN.replacen("GJ\n", &format!("GJ\n\nPage 2\n{HEADER}"), 1),
        CLEAN.replace(HEADER, &format!("{HEADER}[-],[local],[-],[-]\n")),
    ];
    for form in forms {
        assert_eq!(values(&form, &plain(), FIELDS), MEANT, "{form}");
    }
}

#[test]
fn workbooks_give_their_dates_and_numbers_exactly() {
    assert_eq!(values(include_bytes!("readings.xlsx"), &plain(), FIELDS), MEANT);
    assert_eq!(values(include_bytes!("readings.xls"), &plain(), FIELDS), MEANT);
}

#[test]
fn what_is_not_the_workbook_that_is_wanted_is_refused() {
    assert_refused(
        include_bytes!("readings.xlsx"),
        &Options { sheet: Some("Únor".into()), ..plain() },
        "unknown sheet",
    );
    assert_refused(&include_bytes!("readings.xlsx")[..900], &plain(), "cannot be read as a workbook");
    assert_refused("<html><table><tr><td>Datum</td></tr></table>", &plain(), "HTML");
}

#[test]
fn a_number_in_doubt_is_settled_by_its_column_or_by_the_flag() {
    let file = |second: &str| format!("point;time;volume\nA;1.1.2017;1,234\nA;2.1.2017;{second}\n");
    assert_eq!(values(file("1,5"), &plain(), "volume"), ["1.234", "1.5"]);
    assert_eq!(values(file("1,300.5"), &plain(), "volume"), ["1234", "1300.5"]);
    assert_refused(file("1,300"), &plain(), "--decimal");
    assert_refused(file("1,300").replace(',', ".").replace(';', "\t"), &plain(), "--decimal");
    assert_eq!(
        values(file("1,300"), &Options { decimal: Some(DecimalMark::Point), ..plain() }, "volume"),
        ["1234", "1300"]
    );
    let proof_is_far_down = file("2") + &"A;3.1.2017;2\n".repeat(3000) + "A;4.1.2017;2,5\n";
    assert_eq!(values(proof_is_far_down, &plain(), "volume")[0], "1.234");
}

#[test]
fn a_unit_is_never_guessed_or_lost() {
    assert_refused("point,time,energy\nA,2017-01-01,1\n", &plain(), "--energy-unit");
    assert_rejected("point,time,energy,unit\nA,2017-01-01,1,GJJ\n", &plain(), &["line 2: field `energy_unit`"]);
    assert_eq!(values("point,time,energy_kwh,volume\nA,2017-01-01,1,5\n", &plain(), "energy energy_unit"), ["1 kWh"]);
}

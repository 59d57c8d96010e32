//! A bad row or file names its place and its cause.

use crate::support::*;
use meterflow_model::limits::{FREE_GROWTH_BYTES, NESTING, NUMBER_DIGITS, RECORD_BYTES};

const MIB: usize = 1 << 20;
const JSON_READING: &str = r#"{"point":"A","time":"2017-01-01T00:00:00Z","volume":1}"#;

#[test]
fn a_failed_reading_is_not_taken_for_a_footer() {
    let file = "Odběrné místo;Datum;Teplo [GJ]\n\
                Zdroj Sever;1.1.2017;chyba\nZdroj Jih;1.1.2017;5\nZdroj Jih;;6\nCelkem;;11\n";
    assert_rejected(file, &import(), &["line 2: field `energy`", "line 4: field `time`"]);
    assert_rejected("Datum;Teplo [GJ]\n1.1.2017;1\n31.2.2017 1O:00\n", &import_point(), &["line 3"]);
}

#[test]
fn a_row_with_no_time_is_a_total_only_at_the_end() {
    let file = "Datum;Stav [GJ]\n1.1.2017;1\n2.1.2017;2\n;3\n4.1.2017;4\n;10\nVytištěno 5.1.2017;účtárna\n";
    assert_rejected(file, &import_point(), &["line 4: field `time`"]);
}

#[test]
fn an_open_quote_is_told_from_a_cell_of_two_lines() {
    let noted = "point,time,volume,note\nA,2017-01-01,1,\"two\nlines\"\n";
    assert_eq!(values(noted, &plain(), "volume"), ["1"]);
    let open = format!("{noted}A,2017-01-02,2,\"valve\nA,2017-01-03,3,\n");
    assert_rejected(open, &plain(), &["line 4: a quote is left open"]);
}

#[test]
fn a_broken_row_is_named() {
    assert_rejected(format!("{CLEAN}A,2017-01-01,1,5,GJ\n"), &plain(), &["line 4: the row has 5 cells"]);
    assert_rejected(format!("{CLEAN}8.59182E+17,2017-01-01,1,GJ\n"), &plain(), &["a spreadsheet has rounded"]);
}

#[test]
fn a_mistyped_header_is_refused() {
    assert_refused("point,time,energy,energy_unit,volme\n", &plain(), "volume");
}

#[test]
fn the_limit_of_a_row_or_a_record_is_named() {
    let long = "x".repeat(RECORD_BYTES + MIB);
    assert_refused(format!("{CLEAN}{long}\n"), &plain(), "line 4: the row is longer than the limit");
    let json = format!("{JSON_READING}\n{{\"a\":\"{long}\"}}\n{JSON_READING}\n");
    assert_rejected(json, &plain(), &["line 2: the record is longer"]);
}

#[test]
fn the_limit_of_nesting_is_named() {
    let deep = format!("{JSON_READING}\n{{\"a\":{}{}}}\n", "[".repeat(NESTING), "]".repeat(NESTING));
    assert_rejected(deep, &plain(), &["nested deeper"]);
}

#[test]
fn the_limits_of_a_number_are_named() {
    let file = format!("{HEADER}A,2017-01-01,0.{},GJ\nA,2017-01-02,1e15,GJ\n", "1".repeat(NUMBER_DIGITS));
    assert_rejected(file, &plain(), &["limit of 64 digits", "limit of 15 digits"]);
}

#[test]
fn gzip_that_grows_too_much_or_is_cut_short_is_refused() {
    let packed_remark = gzip(format!("#{}\n", " ".repeat(MIB)).as_bytes());
    let remarks = packed_remark.repeat(2 * FREE_GROWTH_BYTES as usize / MIB);
    assert_refused(remarks, &plain(), "unpacks to more than the limit");
    assert_refused(&gzip(CLEAN.as_bytes())[..40], &plain(), "cut short");
}

#[test]
fn a_file_cut_anywhere_causes_no_panic_and_gains_no_rows() {
    let czech = "Datum;Čas;Stav [GJ]\n29. října 2017 r.;02:00–03:00;1 234,5\n42736;0,25;−1\n";
    for file in [CLEAN.as_bytes(), czech.as_bytes(), &utf16_le(czech), &gzip(czech.as_bytes())] {
        for length in 0..file.len() {
            if let Ok(rows) = rows(&file[..length], &import_point()) {
                assert!(rows.len() <= 2, "cut at {length}: {rows:?}");
            }
        }
    }
}

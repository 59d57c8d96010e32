//! Parquet, as pyarrow and pandas write it. `parquet/make.py` makes the files.

use crate::containers::heard;
use crate::support::*;
use meterflow_codec::files::{IntervalStamp, Options, Source};
use std::io::Cursor;

const TYPED: &[u8] = include_bytes!("parquet/typed.parquet");
const ENCODED: &[u8] = include_bytes!("parquet/encoded.parquet");
const PLAIN: &[u8] = include_bytes!("parquet/plain.parquet");

fn with_columns(columns: &[&str]) -> Options {
    Options { columns: flags(columns), intervals: Some(IntervalStamp::None), ..import_point() }
}

#[test]
fn a_time_is_local_unless_its_type_says_utc() {
    let times = |columns: &[&str]| values(TYPED, &with_columns(&[columns, &["volume=u32"]].concat()), "time");
    for local in [&["time=ms"][..], &["time=ns"], &["date=d", "time=t32"], &["date=d", "time=t64"]] {
        assert_eq!(times(local), ["2017-01-13T05:15:00Z", "2017-01-25T13:30:00Z"], "{local:?}");
    }
    assert_eq!(times(&["time=us"]), ["2017-01-13T06:15:00Z", "2017-01-25T14:30:00Z"]);
}

#[test]
fn int96_is_utc_unless_pandas_says_that_it_had_no_zone() {
    assert_eq!(values(include_bytes!("parquet/int96.parquet"), &import_point(), "time")[0], "2017-01-13T06:15:00Z");
    assert_eq!(values(include_bytes!("parquet/indexed.parquet"), &import_point(), "time")[0], "2017-01-13T05:15:00Z");
}

#[test]
fn numbers_are_exact_and_nulls_are_absent() {
    let volumes = |column: &str| values(TYPED, &with_columns(&["time=ms", &format!("volume={column}")]), "volume");
    assert_eq!(volumes("f32"), ["1.234", "1234.56"]);
    assert_eq!(volumes("f64"), ["0.3"]);
    assert_eq!(volumes("d9"), ["1.234"]);
    assert_eq!(volumes("d38"), ["123456789012.123456789", "-0.05"]);
    assert_eq!(volumes("u32"), ["4000000000", "1"]);
    let named = Options { point: None, ..with_columns(&["time=ms", "volume=f32", "point=u64"]) };
    assert_eq!(values(TYPED, &named, "point"), ["9223372036854775809", "7"]);
}

#[test]
fn rows_are_filtered_and_nested_columns_are_named() {
    let options = Options { filters: flags(&["yes=false"]), ..with_columns(&["time=ms", "volume=f32"]) };
    assert_eq!(values(TYPED, &options, "volume"), ["1234.56"]);
    assert!(
        heard(TYPED, &options)
            .iter()
            .any(|note| note.contains("nested") && note.contains("tags") && note.contains("place"))
    );
}

#[test]
fn each_encoding_is_read_across_pages_and_groups() {
    let meant: Vec<String> = (0..300)
        .map(|hour| {
            let point = format!("P{}{}", hour / 100, "x".repeat(hour % 3));
            let time = format!("2017-01-{:02}T{:02}:00:00Z", 1 + hour / 24, hour % 24);
            let energy = format!("{}{}", hour / 4, ["", ".25", ".5", ".75"][hour % 4]);
            let volume = if hour % 7 == 0 { String::new() } else { format!(" {}", hour * hour) };
            let tamper = if hour % 50 == 0 { " true" } else { "" };
            format!("{point} M{} {time} {energy}{volume}{tamper}", hour % 11)
        })
        .collect();
    assert_eq!(values(ENCODED, &plain(), "point meter time energy volume tamper"), meant);
}

#[test]
fn it_may_be_gzipped_or_come_through_a_pipe() {
    let meant = rows(ENCODED, &plain());
    assert_eq!(rows(gzip(ENCODED), &plain()), meant);
    assert_eq!(rows_of(Source::Stream(Box::new(Cursor::new(ENCODED))), &plain()), meant);
}

#[test]
fn a_row_has_the_line_that_it_would_have_in_csv() {
    assert_rejected(PLAIN, &plain(), &["line 3: field `volume`"]);
    assert_eq!(heard(PLAIN, &plain())[0], "read as Parquet, with its columns' names as line 1");
}

#[test]
fn damage_is_named() {
    assert_refused(&PLAIN[..PLAIN.len() - 1], &plain(), "the Parquet file is damaged: it is cut short");
    let mut changed = PLAIN.to_vec();
    changed[memchr::memmem::find(PLAIN, b"1234.5").unwrap()] = b'9';
    assert_refused(changed, &plain(), "checksum");
    assert_refused(include_bytes!("parquet/bomb.parquet"), &import_point(), "300 times its size");
}

#[test]
fn a_footer_is_held_to_the_limits_before_it_is_decoded() {
    let file = |footer: &[u8]| [b"PAR1", footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    // A version, and then a schema of 2^31 - 1 elements.
    assert_refused(file(b"\x15\x02\x19\xfc\xff\xff\xff\xff\x07\0"), &plain(), "2000 columns");
    // A schema of 100 groups, each with one child.
    let nested = [&b"\x15\x02\x19\xfc\x64"[..], &b"\x48\x01a\x15\x02\0".repeat(100), b"\0"].concat();
    assert_refused(file(&nested), &plain(), "32 levels");
}

/// A changed byte may change a value. But reading must end, and not in a panic, not even one that is caught.
#[test]
fn a_changed_byte_causes_no_panic() {
    for (file, options) in [(ENCODED, plain()), (TYPED, with_columns(&["time=ms", "volume=f32"]))] {
        for position in (0..file.len()).step_by(11) {
            let mut changed = file.to_vec();
            changed[position] ^= [0xff, 0x01, 0x80, 0x10][position % 4];
            if let Err(refusal) = rows(changed, &options) {
                assert!(!refusal.contains("its footer is malformed"), "byte {position}");
            }
        }
    }
}

#[test]
fn a_duration_of_pandas_is_a_time_of_day() {
    let times = values(include_bytes!("parquet/duration.parquet"), &import_point(), "time");
    assert_eq!(times, ["2017-01-13T05:00:00Z", "2017-01-25T13:00:00Z"]);
}

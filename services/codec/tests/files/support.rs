//! Reads a file that a test holds in memory, and shows what came of it.

use flate2::write::GzEncoder;
use meterflow_codec::files::{IntervalStamp, Options, Source, read};
use serde_json::Value;
use std::io::Write;
use std::ops::ControlFlow;

pub const HEADER: &str = "point,time,energy,energy_unit\n";
/// A table as meterflow would write it.
pub const CLEAN: &str =
    "point,time,energy,energy_unit\nŽižkov,2017-01-13 06:15,1234.5,GJ\nŽižkov,2017-01-25 14:30,1300.125,GJ\n";

/// An input as JSON, or why its row is rejected.
pub type Row = Result<Value, String>;

/// No flags, as for `settle`.
pub fn plain() -> Options {
    Options::default()
}

/// `import`.
pub fn import() -> Options {
    Options { importing: true, ..plain() }
}

/// `import --point P`.
pub fn import_point() -> Options {
    Options { point: Some("P".into()), ..import() }
}

/// `import --point P --intervals …`.
pub fn import_intervals(stamp: IntervalStamp) -> Options {
    Options { intervals: Some(stamp), ..import_point() }
}

/// The values of `--column` or `--where`, each written as `NAME=VALUE`.
pub fn flags(values: &[&str]) -> Vec<(String, String)> {
    let pairs = values.iter().map(|value| value.split_once('=').unwrap());
    pairs.map(|(name, value)| (name.into(), value.into())).collect()
}

/// `Err` if the file is refused.
pub fn rows_of(source: Source, options: &Options) -> Result<Vec<Row>, String> {
    let mut rows = Vec::new();
    let outcome = read(source, options, &(), &mut |line, row| {
        rows.push(match row {
            Ok(input) => Ok(serde_json::from_str(&input.to_json()).unwrap()),
            Err(invalid) => Err(format!("line {line}: {invalid}")),
        });
        ControlFlow::Continue(())
    });
    outcome.map_err(|error| error.to_string())?;
    Ok(rows)
}

pub fn rows(file: impl AsRef<[u8]>, options: &Options) -> Result<Vec<Row>, String> {
    rows_of(Source::Bytes(file.as_ref().to_vec()), options)
}

/// For each input of a file with no fault, those of `fields` that it has. Spaces part the fields, and their values.
#[track_caller]
pub fn values(file: impl AsRef<[u8]>, options: &Options, fields: &str) -> Vec<String> {
    rows(file, options).unwrap().into_iter().map(|row| show(&row.unwrap(), fields)).collect()
}

fn show(input: &Value, fields: &str) -> String {
    let mut shown = Vec::new();
    for field in fields.split(' ') {
        match &input[field] {
            Value::Null => {}
            Value::String(text) => shown.push(text.clone()),
            other => shown.push(other.to_string()),
        }
    }
    shown.join(" ")
}

#[track_caller]
pub fn assert_refused(file: impl AsRef<[u8]>, options: &Options, words: &str) {
    let refusal = rows(file, options).unwrap_err();
    assert!(refusal.contains(words), "{refusal}");
}

/// The file is read, but for one row for each of the causes.
#[track_caller]
pub fn assert_rejected(file: impl AsRef<[u8]>, options: &Options, causes: &[&str]) {
    let rejections: Vec<String> = rows(file, options).unwrap().into_iter().filter_map(Result::err).collect();
    assert_eq!(rejections.len(), causes.len(), "{rejections:?}");
    for (rejection, cause) in rejections.iter().zip(causes) {
        assert!(rejection.contains(cause), "{rejection}");
    }
}

/// A table of one day, from rows such as `02:00=5 03:00=7`.
pub fn day(date: &str, rows: &str) -> String {
    let mut file = String::from("time,energy GJ\n");
    for row in rows.split(' ') {
        file += &format!("{date} {}\n", row.replace('=', ","));
    }
    file
}

/// A file's readings in order of time, each as `HH:MM=value` in UTC.
#[track_caller]
pub fn by_utc_time(file: &str, options: &Options) -> String {
    let mut readings = values(file, options, "time energy status");
    readings.sort();
    let shorten = |reading: &String| {
        let (time, value) = reading.split_once(' ').unwrap();
        let (_, time_of_day) = time.split_once('T').unwrap();
        format!("{}={value}", &time_of_day[.."HH:MM".len()])
    };
    readings.iter().map(shorten).collect::<Vec<_>>().join(" ")
}

/// The `rows` of a `day` give what is `meant`, whether the oldest or the newest is first.
#[track_caller]
pub fn assert_in_either_order(date: &str, options: &Options, rows: &str, meant: &str) {
    let reversed = rows.rsplit(' ').collect::<Vec<_>>().join(" ");
    assert_eq!(by_utc_time(&day(date, rows), options), meant, "oldest first");
    assert_eq!(by_utc_time(&day(date, &reversed), options), meant, "newest first");
}

pub fn utf16_le(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn utf16_be(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

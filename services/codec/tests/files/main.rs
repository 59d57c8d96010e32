//! Files as people save them, through the one function that reads them.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod exports;
mod forms;
mod json;
mod pipes;
mod times;

use meterflow_codec::files::{Options, Source, read};
use serde_json::Value;
use std::ops::ControlFlow;

type Row = Result<Value, String>;

fn rows_of(source: Source, options: &Options) -> Result<Vec<Row>, String> {
    let mut rows = Vec::new();
    let outcome = read(source, options, &(), &mut |line, row| {
        let row = row.map(|input| serde_json::from_str(&input.to_json()).unwrap());
        rows.push(row.map_err(|invalid| format!("line {line}: {invalid}")));
        ControlFlow::Continue(())
    });
    outcome.map(|()| rows).map_err(|error| error.to_string())
}

fn rows(file: impl AsRef<[u8]>, options: &Options) -> Result<Vec<Row>, String> {
    rows_of(Source::Bytes(file.as_ref().to_vec()), options)
}

/// The named fields that a record has, with spaces between them.
fn shown(record: &Value, fields: &str) -> String {
    let values = fields.split(' ').filter_map(|field| record.get(field)).filter(|value| !value.is_null());
    values.map(|value| value.as_str().map_or(value.to_string(), str::to_owned)).collect::<Vec<_>>().join(" ")
}

/// Of a file with no fault.
#[track_caller]
fn values(file: impl AsRef<[u8]>, options: &Options, fields: &str) -> Vec<String> {
    rows(file, options).unwrap().into_iter().map(|row| shown(&row.unwrap(), fields)).collect()
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, options: &Options, words: &str) {
    let refusal = rows(file, options).unwrap_err();
    assert!(refusal.contains(words), "{refusal}");
}

/// The file is read, but for one row for each of the causes.
#[track_caller]
fn assert_rejected(file: impl AsRef<[u8]>, options: &Options, causes: &[&str]) {
    let found: Vec<String> = rows(file, options).unwrap().into_iter().filter_map(Result::err).collect();
    assert!(found.len() == causes.len() && found.iter().zip(causes).all(|(all, part)| all.contains(part)), "{found:?}");
}

fn plain() -> Options {
    Options::default()
}

fn import() -> Options {
    Options { importing: true, ..plain() }
}

fn import_one() -> Options {
    Options { point: Some("P".into()), ..import() }
}

fn pairs(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
    pairs.iter().map(|(name, value)| ((*name).into(), (*value).into())).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut packer, bytes).unwrap();
    packer.finish().unwrap()
}

//! JSON files: one value on each line, or values over many lines, alone or in an array.

use super::json_objects::{self, too_long};
use super::json_records::Records;
use crate::files::bytes::stream::Stream;
use crate::files::error::FileError;
use crate::files::options::Options;
use crate::files::sink::{Listener, Sink};
use meterflow_model::Invalid;
use meterflow_model::limits::RECORD_BYTES;
use serde_json::Value;
use std::io::{BufRead, Cursor, Read};

const DOS_END_OF_FILE: &[u8] = b"\x1a";

/// A text with nothing but remarks counts too.
pub fn looks_like(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|line| !is_blank_or_remark(line.as_bytes()));
    let Some(first) = lines.next() else { return true };
    let opens_an_array =
        first.strip_prefix('[').is_some_and(|rest| rest.is_empty() || rest.trim_start().starts_with(['{', ']']));
    // A first line that is damaged must not cost the rest.
    first.starts_with('{') || opens_an_array || lines.next().is_some_and(|second| second.starts_with("{\""))
}

pub fn read(
    mut text: Stream<'_>,
    options: &Options,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let mut records = Records::new(options, listener, sink);
    let mut bytes = Vec::new();
    let mut is_first_value = true;
    for line in 1.. {
        bytes.clear();
        if text.by_ref().take(RECORD_BYTES as u64 + 1).read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
        if is_blank_or_remark(bytes.trim_ascii()) {
            continue;
        }
        if is_first_value && let Some(flag) = options.flag_for_tables() {
            return Err(FileError::at_line(line, format!("it is JSON, and {flag} is only for a table")));
        }
        let value = parse_line(&bytes);
        if is_first_value && value.is_err() && continues_on_next_line(bytes.trim_ascii()) {
            let from_this_line = Cursor::new(bytes).chain(text);
            json_objects::cut_out(from_this_line, line, |line, object| records.take(line, crate::json::parse(object)))?;
            break;
        }
        is_first_value = false;
        if !bytes.ends_with(b"\n") {
            // The rest of a line that is too long.
            text.skip_until(b'\n')?;
        }
        records.take(line, value)?;
    }
    records.finish()
}

fn is_blank_or_remark(line: &[u8]) -> bool {
    line.is_empty() || line.starts_with(b"#") || line.starts_with(b"//") || line == DOS_END_OF_FILE
}

fn parse_line(line: &[u8]) -> Result<Value, Invalid> {
    if line.len() > RECORD_BYTES {
        return Err(too_long());
    }
    let line = line.trim_ascii();
    crate::json::parse(line.strip_suffix(b",").unwrap_or(line))
}

/// Whether a line that is no value on its own starts a longer one. A file whose lines end in `\r` is all one line.
fn continues_on_next_line(line: &[u8]) -> bool {
    match line {
        [b'[', ..] | [.., b'{' | b'['] | [b'{', .., b','] => true,
        [b'{', rest @ ..] => rest.contains(&b'\r'),
        _ => false,
    }
}

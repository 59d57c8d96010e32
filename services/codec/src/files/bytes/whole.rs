//! Reads a file into memory, for the forms that cannot be read in pieces.

use super::charset::NOT_UTF8;
use super::stream::Stream;
use meterflow_model::limits::WHOLE_FILE_BYTES;
use std::io::{self, Read};

pub fn bytes(stream: Stream<'_>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(WHOLE_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > WHOLE_FILE_BYTES {
        let cause = format!("it is over the limit of {WHOLE_FILE_BYTES} bytes for a workbook or a TOML file");
        return Err(io::Error::other(cause));
    }
    Ok(bytes)
}

/// Text made fit for TOML, which allows no lone `\r`, and no no-break space outside its strings and comments.
pub fn toml_text(utf8: Stream<'_>) -> io::Result<String> {
    let text = String::from_utf8(bytes(utf8)?).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + memchr::memchr_iter(b'\n', valid).count();
        io::Error::other(format!("line {line}: {NOT_UTF8}"))
    })?;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    Ok(text.split_inclusive('\n').map(with_plain_spaces).collect())
}

/// Replaces the no-break spaces before a line's first string or comment.
fn with_plain_spaces(line: &str) -> String {
    let (bare, rest) = line.split_at(line.find(['"', '\'', '#']).unwrap_or(line.len()));
    bare.replace('\u{a0}', " ") + rest
}

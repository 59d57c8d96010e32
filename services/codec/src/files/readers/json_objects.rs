//! Cuts the outermost objects out of JSON, so that an array of any length takes no more memory than one of them.

use crate::files::error::FileError;
use meterflow_model::Invalid;
use meterflow_model::limits::RECORD_BYTES;
use std::io::BufRead;

/// What may stand outside the objects.
const BETWEEN_OBJECTS: &[u8] = b"[], \t\r\n";

pub fn too_long() -> Invalid {
    Invalid::new(format!("the record is longer than the limit of {RECORD_BYTES} bytes"))
}

/// Hands each object's bytes to `take`, with the line that it starts on.
pub fn cut_out(
    text: impl BufRead,
    first_line: usize,
    mut take: impl FnMut(usize, &[u8]) -> Result<(), FileError>,
) -> Result<(), FileError> {
    let mut line = first_line;
    let mut object = Vec::new();
    let mut object_line = first_line;
    let mut nesting = Nesting::default();
    for byte in text.bytes() {
        let byte = byte?;
        if byte == b'\n' {
            line += 1;
        }
        if nesting.depth == 0 {
            if BETWEEN_OBJECTS.contains(&byte) {
                continue;
            }
            if byte != b'{' {
                return Err(FileError::at_line(line, "not valid JSON: expected an object"));
            }
            object_line = line;
        }
        if object.len() >= RECORD_BYTES {
            return Err(FileError::Refused(object_line, too_long()));
        }
        object.push(byte);
        nesting.follow(byte);
        if nesting.depth == 0 {
            take(object_line, &object)?;
            object.clear();
        }
    }
    if nesting.depth > 0 {
        return Err(FileError::at_line(object_line, "not valid JSON: the object that starts here never ends"));
    }
    Ok(())
}

/// How many objects are open. Braces inside strings do not count.
#[derive(Default)]
struct Nesting {
    depth: usize,
    is_in_string: bool,
    follows_backslash: bool,
}

impl Nesting {
    fn follow(&mut self, byte: u8) {
        match byte {
            _ if self.follows_backslash => self.follows_backslash = false,
            b'\\' if self.is_in_string => self.follows_backslash = true,
            b'"' => self.is_in_string = !self.is_in_string,
            b'{' if !self.is_in_string => self.depth += 1,
            b'}' if !self.is_in_string => self.depth -= 1,
            _ => {}
        }
    }
}

//! Input that comes through a pipe, a few bytes at a time.

use crate::support::*;
use meterflow_codec::files::{Source, read};
use std::io::{self, Cursor, Read};
use std::ops::ControlFlow;

const LINE: &str = "{ \"point\": \"Ž\", \"time\": \"2017-01-01T00:00:00Z\", \"volume\": 1}\n";

struct Pipe {
    bytes: Cursor<Vec<u8>>,
    step_bytes: usize,
    writer: Writer,
}

/// What the writer does after its last byte.
#[derive(PartialEq)]
enum Writer {
    Closes,
    /// A further read would wait for ever. Here it fails.
    StaysOpen,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.bytes.by_ref().take(self.step_bytes as u64).read(buffer)? {
            0 if self.writer == Writer::StaysOpen => Err(io::Error::other("it waited for more")),
            count => Ok(count),
        }
    }
}

fn pipe(bytes: &[u8], step_bytes: usize, writer: Writer) -> Source {
    Source::Stream(Box::new(Pipe { bytes: Cursor::new(bytes.to_vec()), step_bytes, writer }))
}

/// A text in UTF-8 and UTF-16, with and without a byte order mark and white space before it.
fn forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for start in ["", "\u{feff}", "\n\r\n \t", "\u{feff}\n\n", &"\n".repeat(100)] {
        let text = format!("{start}{text}");
        forms.extend([utf16_le(&text), utf16_be(&text), text.into_bytes()]);
    }
    forms
}

#[test]
fn json_is_handed_over_while_its_pipe_is_open() {
    for bytes in forms(LINE) {
        for step in [1, 2, 3, 1000] {
            let mut points = Vec::new();
            let outcome = read(pipe(&bytes, step, Writer::StaysOpen), &plain(), &(), &mut |_, row| {
                points.push(row.unwrap().point().unwrap().to_owned());
                ControlFlow::Break(())
            });
            assert!(outcome.is_ok(), "{outcome:?} in steps of {step}: {bytes:?}");
            assert_eq!(points, ["Ž"], "in steps of {step}: {bytes:?}");
        }
    }
}

#[test]
fn a_pipe_gives_what_a_file_gives() {
    let spread = LINE.replace(' ', "\n");
    let table = "point,time,volume\nA,2017-01-01T00:00:00Z,1\nA,never,2\n";
    let texts = ["", "{", "{}", &format!("{LINE}\n{{oops\n{LINE}"), &spread, &format!("[{LINE}]"), table];
    let mut files: Vec<Vec<u8>> = texts.into_iter().flat_map(forms).collect();
    files.extend([gzip(LINE.as_bytes()), format!("{}{LINE}{{", "\n".repeat(300_000)).into_bytes()]);
    for bytes in files {
        for step in [1, 3, 1000] {
            assert_eq!(rows_of(pipe(&bytes, step, Writer::Closes), &plain()), rows(&bytes, &plain()), "{bytes:?}");
        }
    }
}

//! Input that comes through a pipe, a few bytes at a time.

use super::*;
use std::io::{self, Cursor, Read};

const LINE: &str = "{ \"point\": \"Ž\", \"time\": \"2017-01-01T00:00:00Z\", \"volume\": 1}\n";

struct Pipe {
    bytes: Cursor<Vec<u8>>,
    step: usize,
    /// A read past the bytes would wait for ever. Here it fails.
    stays_open: bool,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.bytes.by_ref().take(self.step as u64).read(buffer)? {
            0 if self.stays_open => Err(io::Error::other("it waited for more")),
            count => Ok(count),
        }
    }
}

fn pipe(bytes: &[u8], step: usize, stays_open: bool) -> Source {
    Source::Stream(Box::new(Pipe { bytes: Cursor::new(bytes.to_vec()), step, stays_open }))
}

fn forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for start in ["", "\u{feff}", "\n\r\n \t", "\u{feff}\n\n", &"\n".repeat(100)] {
        let text = format!("{start}{text}");
        forms.extend([utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()]);
    }
    forms
}

#[test]
fn json_is_handed_over_while_its_pipe_is_open() {
    for bytes in forms(LINE) {
        for step in [1, 2, 3, 1000] {
            let mut points = Vec::new();
            let outcome = read(pipe(&bytes, step, true), &plain(), &(), &mut |_, row| {
                points.push(row.unwrap().point().unwrap().to_owned());
                ControlFlow::Break(())
            });
            assert!(outcome.is_ok() && points == ["Ž"], "{outcome:?} in steps of {step}: {bytes:?}");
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
            assert_eq!(rows_of(pipe(&bytes, step, false), &plain()), rows(&bytes, &plain()), "{bytes:?}");
        }
    }
}

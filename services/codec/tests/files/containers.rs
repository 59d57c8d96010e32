//! Makes zips for the tests, and listens to how a file is read.

use meterflow_codec::files::{Listener, Options, Source, read};
use std::cell::RefCell;
use std::io::{Cursor, Write};
use std::ops::ControlFlow;

/// Each file with its name.
pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[derive(Default)]
struct Heard(RefCell<Vec<String>>);

impl Listener for Heard {
    fn note(&self, message: &str) {
        self.0.borrow_mut().push(message.into());
    }

    fn enter(&self, part: &str) {
        self.note(&format!("enter {part}"));
    }
}

/// The notes on a file, and `enter PART` for each of its parts.
pub fn heard(file: impl AsRef<[u8]>, options: &Options) -> Vec<String> {
    let heard = Heard::default();
    read(Source::Bytes(file.as_ref().to_vec()), options, &heard, &mut |_, _| ControlFlow::Continue(())).unwrap();
    heard.0.into_inner()
}

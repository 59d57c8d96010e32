//! Tables of facts, as a back office keeps them.

mod cells;
mod headers;
mod nested;
mod prices;
mod recognition;
mod round_trip;
mod workbooks;

use crate::support::*;
use meterflow_codec::files::{Listener, Options, Source, read};
use serde_json::Value;
use std::cell::RefCell;
use std::ops::ControlFlow;

/// One contract with semicolons, and these columns after its required ones.
fn contract(headers: &str, cells: &str) -> String {
    format!("point;customer;from;terms;tariff;{headers}\nP1;school;1.1.2017;t;heat;{cells}\n")
}

/// The same for a tariff, which has no column for its currency.
fn tariff(headers: &str, cells: &str) -> String {
    format!("id;from;{headers}\nheat;1.1.2017;{cells}\n")
}

/// The only fact of a file.
#[track_caller]
fn fact(file: impl AsRef<[u8]>) -> Value {
    let mut rows = rows(file, &plain()).unwrap();
    assert_eq!(rows.len(), 1, "{rows:?}");
    rows.remove(0).unwrap()
}

fn with_columns(columns: &[&str]) -> Options {
    Options { columns: flags(columns), ..import() }
}

#[derive(Default)]
struct Heard(RefCell<Vec<String>>);

impl Listener for Heard {
    fn note(&self, message: &str) {
        self.0.borrow_mut().push(message.into());
    }
    fn enter(&self, part: &str) {
        self.note(&format!("<{part}>"));
    }
}

/// A file's notes, one to a line, with each part that is entered in angle brackets.
fn notes(file: impl AsRef<[u8]>, options: &Options) -> String {
    let heard = Heard::default();
    _ = read(Source::Bytes(file.as_ref().to_vec()), options, &heard, &mut |_, _| ControlFlow::Continue(()));
    heard.0.into_inner().join("\n")
}

//! Says which file of a zip a line or a note is of, and keeps a thousand files from giving one note a thousand times.

use crate::files::sink::Listener;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

/// So many files give the same note, before it is only counted.
const MAX_REPEATS: usize = 3;
const MAX_REMEMBERED_NOTES: usize = 1000;

/// A position in one of its files is none in the zip, so progress is not passed on.
pub struct MemberListener<'a> {
    zip: &'a dyn Listener,
    member: RefCell<String>,
    times_given: RefCell<BTreeMap<String, usize>>,
    left_out: Cell<usize>,
}

impl<'a> MemberListener<'a> {
    pub fn new(zip: &'a dyn Listener) -> Self {
        Self { zip, member: RefCell::default(), times_given: RefCell::default(), left_out: Cell::new(0) }
    }

    /// Before the first file is entered.
    pub fn note_on_zip(&self, message: &str) {
        self.zip.note(message);
    }

    pub fn enter_member(&self, name: &str) {
        self.member.replace(name.into());
        self.zip.enter(name);
    }

    /// What follows is of the zip as a whole.
    pub fn finish(&self) {
        self.zip.enter("");
        if self.left_out.get() > 0 {
            self.zip.note(&format!("{} notes on further files repeat those above", self.left_out.get()));
        }
    }
}

impl Listener for MemberListener<'_> {
    fn note(&self, message: &str) {
        let mut times_given = self.times_given.borrow_mut();
        if let Some(times) = times_given.get_mut(message) {
            *times += 1;
            if *times > MAX_REPEATS {
                self.left_out.update(|count| count + 1);
                return;
            }
        } else if times_given.len() < MAX_REMEMBERED_NOTES {
            times_given.insert(message.into(), 1);
        }
        self.zip.note(message);
    }

    fn belongs_to(&self, own_name: &str) {
        self.zip.belongs_to(own_name);
    }

    fn enter(&self, part: &str) {
        let member = self.member.borrow();
        match part {
            "" => self.zip.enter(&member),
            _ => self.zip.enter(&format!("{member}, {part}")),
        }
    }
}

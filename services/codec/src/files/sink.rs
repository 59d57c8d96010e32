//! Where a file's inputs go, and the notes on how it was read.

use super::error::FileError;
use meterflow_model::{Input, Invalid};
use std::ops::ControlFlow;

/// Takes each row with its line number, or the reason why it cannot be used.
pub type Sink<'a> = dyn FnMut(usize, Result<&Input<'_>, Invalid>) -> ControlFlow<()> + 'a;

/// Takes rows as a `Sink` does, in a reader of several stages. The last stage is `hand_over`.
pub type NextStage<'a> = dyn FnMut(usize, Result<&Input<'_>, Invalid>) -> Result<(), FileError> + 'a;

/// Hears how a file is being read.
pub trait Listener {
    /// A choice that the user should know of.
    fn note(&self, _message: &str) {}
    /// The lines and notes from here on are of this part of the file: a workbook's sheet, or a file in a zip.
    fn enter(&self, _part: &str) {}
    /// The part has rows of this station or meter, by its own name. It is said before the first row.
    fn belongs_to(&self, _own_name: &str) {}
    /// How far into the file, in bytes.
    fn progress(&self, _position: u64) {}
}

impl Listener for () {}

/// For a pass that only studies the file, so that no note is given twice.
pub const SILENT: &dyn Listener = &();

#[inline]
pub fn hand_over(sink: &mut Sink<'_>, line: usize, row: Result<&Input<'_>, Invalid>) -> Result<(), FileError> {
    match sink(line, row) {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(FileError::Stopped),
    }
}

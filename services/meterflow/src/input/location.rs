//! Where a row is: its file, its sheet or its file in a zip, and its line.

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What the lines are counted in. All its rows share it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    /// How many were read before it.
    position: usize,
    path: PathBuf,
    /// Empty for a file that has no parts.
    part: String,
}

impl Origin {
    pub fn new(position: usize, path: &Path, part: &str) -> Arc<Self> {
        Arc::new(Self { position, path: path.to_owned(), part: part.to_owned() })
    }

    pub fn is_part(&self) -> bool {
        !self.part.is_empty()
    }
}

impl Display for Origin {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.path.display())?;
        if self.is_part() {
            write!(formatter, ", {}", self.part)?;
        }
        Ok(())
    }
}

/// It borrows its origin, so that passing one with each row costs nothing.
#[derive(Debug, Clone, Copy)]
pub struct Location<'a> {
    pub origin: &'a Arc<Origin>,
    pub line: usize,
}

impl Location<'_> {
    pub fn keep(self) -> KeptLocation {
        KeptLocation { origin: self.origin.clone(), line: self.line }
    }
}

impl Display for Location<'_> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let before_line = if self.origin.is_part() { ", row " } else { ":" };
        write!(formatter, "{}{before_line}{}", self.origin, self.line)
    }
}

/// One that outlives its row. They sort in the order of reading.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeptLocation {
    pub origin: Arc<Origin>,
    pub line: usize,
}

impl KeptLocation {
    pub fn borrowed(&self) -> Location<'_> {
        Location { origin: &self.origin, line: self.line }
    }
}

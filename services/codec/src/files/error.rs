//! Why a file is refused, or one of its rows rejected.

use meterflow_model::Invalid;
use std::fmt::Display;

/// Of one file in a zip this is no fault, if another has such a row.
pub const NO_ROW_IS_KEPT: &str = "no row has the value that --where asks for";
/// Nor is this.
pub const NO_ROW_OF_STATION: &str = "no row is of the station that --station names";

/// The file as a whole cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("line {0}: {1}")]
    Refused(usize, Invalid),
    /// The sink wants no more.
    #[error("stopped")]
    Stopped,
}

impl FileError {
    pub(super) fn at_line(line: usize, cause: impl Display) -> Self {
        Self::Refused(line, Invalid::new(cause))
    }
}

/// Why a row gives nothing.
pub enum RowError {
    /// The other rows are still read.
    Rejected(Invalid),
    /// Reading ends at this row.
    File(FileError),
}

impl From<Invalid> for RowError {
    fn from(invalid: Invalid) -> Self {
        Self::Rejected(invalid)
    }
}

impl From<FileError> for RowError {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}

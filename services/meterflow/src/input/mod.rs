//! Reading the files and pipes that a command is given.

mod cause;
mod faults;
mod files;
mod location;
mod pipe;
mod read_ahead;

pub use faults::Faults;
pub use files::{RowCounts, open, read_all, read_all_from, read_reporting_to, read_text};
pub use location::KeptLocation;
pub use pipe::{Pipe, is_pipe};
pub use read_ahead::read_ahead;

//! Reading the files and pipes that a command is given.

mod files;
mod pipe;
mod read_ahead;

pub use files::{Location, RowCounts, open, read_all, read_all_from, read_text};
pub use pipe::{Pipe, is_pipe};
pub use read_ahead::read_ahead;

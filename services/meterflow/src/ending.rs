//! How a command ended, short of an error.

/// Its number is the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Done = 0,
    /// Some input was rejected or found wanting, or `--strict` met a held line, and the rest was dealt with.
    Partly = 3,
}

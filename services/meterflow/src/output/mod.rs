//! What a command prints: events as a table, CSV or JSON Lines, and notes and progress beside them.

pub mod columns;
mod csv;
mod printer;
mod round;
mod terminal;

pub use csv::Dialect;
pub use printer::{Format, Printer, TextOrJson, cell};
pub use round::{EventKind, RoundPrinter};
pub use terminal::{note, progress, stdout};

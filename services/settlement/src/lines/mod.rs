//! What settling gives: lines, lines that are held, and notices.

mod line;
mod output;
mod settlement;

pub use line::Line;
pub(crate) use line::{OwedBy, Portion, SharedBy};
pub(crate) use output::{DoubtedWindow, RuleOutput};
pub use settlement::{Hold, Settlement};

//! The way in: an input is refused, found to be known, or stored. A stored one marks its point for a round.

mod facts;
mod live;
mod outcome;
mod readings;
mod repeats;
mod replay;

pub use facts::check_close;
pub use outcome::{Applied, ApplyError};

pub(crate) use facts::FactIngest;
pub(crate) use readings::ReadingIngest;
pub(crate) use replay::replay_journal;

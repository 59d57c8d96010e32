//! Answers to questions about the points. Nothing here changes anything.
//!
//! What a point's readings show is metered when it is asked for, by the code that bills.

mod curve;
mod export;
mod held_lines;
mod irregularities;
mod profile;
mod queries;
mod status;

pub use curve::{Agreed, Curve, JudgedWindow};
pub use held_lines::HeldLineFinder;
pub use irregularities::Irregularity;
pub use profile::Profile;
pub use status::PointStatus;

pub(crate) use queries::Queries;

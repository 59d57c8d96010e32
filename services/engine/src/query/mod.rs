//! Answers to questions about the points. Nothing here changes anything.
//!
//! What a point's readings show is metered when it is asked for, by the code that bills.

mod curve;
mod export;
mod profile;
mod queries;
mod status;
mod stretches;

pub use curve::{Agreed, Curve, JudgedWindow};
pub use profile::Profile;
pub use status::PointStatus;
pub use stretches::Stretch;

pub(crate) use queries::Queries;

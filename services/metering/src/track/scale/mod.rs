//! Another scale or unit: the level and the pace of a register change at once, by about the same factor.
//!
//! 5,243.0 and 5,243.3, then 52,436 and 52,439: both are ten times what they were. If the old track comes back, the
//! values between are ignored. Until then their time is unmeasured, unless a `register_scale` gives the factor.

mod factor;
mod search;
mod sections;
mod stated;

pub use search::ScaleSearch;
pub use stated::StatedScales;

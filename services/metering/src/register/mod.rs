//! What tracking and proof both ask about one register: its values and spans, its limits, its step, its witnesses.

mod limits;
mod plausibility;
mod span;
mod steps;
mod track;
mod value;
mod witnesses;

pub use limits::RegisterLimits;
pub use plausibility::Plausibility;
pub use span::{Span, amount_of, amount_within, interval_of, longest_evidence, positions_in};
pub use steps::{COARSE_STEP_PERCENT, Steps, flicker_step};
pub use track::{FaultRun, Suspect, Track};
pub use value::RegisterValue;
pub use witnesses::{Testimony, Witnesses};

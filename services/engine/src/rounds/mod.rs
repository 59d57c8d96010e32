//! A round visits every point that needs it, one at a time.
//!
//! `schedule` picks the points. A `visit` only reads: it meters the point's `months`, publishes what changed in them
//! (`measure`), and settles the stale periods again (`revise`). All that it finds is kept in a `visit_result`, which
//! `apply_visit` then makes real. So visits can run side by side, and one that fails leaves nothing half done.

mod schedule;
mod staleness;

mod apply_visit;
mod visit;
mod visit_result;

// Metering a point's months.
mod effects;
mod months;
mod survey;

// Publishing what was measured.
mod measure;
mod measurement;
mod month_signals;

// Revising what was billed.
mod events;
mod period_signals;
mod placement;
mod revise;

// After a visit.
mod gaps;
mod seal;

pub use schedule::Round;

pub(crate) use apply_visit::VisitApplier;
pub(crate) use measurement::measurements;
pub(crate) use months::MeteredMonths;
pub(crate) use schedule::Schedule;
pub(crate) use staleness::may_be_stale;
pub(crate) use visit::Visitor;
pub(crate) use visit_result::Visit;

//! Paths and names that a release made public, kept so that programs written against it still compile.

/// Those of `meterflow_codec::files`.
pub mod files {
    pub use crate::files::options::IntervalStamp as Stamped;
    pub use crate::files::values::number::DecimalMark as Mark;
}

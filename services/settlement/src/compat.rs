//! Paths and names that a release made public, kept so that programs written against it still compile.

pub use meterflow_statement as statement;

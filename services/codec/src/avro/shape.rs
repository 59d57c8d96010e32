//! A schema's types, reduced to what reading and writing need.

use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Null,
    Boolean,
    /// An `int` or a `long`.
    Integer,
    Float,
    Double,
    Text,
    /// Of any length, or of a fixed one.
    Bytes(Option<usize>),
    Decimal {
        /// The number of its decimals.
        scale: i32,
        /// The number of its bytes, if that is fixed.
        size: Option<usize>,
    },
    Date,
    /// With so many ticks in a millisecond.
    Timestamp(i64),
    /// The same, on the clock of a zone that it does not name.
    LocalTimestamp(i64),
    /// A number that is marked as a time and names no instant, such as a time of day.
    ClockCount,
    Enum(Arc<[String]>),
    Array(Arc<Shape>),
    Map(Arc<Shape>),
    Union(Arc<[Shape]>),
    /// Its fields, each with its name.
    Record(Arc<[(String, Shape)]>),
}

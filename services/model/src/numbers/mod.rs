//! The numbers, in the order that a value passes through them. None is a float.
//!
//! A reading's value is a `Fixed`, and a fact's is a `quantity`. Rules calculate with both as `Exact` fractions, and
//! round once, to `Money`.

pub mod exact;
pub mod fixed;
pub mod money;
pub mod quantity;
mod small_fraction;

//! The partition's side of a request: a `query` comes, `lookup` finds what it asks for, and an `answer` goes back.

pub mod answer;
mod lookup;
pub mod query;

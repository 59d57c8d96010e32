//! What several commands ask of the topics and the workers.

mod read;
mod wait;

pub use read::{end_offsets, read_billing, read_billing_since, read_each};
pub use wait::wait_until_settled;

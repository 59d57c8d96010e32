//! What several commands ask of the topics and the workers.

mod held;
mod read;
mod wait;

pub use held::read_held_lines;
pub use read::{end_offsets, read_billing, read_billing_since, read_each};
pub use wait::wait_until_settled;

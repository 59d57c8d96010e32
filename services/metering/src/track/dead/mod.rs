//! A register that stands still: the building is idle, or the register has stalled, or it is dead.

mod draws;
mod standstills;

pub use draws::SHORTEST_DRAW;
pub use standstills::examine_standstills;

//! Watches the newest readings for a quarter-hour that nears the contracted capacity.
//!
//! It passes over a rise that the readings before it put in doubt, as `proof` would. It cannot see what comes next,
//! so it may still take a spike for load. That costs a signal, never money.
//!
//! [`Load::watch`] is the way in. Each channel has a [`Trail`], each point a [`Load`], and the engine stores every
//! field of both as a number.

mod capacity;
mod load;
mod past;
mod trail;
mod watch;

pub use capacity::{Capacity, Level};
pub use load::{Alarm, Load};
pub use past::Past;
pub use trail::Trail;

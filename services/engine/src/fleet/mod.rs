//! What the engine keeps in memory of each point, and how that is saved.

mod causes;
mod channel;
mod checkpoint;
mod point;
mod points;
mod record;
mod wait;
mod watch;

pub use checkpoint::Activity;

pub(crate) use causes::Causes;
pub(crate) use channel::Channel;
pub(crate) use checkpoint::Checkpoints;
pub(crate) use point::{ChannelIndex, Point, PointUpdate};
pub(crate) use points::{Fleet, PointIndex};
pub(crate) use record::{ExcessLoss, Sealed, Settled, Surveyed};
pub(crate) use wait::Wait;

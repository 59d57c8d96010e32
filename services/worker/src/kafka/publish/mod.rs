//! Sends readings and facts to their topics, and waits out an absence of the brokers or the registry.

mod outage;
mod patience;
mod publisher;

pub use patience::Patience;
pub use publisher::Publisher;

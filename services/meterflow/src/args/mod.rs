//! The flags that several commands share.

mod files;
mod http;
mod kafka;
mod one_of;
mod secret;
mod source;
mod topics;

pub use files::FileArgs;
pub use http::HttpArgs;
pub use kafka::KafkaArgs;
pub(crate) use one_of::one_of;
pub use source::SourceArgs;
pub use topics::TopicArgs;

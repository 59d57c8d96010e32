//! The values of Kafka records: JSON, or Avro in its single-object encoding or in Confluent's framing.

pub mod decoder;
pub mod encoder;
pub mod framing;
pub mod rejected;

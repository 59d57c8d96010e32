//! The settings of topics that a command creates.

use meterflow_worker::kafka::{Override, TopicSettings};

#[derive(clap::Args)]
pub struct TopicArgs {
    /// Copies of each partition [default: 3, or as many as there are brokers]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(1..=100))]
    replicas: Option<i32>,
    /// Let the readings topic expire after so many days, even if it exists. `audit` then needs a backup [default: never]
    #[arg(long, value_name = "DAYS", value_parser = clap::value_parser!(i64).range(1..))]
    readings_days: Option<i64>,
    /// A setting for all topics or for one, such as changelog:segment.ms=14400000, even if they exist. No VALUE leaves it to the cluster
    #[arg(long = "topic-config", value_name = "[TOPIC:]KEY=VALUE", value_delimiter = ';')]
    pub overrides: Vec<Override>,
}

impl TopicArgs {
    pub fn with_partitions(&self, partitions: Option<i32>) -> TopicSettings {
        TopicSettings { partitions, replicas: self.replicas, readings_days: self.readings_days }
    }
}

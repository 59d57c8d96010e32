//! How a command reaches Kafka and the schema registry.

use super::secret::{secret, secret_in_file};
use crate::config;
use anyhow::{Context, Result};
use clap::Args;
use meterflow_codec::{Decoder, Encoder, Encoding, Registry};
use meterflow_worker::kafka::{Cluster, Kafka};
use std::sync::Arc;

const DEFAULT_BROKERS: &str = "127.0.0.1:9092";

/// A key of librdkafka's, and its value.
type Setting = (String, String);

#[derive(Args, Clone)]
#[command(next_help_heading = "Kafka")]
pub struct KafkaArgs {
    /// Bootstrap servers [default: 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT,...")]
    pub brokers: Option<String>,
    /// What the names of the topics and of the consumer group start with
    #[arg(long, default_value = "meterflow", value_parser = prefix)]
    pub prefix: String,
    /// A librdkafka setting. KEY.file=PATH reads the value from a file; METERFLOW_KAFKA_SASL_PASSWORD sets sasl.password
    #[arg(short = 'X', long = "set", value_name = "KEY=VALUE")]
    pub settings: Vec<String>,
    /// A registry with Confluent's API. Avro is then written in Confluent's framing
    #[arg(long, value_name = "URL")]
    schema_registry: Option<String>,
    /// USER:PASSWORD or a bearer token for the registry; @PATH reads it from a file
    #[arg(long, value_name = "SECRET")]
    schema_registry_auth: Option<String>,
}

fn prefix(text: &str) -> Result<String, String> {
    let is_legal = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
    if (1..=200).contains(&text.len()) && text.chars().all(is_legal) {
        Ok(text.to_owned())
    } else {
        Err("a prefix has up to 200 letters, digits, dots, underscores and hyphens".into())
    }
}

impl KafkaArgs {
    pub fn kafka(&self) -> Result<Kafka> {
        let brokers = self.brokers.as_deref().unwrap_or(DEFAULT_BROKERS).to_owned();
        Ok(Kafka { brokers, prefix: self.prefix.clone(), settings: self.all_settings()? })
    }

    /// A later one overrides an earlier one: first the file's, then the variables', then the flags'.
    fn all_settings(&self) -> Result<Vec<Setting>> {
        let mut settings = Vec::new();
        for (key, value) in config::kafka_settings().into_iter().chain(settings_in_variables()) {
            settings.push(with_file_read(&key, &value)?);
        }
        for flag in &self.settings {
            // The message does not repeat the flag, which may be a secret.
            let (key, value) =
                flag.split_once('=').with_context(|| format!("{}: -X takes KEY=VALUE", config::name_of("--set")))?;
            settings.push(with_file_read(key, value)?);
        }
        Ok(settings)
    }

    pub fn cluster(&self) -> Result<Cluster> {
        Cluster::new(&self.kafka()?)
    }

    pub fn encoder(&self, encoding: Encoding) -> Result<Encoder> {
        Ok(Encoder::new(encoding).with_registry(self.registry()?, &self.prefix))
    }

    pub fn decoder(&self) -> Result<Decoder> {
        Ok(Decoder::new(config::gateway()?, self.registry()?))
    }

    fn registry(&self) -> Result<Option<Arc<Registry>>> {
        let Some(url) = &self.schema_registry else { return Ok(None) };
        let auth = self
            .schema_registry_auth
            .as_deref()
            .map(secret)
            .transpose()
            .context(config::name_of("--schema-registry-auth"))?;
        Ok(Some(Arc::new(Registry::new(url, auth).context(config::name_of("--schema-registry"))?)))
    }
}

fn settings_in_variables() -> impl Iterator<Item = Setting> {
    std::env::vars_os().filter_map(|(name, value)| {
        let key = config::kafka_key_of(name.to_str()?)?;
        Some((key, value.into_string().ok()?))
    })
}

/// `KEY.file=PATH` stands for `KEY` with what that file holds.
fn with_file_read(key: &str, value: &str) -> Result<Setting> {
    match key.strip_suffix(".file") {
        Some(key) => Ok((key.to_owned(), secret_in_file(value.as_ref())?)),
        None => Ok((key.to_owned(), value.to_owned())),
    }
}

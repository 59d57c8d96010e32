//! The commands, and the flags that several of them share.

use crate::commands::*;
use anyhow::{Context, Result};
use clap::{Args, CommandFactory, Parser, Subcommand};
use meterflow_codec::{Decoder, Encoder, Encoding, Registry};
use meterflow_console::Access;
use meterflow_worker::kafka::{Kafka, Probe};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;

/// Turns heat and gas meter telemetry into exact, explained charges.
#[derive(Parser)]
#[command(
    name = "meterflow",
    version,
    after_help = "Exit status: 0 done, 1 error, 2 wrong usage, 3 some input was rejected."
)]
pub struct Cli {
    /// A TOML file with a value for any flag
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Settle a built-in, synthetic year and show the result
    Demo(demo::Args),
    /// Settle files, with no broker, and print billing events
    Settle(settle::Args),
    /// Show the evidence for a line
    Explain(explain::Args),
    /// Print a customer's month or year
    Statement(statement::Args),
    /// Validate facts and terms without settling
    Check(check::Args),
    /// List the sets of terms, or print one
    Terms(terms::Args),
    /// Turn a foreign export, or weather, into JSON Lines
    Import(import::Args),
    /// Make a seeded SCADA feed, as history or live
    Simulate(simulate::Args),
    /// Manage the topics
    #[command(subcommand)]
    Topics(topics::Command),
    /// Run the stream processor
    Worker(worker::Args),
    /// Send readings and facts to their topics
    Publish(publish::Args),
    /// Close every period that ends by a date
    Close(close::Args),
    /// Settle every closed period again under this version's rules, and publish the differences
    Resettle(resettle::Args),
    /// Print the committed events of a topic
    Events(events::Args),
    /// Send rejected records again, mended or as they were
    Resend(resend::Args),
    /// Settle the input topics afresh, and compare the billing topic line by line
    Audit(audit::Args),
    /// Save one consistent cut of the state, the facts and the billing events
    Backup(backup::Args),
    /// Make topics from a backup, under any prefix or on another cluster
    Restore(restore::Args),
    /// Serve the evidence page and the API from a folder that `settle --state` wrote
    Serve(serve::Args),
    /// Print shell completions, the man page or the reference of settings
    Manual(manual::Args),
}

/// The command line, with an environment variable for every flag.
pub fn command() -> clap::Command {
    fn with_variables(command: clap::Command) -> clap::Command {
        let named = command.mut_args(|arg| {
            let takes_values = arg.get_action().takes_values();
            match arg.get_long().map(|long| format!("METERFLOW_{}", long.to_uppercase().replace('-', "_"))) {
                Some(variable) => arg.env(variable).hide_env_values(true).ignore_case(takes_values),
                None => arg,
            }
        });
        named.mut_subcommands(with_variables)
    }
    with_variables(Cli::command())
}

const KAFKA_VARIABLES: &str = "METERFLOW_KAFKA_";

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
    let is_legal =
        (1..=200).contains(&text.len()) && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    is_legal
        .then(|| text.to_owned())
        .ok_or_else(|| "a prefix has up to 200 letters, digits, dots, underscores and hyphens".into())
}

impl KafkaArgs {
    pub fn kafka(&self) -> Result<Kafka> {
        let variables = std::env::vars_os().filter_map(|(name, value)| {
            Some((
                name.to_str()?.strip_prefix(KAFKA_VARIABLES)?.to_lowercase().replace('_', "."),
                value.into_string().ok()?,
            ))
        });
        // The message does not repeat the flag, which may be a secret.
        let flags = self.settings.iter().map(|setting| setting.split_once('=').context("-X takes KEY=VALUE"));
        let flags = flags.map(|setting| setting.map(|(key, value)| (key.to_owned(), value.to_owned())));
        let all = crate::config::kafka_settings().into_iter().chain(variables).map(Ok).chain(flags);
        let settings = all.map(|setting| {
            let (key, value) = setting?;
            let Some(key) = key.strip_suffix(".file") else { return Ok((key, value)) };
            Ok((key.to_owned(), secret_from(value.as_ref())?))
        });
        let brokers = self.brokers.clone().unwrap_or("127.0.0.1:9092".into());
        Ok(Kafka { brokers, prefix: self.prefix.clone(), settings: settings.collect::<Result<_>>()? })
    }

    pub fn probe(&self) -> Result<Probe> {
        self.kafka()?.probe()
    }

    pub fn encoder(&self, encoding: Encoding) -> Result<Encoder> {
        Ok(Encoder::new(encoding).with_registry(self.registry()?, &self.prefix))
    }

    pub fn decoder(&self) -> Result<Decoder> {
        Ok(Decoder::new(crate::config::gateway()?, self.registry()?))
    }

    fn registry(&self) -> Result<Option<Arc<Registry>>> {
        let Some(url) = &self.schema_registry else { return Ok(None) };
        Ok(Some(Arc::new(Registry::new(url, self.schema_registry_auth.as_deref().map(secret).transpose()?)?)))
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "HTTP")]
pub struct HttpArgs {
    /// Where to serve HTTP. Any address but loopback needs --token or --no-auth
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:9464")]
    listen: String,
    /// The bearer token that the API and /metrics require; @PATH reads it from a file
    #[arg(long, value_name = "SECRET")]
    token: Option<String>,
    /// Let anyone who can reach the address read
    #[arg(long)]
    no_auth: bool,
}

impl HttpArgs {
    pub fn address(&self) -> Result<SocketAddr> {
        let first = self.listen.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
        first.with_context(|| format!("`{}` is not an address such as 127.0.0.1:9464", self.listen))
    }

    pub fn access(&self) -> Result<Access> {
        Ok(match self.token.as_deref().map(secret).transpose()? {
            Some(token) if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) => {
                anyhow::bail!("the token must be printable ASCII with no spaces, and not empty")
            }
            Some(token) => Access::Token(token),
            None if self.no_auth => Access::Anyone,
            None => Access::Loopback,
        })
    }
}

fn secret(given: &str) -> Result<String> {
    given.strip_prefix('@').map_or(Ok(given.to_owned()), |path| secret_from(path.as_ref()))
}

fn secret_from(path: &std::path::Path) -> Result<String> {
    let secret =
        std::fs::read_to_string(path).with_context(|| format!("cannot read the secret in {}", path.display()))?;
    Ok(secret.trim_end_matches(['\r', '\n']).to_owned())
}

/// Parses one of a `words!` enum's values, and lists them in the help.
macro_rules! one_of {
    ($kind:ty) => {
        clap::builder::TypedValueParser::try_map(
            clap::builder::PossibleValuesParser::new(<$kind>::ALL.iter().map(|value| value.name())),
            |word| word.parse::<$kind>(),
        )
    };
}
pub(crate) use one_of;

//! Remembers which settings came from the file or from a variable, so that a message blames no flag that was never given.

use super::file::{self, FileValue};
use anyhow::Result;
use clap::builder::{FalseyValueParser, ValueParser};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use meterflow_model::invalid::{printable, quoted};
use serde_json::Value;
use std::error::Error;
use std::sync::OnceLock;

const KAFKA_VARIABLE_PREFIX: &str = "METERFLOW_KAFKA_";
/// A shorter value could be in any message by chance.
const LEAST_TELLING_BYTES: usize = 3;

static SETTINGS: OnceLock<Vec<Setting>> = OnceLock::new();

/// One that is in force, and was not given on the command line.
struct Setting {
    /// Such as `--until`, or a key of librdkafka's.
    flag: String,
    values: Vec<String>,
    /// Such as "office.toml:2: setting `until`", or a variable's name.
    source: String,
    /// Why the file's value cannot be the flag's, whatever it says.
    wrong_type: Option<&'static str>,
}

/// Parses the arguments, with the variables and the file. Wrong usage ends the process.
pub fn parse(command: Command) -> Result<ArgMatches> {
    let command = file::with_file_values(command)?;
    let parsed = command.clone().try_get_matches();
    let settings = SETTINGS.get_or_init(|| match &parsed {
        Ok(matches) => settings_in(&command, matches),
        Err(_) => settings_unchecked(&command),
    });
    for setting in settings {
        if let Some(cause) = setting.wrong_type {
            refuse(setting, cause);
        }
    }
    match parsed {
        Ok(matches) => Ok(matches),
        Err(error) => match settings.iter().find(|setting| is_about(&error, setting)) {
            Some(setting) => refuse(setting, &cause_of(&error)),
            None => error.exit(),
        },
    }
}

/// What a message calls a flag such as `--charset`: its place in the file, its variable, or else the flag itself.
pub fn name_of(flag: &str) -> String {
    let setting = SETTINGS.get().into_iter().flatten().find(|setting| setting.flag == flag);
    setting.map_or(flag, |setting| &setting.source).to_owned()
}

/// Adds the source of each setting whose flag or value an error's message has.
pub fn with_sources(message: &str) -> String {
    let settings = SETTINGS.get().into_iter().flatten();
    let meant = settings.filter(|setting| setting.is_in(message) && !message.contains(&setting.source));
    let sources: Vec<&str> = meant.map(|setting| setting.source.as_str()).collect();
    if sources.is_empty() { message.to_owned() } else { format!("{message} (see {})", sources.join("; ")) }
}

/// The key of librdkafka's that a variable sets, if any.
pub fn kafka_key_of(variable: &str) -> Option<String> {
    Some(variable.strip_prefix(KAFKA_VARIABLE_PREFIX)?.to_lowercase().replace('_', "."))
}

impl Setting {
    fn is_in(&self, message: &str) -> bool {
        let telling_values = self.values.iter().filter(|value| value.len() >= LEAST_TELLING_BYTES);
        telling_values.chain([&self.flag]).any(|text| has_as_a_whole(message, text))
    }
}

fn has_as_a_whole(message: &str, text: &str) -> bool {
    let joins = |letter: char| letter.is_alphanumeric() || "-_".contains(letter);
    message.match_indices(text).any(|(start, _)| {
        let before = &message[..start];
        let after = &message[start + text.len()..];
        !before.ends_with(joins) && !before.ends_with('.') && !after.starts_with(joins)
    })
}

/// Arguments that have failed are parsed again with any value allowed, to learn where each came from.
fn settings_unchecked(command: &Command) -> Vec<Setting> {
    match allowing_any_value(command.clone()).try_get_matches() {
        Ok(matches) => settings_in(command, &matches),
        Err(_) => Vec::new(),
    }
}

fn allowing_any_value(command: Command) -> Command {
    let allow_any = |arg: Arg| {
        let parser =
            if arg.get_action().takes_values() { ValueParser::os_string() } else { FalseyValueParser::new().into() };
        arg.value_parser(parser)
    };
    command.ignore_errors(true).mut_args(allow_any).mut_subcommands(allowing_any_value)
}

fn settings_in(mut command: &Command, mut matches: &ArgMatches) -> Vec<Setting> {
    let mut path = Vec::new();
    while let Some((name, inner_matches)) = matches.subcommand()
        && let Some(inner) = command.find_subcommand(name)
    {
        path.push(name);
        command = inner;
        matches = inner_matches;
    }
    let of_flags = command.get_arguments().filter_map(|arg| setting_of(arg, matches, &path));
    of_flags.chain(kafka_settings()).collect()
}

/// `path` has the names of the command and of those above it.
fn setting_of(arg: &Arg, matches: &ArgMatches, path: &[&str]) -> Option<Setting> {
    let id = arg.get_id().as_str();
    let long = arg.get_long()?;
    let (source, wrong_type) = match matches.value_source(id) {
        Some(ValueSource::CommandLine) => return None,
        Some(ValueSource::EnvVariable) => (arg.get_env()?.to_string_lossy().into_owned(), None),
        _ => {
            let FileValue { value, source } = file::value_of(long, path)?;
            (source, wrong_type(arg, value))
        }
    };
    let given = matches.get_raw(id).filter(|_| arg.get_action().takes_values());
    let values = given.into_iter().flatten().map(|value| value.to_string_lossy().into_owned()).collect();
    Some(Setting { flag: format!("--{long}"), values, source, wrong_type })
}

fn wrong_type(arg: &Arg, value: &Value) -> Option<&'static str> {
    let takes_a_list = matches!(arg.get_action(), ArgAction::Append);
    match value {
        Value::Bool(_) if arg.get_action().takes_values() => Some("it takes a value, and not true or false"),
        Value::Array(items) if !takes_a_list && items.len() != 1 => Some("it takes one value, and not a list"),
        Value::Array(items) if items.iter().any(|item| item.is_array() || item.is_object()) => {
            Some("its list takes texts, and no lists or tables")
        }
        _ => None,
    }
}

/// librdkafka's messages name the key. The value may be a secret, and is not looked for.
fn kafka_settings() -> impl Iterator<Item = Setting> {
    let in_file = file::kafka_settings().into_iter().filter_map(|(key, _)| Some((file::source_of_kafka(&key)?, key)));
    let variables = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    let in_variables = variables.filter_map(|name| kafka_key_of(&name).map(|key| (name, key)));
    in_file.chain(in_variables).map(|(source, flag)| Setting { flag, values: Vec::new(), source, wrong_type: None })
}

fn is_about(error: &clap::Error, setting: &Setting) -> bool {
    let is_of_a_value = matches!(error.kind(), ErrorKind::InvalidValue | ErrorKind::ValueValidation);
    let Some(ContextValue::String(usage)) = error.get(ContextKind::InvalidArg) else { return false };
    is_of_a_value && usage.split(' ').next() == Some(&setting.flag)
}

fn cause_of(error: &clap::Error) -> String {
    let value = quoted(&error.get(ContextKind::InvalidValue).map(ToString::to_string).unwrap_or_default());
    match (error.get(ContextKind::ValidValue), error.source()) {
        (Some(ContextValue::Strings(valid)), _) if !valid.is_empty() => {
            format!("{value} is none of {}", valid.join(", "))
        }
        (_, Some(cause)) if cause.to_string().contains(&value) => cause.to_string(),
        (_, Some(cause)) => format!("{value} is not valid: {cause}"),
        (_, None) => "it needs a value".to_owned(),
    }
}

fn refuse(setting: &Setting, cause: &str) -> ! {
    let message = printable(&format!("{}: {cause}", setting.source));
    clap::Error::raw(ErrorKind::InvalidValue, format!("{message}\n")).exit()
}

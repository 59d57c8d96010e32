//! Gives every flag a place in a TOML file. A flag stands over its variable, and that over the file.
//!
//! A key at the top is for every command that has the flag; one under `[worker]` is for that command alone.

use crate::cli::{Cli, command};
use anyhow::{Result, anyhow, bail};
use clap::{Command, FromArgMatches};
use meterflow_codec::Gateway;
use meterflow_model::Invalid;
use meterflow_model::invalid::unknown;
use meterflow_model::toml_text::Document;
use serde_json::{Map, Value};
use std::path::PathBuf;
use std::sync::OnceLock;

/// Tables that are not commands.
const SECTIONS: [&str; 2] = ["kafka", "gateway"];

static FILE: OnceLock<Map<String, Value>> = OnceLock::new();

pub fn parse() -> Result<Cli> {
    let mut command = command();
    if let Some(path) = config_path() {
        let text = crate::inputs::read_text(&path)?;
        let document =
            Document::parse(&text).map_err(|(line, invalid)| anyhow!("{}:{line}: {invalid}", path.display()))?;
        if let Some((key, cause)) = stranger(&command, &document.root, "") {
            bail!("{}:{}: {cause}", path.display(), document.line(&key));
        }
        if let Some(Err(invalid)) = document.root.get("gateway").map(Invalid::parse::<Gateway>) {
            bail!(
                "{}:{}: {invalid}",
                path.display(),
                document.line(&format!("gateway.{}", invalid.field.as_deref().unwrap_or_default()))
            );
        }
        command = with_defaults(command, &[&document.root]);
        FILE.get_or_init(|| document.root);
    }
    Ok(Cli::from_arg_matches(&command.get_matches())?)
}

fn config_path() -> Option<PathBuf> {
    let mut arguments = std::env::args_os().take_while(|argument| argument != "--");
    while let Some(argument) = arguments.next() {
        match argument.to_str().and_then(|text| text.strip_prefix("--config")) {
            Some("") => return arguments.next().map(PathBuf::from),
            Some(rest) if rest.starts_with('=') => return Some(rest[1..].into()),
            _ => {}
        }
    }
    std::env::var_os("METERFLOW_CONFIG").map(PathBuf::from)
}

fn flags(command: &Command) -> Vec<String> {
    let own = command.get_arguments().filter_map(|arg| Some(arg.get_long()?.replace('-', "_")));
    own.chain(command.get_subcommands().flat_map(flags)).collect()
}

/// The first key that means nothing, with its path.
fn stranger(command: &Command, table: &Map<String, Value>, path: &str) -> Option<(String, String)> {
    let known = flags(command);
    table.iter().find_map(|(key, value)| match (value.as_object(), command.find_subcommand(key)) {
        (Some(_), _) if path.is_empty() && SECTIONS.contains(&key.as_str()) => None,
        (Some(inner), Some(subcommand)) => stranger(subcommand, inner, &format!("{path}{key}.")),
        (Some(_), None) => Some((
            format!("{path}{key}"),
            unknown("section", key, command.get_subcommands().map(Command::get_name).chain(SECTIONS)),
        )),
        (None, _) if known.contains(&key.replace('-', "_")) => None,
        (None, _) => Some((format!("{path}{key}"), unknown("setting", key, known.iter().map(String::as_str)))),
    })
}

/// `tables` run from the top of the file to the command's own.
fn with_defaults(command: Command, tables: &[&Map<String, Value>]) -> Command {
    let command = command.mut_args(|arg| {
        let names = arg.get_long().map(|long| [long.to_owned(), long.replace('-', "_")]).unwrap_or_default();
        // A value from the file may be a secret. A flag that is only on or off shows none.
        let hides_default = arg.get_action().takes_values();
        match tables
            .iter()
            .rev()
            .find_map(|table| names.iter().find_map(|name| table.get(name).filter(|value| !value.is_object())))
        {
            Some(Value::Array(values)) => {
                arg.default_values(values.iter().map(text)).required(false).hide_default_value(hides_default)
            }
            Some(value) => arg.default_value(text(value)).required(false).hide_default_value(hides_default),
            None => arg,
        }
    });
    command.mut_subcommands(|subcommand| {
        let own = tables.last().and_then(|table| table.get(subcommand.get_name())?.as_object());
        with_defaults(subcommand, &[tables, own.as_slice()].concat())
    })
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub fn gateway() -> Result<Gateway> {
    Ok(section("gateway").map(Invalid::parse).transpose()?.unwrap_or_default())
}

fn section(name: &str) -> Option<&'static Value> {
    FILE.get()?.get(name)
}

/// The `[kafka]` table. TOML reads `sasl.username` as nested tables, so they are joined again.
pub fn kafka_settings() -> Vec<(String, String)> {
    fn flatten(key: String, value: &Value) -> Vec<(String, String)> {
        match value.as_object() {
            Some(table) => table.iter().flat_map(|(name, inner)| flatten(format!("{key}.{name}"), inner)).collect(),
            None => vec![(key.trim_start_matches('.').to_owned(), text(value))],
        }
    }
    section("kafka").map(|table| flatten(String::new(), table)).unwrap_or_default()
}

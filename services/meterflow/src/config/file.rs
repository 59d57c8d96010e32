//! Gives every flag a place in a TOML file.
//!
//! A key at the top is for every command that has the flag; one under `[worker]` is for that command alone.

use crate::input::read_text;
use anyhow::{Context, Result, anyhow};
use clap::{Arg, ArgAction, Command};
use meterflow_codec::Gateway;
use meterflow_model::Invalid;
use meterflow_model::invalid::{quoted, unknown};
use meterflow_model::toml_text::Document;
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

type Table = Map<String, Value>;

/// The tables that are not commands.
const KAFKA: &str = "kafka";
const GATEWAY: &str = "gateway";
const SECTIONS: [&str; 2] = [KAFKA, GATEWAY];

const PATH_VARIABLE: &str = "METERFLOW_CONFIG";

static FILE: OnceLock<File> = OnceLock::new();

struct File {
    path: PathBuf,
    document: Document,
}

impl File {
    /// `parents` are the names of the tables around the key.
    fn source_of(&self, parents: &[&str], key: &str) -> String {
        let line = self.document.line(&[parents, &[key]].concat().join("."));
        format!("{}:{line}: setting {}", self.path.display(), quoted(key))
    }
}

/// What the file gives a flag.
pub struct FileValue {
    pub value: &'static Value,
    /// Its file, line and key, for a message.
    pub source: String,
}

/// Reads the file, if one is named, and makes its values the defaults of their flags.
pub fn with_file_values(command: Command) -> Result<Command> {
    let (path, text) = if let Some(path) = path_in_arguments() {
        let text = read_text(&path)?;
        (path, text)
    } else if let Some(path) = std::env::var_os(PATH_VARIABLE) {
        let text = read_text(path.as_ref()).context(PATH_VARIABLE)?;
        (path.into(), text)
    } else {
        return Ok(command);
    };
    let document = parse_checked(&path, &text, &command)?;
    FILE.get_or_init(|| File { path, document });
    Ok(with_defaults(command, &[]))
}

/// The file is needed before clap can parse the arguments, so its flag is found here.
fn path_in_arguments() -> Option<PathBuf> {
    let mut arguments = std::env::args_os().take_while(|argument| argument != "--");
    while let Some(argument) = arguments.next() {
        match argument.to_str().and_then(|text| text.strip_prefix("--config")) {
            Some("") => return arguments.next().map(PathBuf::from),
            Some(rest) if rest.starts_with('=') => return Some(rest[1..].into()),
            _ => {}
        }
    }
    None
}

fn parse_checked(path: &Path, text: &str, command: &Command) -> Result<Document> {
    let error_at = |line: usize, cause: String| anyhow!("{}:{line}: {cause}", path.display());
    let document = Document::parse(text).map_err(|(line, invalid)| error_at(line, invalid.to_string()))?;
    if let Err(UnknownKey { dotted, cause }) = check_keys(command, &document.root, "") {
        return Err(error_at(document.line(&dotted), cause));
    }
    if let Some(Err(invalid)) = document.root.get(GATEWAY).map(Invalid::parse::<Gateway>) {
        let dotted = format!("{GATEWAY}.{}", invalid.field.as_deref().unwrap_or_default());
        return Err(error_at(document.line(&dotted), invalid.to_string()));
    }
    Ok(document)
}

struct UnknownKey {
    dotted: String,
    cause: String,
}

/// `parents` are the names of the tables around this one, each with its dot.
fn check_keys(command: &Command, table: &Table, parents: &str) -> Result<(), UnknownKey> {
    let flags = flag_keys(command);
    for (key, value) in table {
        let dotted = format!("{parents}{key}");
        let Some(inner) = value.as_object() else {
            if flags.contains(&key.replace('-', "_")) {
                continue;
            }
            return Err(UnknownKey { dotted, cause: unknown("setting", key, flags.iter().map(String::as_str)) });
        };
        if parents.is_empty() && SECTIONS.contains(&key.as_str()) {
            continue;
        }
        let Some(subcommand) = command.find_subcommand(key) else {
            let sections = command.get_subcommands().map(Command::get_name).chain(SECTIONS);
            return Err(UnknownKey { dotted, cause: unknown("section", key, sections) });
        };
        check_keys(subcommand, inner, &format!("{dotted}."))?;
    }
    Ok(())
}

/// The keys of a command's flags, and of those of the commands below it.
fn flag_keys(command: &Command) -> Vec<String> {
    let own = command.get_arguments().filter_map(Arg::get_long).map(|long| long.replace('-', "_"));
    own.chain(command.get_subcommands().flat_map(flag_keys)).collect()
}

/// `path` has the names of the command and of those above it.
fn with_defaults(command: Command, path: &[&str]) -> Command {
    command.mut_args(|arg| with_default(arg, path)).mut_subcommands(|subcommand| {
        let name = subcommand.get_name().to_owned();
        with_defaults(subcommand, &[path, &[&name]].concat())
    })
}

fn with_default(arg: Arg, path: &[&str]) -> Arg {
    let Some(FileValue { value, .. }) = arg.get_long().and_then(|long| value_of(long, path)) else { return arg };
    // A value from the file may be a secret. A flag that is only on or off shows none.
    let hides_default = arg.get_action().takes_values();
    let takes_a_list = matches!(arg.get_action(), ArgAction::Append);
    let arg = match value {
        Value::Array(values) if takes_a_list || values.len() == 1 => arg.default_values(values.iter().map(text)),
        value => arg.default_value(text(value)),
    };
    arg.required(false).hide_default_value(hides_default)
}

/// The innermost table that has the flag decides. `path` has the names of the command and of those above it.
pub fn value_of(long: &str, path: &[&str]) -> Option<FileValue> {
    let file = FILE.get()?;
    for depth in (0..=path.len()).rev() {
        let parents = &path[..depth];
        let table = parents.iter().try_fold(&file.document.root, |table, name| table.get(*name)?.as_object());
        for key in [long, &long.replace('-', "_")] {
            if let Some(value) = table.and_then(|table| table.get(key))
                && !value.is_object()
            {
                return Some(FileValue { value, source: file.source_of(parents, key) });
            }
        }
    }
    None
}

/// Of a key in the `[kafka]` table.
pub fn source_of_kafka(key: &str) -> Option<String> {
    Some(FILE.get()?.source_of(&[KAFKA], key))
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn section(name: &str) -> Option<&'static Value> {
    FILE.get()?.document.root.get(name)
}

pub fn gateway() -> Result<Gateway> {
    match section(GATEWAY) {
        Some(table) => Ok(Invalid::parse(table)?),
        None => Ok(Gateway::default()),
    }
}

/// The `[kafka]` table. TOML reads `sasl.username` as nested tables, so they are joined again.
pub fn kafka_settings() -> Vec<(String, String)> {
    fn flatten(key: String, value: &Value) -> Vec<(String, String)> {
        match value.as_object() {
            Some(table) => table.iter().flat_map(|(name, inner)| flatten(format!("{key}.{name}"), inner)).collect(),
            None => vec![(key.trim_start_matches('.').to_owned(), text(value))],
        }
    }
    section(KAFKA).map(|table| flatten(String::new(), table)).unwrap_or_default()
}

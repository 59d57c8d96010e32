//! Why an input cannot be used.

use serde::de::DeserializeOwned;
use serde_json::Value;
use std::fmt::{self, Display};

/// How much of a user's text a message repeats.
const QUOTED_CHARS: usize = 80;
/// How much of one of serde's messages is kept, since it may repeat a whole value.
const SERDE_MESSAGE_CHARS: usize = 300;
/// With more known names than this, a message does not list them.
const MOST_NAMES_LISTED: usize = 16;
/// A name is suggested if it is this few edits away, or up to a third of its length.
const TYPO_EDITS: usize = 2;

/// The sender's fault: trying again cannot help.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct Invalid {
    pub field: Option<String>,
    pub cause: String,
}

impl Invalid {
    pub fn new(cause: impl Display) -> Self {
        Self { field: None, cause: cause.to_string() }
    }

    pub fn field(field: impl Display, cause: impl Display) -> Self {
        Self { field: Some(field.to_string()), cause: cause.to_string() }
    }

    /// Deserialises, naming the field at fault and the nearest known name.
    pub fn parse<T: DeserializeOwned>(value: &Value) -> Result<T, Self> {
        // Tracking the path costs time, so only a value that has failed is read with it.
        if let Ok(parsed) = T::deserialize(value) {
            return Ok(parsed);
        }
        serde_path_to_error::deserialize(value).map_err(|error| {
            let cause = reword(&error.inner().to_string());
            match error.path().to_string().as_str() {
                "." => Self::new(cause),
                path => Self::field(path, cause),
            }
        })
    }
}

impl Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.field {
            Some(field) => write!(f, "field {}: {}", quoted(field), self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

/// Turns serde's "unknown field `x`, expected one of `a`, `b`, …" into one suggestion.
fn reword(message: &str) -> String {
    let what = if message.starts_with("unknown field") {
        Some("field")
    } else if message.starts_with("unknown variant") {
        Some("value")
    } else {
        None
    };
    let mut names_in_backticks = message.split('`').skip(1).step_by(2);
    if let Some(what) = what
        && let Some(given) = names_in_backticks.next()
    {
        return unknown(what, given, names_in_backticks);
    }
    message.chars().take(SERDE_MESSAGE_CHARS).collect()
}

/// "unknown field `capacty_kw`; did you mean `capacity_kw`?"
pub fn unknown<'a>(what: &str, given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let hint = match nearest(given, known.iter().copied()) {
        Some(name) => format!("; did you mean `{name}`?"),
        None if (1..=MOST_NAMES_LISTED).contains(&known.len()) => format!("; expected one of {}", known.join(", ")),
        None => String::new(),
    };
    format!("unknown {what} {}{hint}", quoted(given))
}

/// The known name that `given` is most likely a typo of, if any is close enough.
pub fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given: String = given.to_lowercase().chars().take(QUOTED_CHARS).collect();
    let name = known.into_iter().min_by_key(|name| edits_between(&given, name))?;
    let most_edits = (name.len() / 3).max(TYPO_EDITS);
    if edits_between(&given, name) <= most_edits { Some(name) } else { None }
}

/// A name with its ending left off or added, such as `capacity` for `capacity_kw`, counts as a typo.
fn edits_between(given: &str, name: &str) -> usize {
    let edits = strsim::osa_distance(given, &name.to_lowercase());
    let one_begins_the_other = given.len() > 3 && (name.starts_with(given) || given.starts_with(name));
    if one_begins_the_other { edits.min(TYPO_EDITS) } else { edits }
}

/// A user's text for a message: short, printable and in backticks.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(QUOTED_CHARS).collect();
    let ellipsis = if shown.len() < text.len() { "…" } else { "" };
    format!("`{}{ellipsis}`", printable(&shown))
}

/// Escapes control characters, which could steer a terminal.
pub fn printable(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

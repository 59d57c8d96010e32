//! A TOML file: a set of terms, or facts as `[[contract]]`, `[[tariff]]` and the like.

use super::fact_dates::with_iso_dates;
use crate::files::error::FileError;
use crate::files::options::Options;
use crate::files::sink::{Sink, hand_over};
use meterflow_model::toml_text::Document;
use meterflow_model::{Date, Input, Invalid};
use serde_json::{Value, json};

/// Whether the first line that is no comment opens a table or gives a key its value.
pub fn looks_like(text: &str) -> bool {
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    let Some(line) = lines.find(|line| !line.is_empty() && !line.starts_with('#')) else { return false };
    // A spreadsheet names its delimiter so.
    if line.starts_with("sep=") {
        return false;
    }
    let from_name = line.trim_start_matches(['[', ' ']);
    let after_name = from_name.trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '_');
    let has_name = after_name.len() < from_name.len();
    let expected = if line.starts_with('[') { ']' } else { '=' };
    has_name && after_name.trim_start().starts_with(expected)
}

pub fn read(text: &str, options: &Options, sink: &mut Sink<'_>) -> Result<(), FileError> {
    let document = Document::parse(text).map_err(|(line, invalid)| FileError::Refused(line, invalid))?;
    let mut hand_over_fact = |path: &str, fact: Result<Value, Invalid>| {
        let input = fact.and_then(|fact| Input::from_json(with_iso_dates(fact, options)));
        let field_at_fault = input.as_ref().err().and_then(|invalid| invalid.field.as_deref()).unwrap_or("");
        let line = document.line(format!("{path}.{field_at_fault}").trim_start_matches('.'));
        hand_over(sink, line, input.as_ref().map_err(Invalid::clone))
    };

    let is_terms = document.root.contains_key("rule") || document.root.contains_key("title");
    if is_terms {
        return hand_over_fact("", Ok(terms_fact(&document, text)));
    }
    for (path, fields) in document.facts() {
        hand_over_fact(&path, fields.map(Value::Object))?;
    }
    Ok(())
}

/// Terms with no `from` have always held.
fn terms_fact(document: &Document, text: &str) -> Value {
    let root = &document.root;
    let from = root.get("from").cloned().unwrap_or(Date::MIN.to_string().into());
    json!({"type": "terms", "id": root.get("id"), "from": from, "revision": root.get("revision"), "toml": text})
}

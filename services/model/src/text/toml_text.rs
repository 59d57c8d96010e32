//! TOML as JSON, with each number kept as it was written: the usual reader would pass it through a float.

use super::invalid::Invalid;
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use toml::de::{DeTable, DeValue};

type Fields = Map<String, Value>;

/// Where an error is reported that has no place of its own.
const FIRST_LINE: usize = 1;

pub struct Document {
    pub root: Map<String, Value>,
    /// The line of each path, such as `rule[2].clause`.
    lines: BTreeMap<String, usize>,
}

impl Document {
    /// An error comes with its line.
    pub fn parse(text: &str) -> Result<Self, (usize, Invalid)> {
        let mut converter = Converter::new(text);
        let table = DeTable::parse(text).map_err(|error| {
            let line = error.span().map_or(FIRST_LINE, |span| converter.line_at(span.start));
            (line, Invalid::new(format!("not valid TOML: {}", error.message())))
        })?;
        let root = converter.table(table.get_ref(), "");
        Ok(Self { root, lines: converter.lines })
    }

    /// The line of a path, or of the nearest thing that encloses it.
    pub fn line(&self, mut path: &str) -> usize {
        loop {
            if let Some(line) = self.lines.get(path) {
                return *line;
            }
            let Some(end_of_parent) = path.rfind(['.', '[']) else { return FIRST_LINE };
            path = &path[..end_of_parent];
        }
    }

    /// Reads `[[contract]]`, `[[tariff]]` and the like as facts of that type, each with its path.
    pub fn facts(&self) -> Vec<(String, Result<Fields, Invalid>)> {
        let mut facts = Vec::new();
        for (kind, value) in &self.root {
            if let Value::Array(tables) = value {
                for (index, table) in tables.iter().enumerate() {
                    facts.push((format!("{kind}[{index}]"), fact_fields(kind, table)));
                }
            } else {
                facts.push((kind.clone(), fact_fields(kind, value)));
            }
        }
        facts
    }
}

/// The table's fields, after a `type` that is the table's name.
fn fact_fields(kind: &str, table: &Value) -> Result<Fields, Invalid> {
    let Value::Object(table) = table else {
        let cause = "expected a table of a fact, such as [[contract]], or a file of terms with [[rule]] tables";
        return Err(Invalid::field(kind, cause));
    };
    let mut fields = Fields::new();
    fields.insert("type".to_owned(), kind.into());
    fields.extend(table.clone());
    Ok(fields)
}

/// Turns TOML into JSON, and notes the line of each path on the way.
struct Converter {
    /// The offset of each line feed in the text.
    line_ends: Vec<usize>,
    lines: BTreeMap<String, usize>,
}

impl Converter {
    fn new(text: &str) -> Self {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
        Self { line_ends, lines: BTreeMap::new() }
    }

    fn line_at(&self, offset: usize) -> usize {
        FIRST_LINE + self.line_ends.partition_point(|end| *end < offset)
    }

    fn note_line(&mut self, path: &str, offset: usize) {
        self.lines.insert(path.to_owned(), self.line_at(offset));
    }

    fn table(&mut self, table: &DeTable<'_>, path: &str) -> Fields {
        let mut fields = Fields::new();
        for (key, value) in table {
            let name = key.get_ref().to_string();
            let path = if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
            self.note_line(&path, key.span().start);
            fields.insert(name, self.value(value.get_ref(), &path));
        }
        fields
    }

    fn value(&mut self, value: &DeValue<'_>, path: &str) -> Value {
        match value {
            DeValue::String(text) => text.as_ref().into(),
            DeValue::Integer(integer) => number(&integer.to_string()),
            DeValue::Float(float) => number(float.as_str()),
            DeValue::Boolean(truth) => (*truth).into(),
            DeValue::Datetime(time) => time.to_string().into(),
            DeValue::Table(table) => self.table(table, path).into(),
            DeValue::Array(items) => {
                let mut values = Vec::new();
                for (index, item) in items.iter().enumerate() {
                    let path = format!("{path}[{index}]");
                    self.note_line(&path, item.span().start);
                    values.push(self.value(item.get_ref(), &path));
                }
                values.into()
            }
        }
    }
}

/// What JSON cannot write as a number, such as `inf` or `0x1f`, stays text, for the field's own reader to refuse.
fn number(text: &str) -> Value {
    match text.trim_start_matches('+').parse() {
        Ok(number) => Value::Number(number),
        Err(_) => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TARIFFS: &str = "[[tariff]]\nid = 'A'\n\n[[tariff]]\nprices = { energy = 0.123456789012345678 }\n";

    #[test]
    fn a_table_is_a_fact_of_its_name_and_keeps_its_digits() {
        let (path, fields) = Document::parse(TARIFFS).unwrap().facts().remove(1);
        assert_eq!(path, "tariff[1]");
        let json = Value::from(fields.unwrap()).to_string();
        assert_eq!(json, r#"{"type":"tariff","prices":{"energy":0.123456789012345678}}"#);
    }

    #[test]
    fn a_missing_path_has_the_line_of_what_encloses_it() {
        let document = Document::parse(TARIFFS).unwrap();
        assert_eq!(document.line("tariff[1].prices.energy"), 5);
        assert_eq!(document.line("tariff[1].currency"), 4);
        assert_eq!(document.line("contract"), 1);
    }
}

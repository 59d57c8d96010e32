//! What tells one fact from another. Of two facts with one key, the higher revision stands.

use super::body::{TYPES, unknown_type};
use crate::calendar::{Date, Month};
use crate::text::as_text::text_of;
use crate::text::id::{Id, id_segment};
use crate::text::invalid::{Invalid, nearest, quoted};
use serde_json::{Map, Value};
use std::fmt;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct FactKey {
    /// The fact's `type`, as in `TYPES`.
    pub kind: &'static str,
    pub point: Option<Id>,
    /// The `id`, `station` or `zone`.
    pub name: Option<Id>,
    /// The `from`, `date` or `until`, or the first day of `month`.
    pub date: Option<Date>,
    /// Whether `date` stands for a `month`.
    pub whole_month: bool,
}

impl FactKey {
    /// Whether the fact tells the workers to do something, and says nothing of the world.
    pub fn is_command(&self) -> bool {
        matches!(self.kind, "close" | "resettle")
    }

    /// Reads the fields that `TYPES` gives as the key of this type.
    pub(super) fn read(kind: &str, fields: &Map<String, Value>) -> Result<Self, Invalid> {
        let Some(&(kind, key_fields)) = TYPES.iter().find(|(name, _)| *name == kind) else {
            return Err(unknown_type(kind));
        };
        // A calorific value is the one fact that may give a `month` in place of its `date`.
        let whole_month = kind == "calorific_value" && fields.contains_key("month");
        let mut key = Self { kind, point: None, name: None, date: None, whole_month };
        for &field in key_fields {
            match field {
                "point" => key.point = Some(read_field(fields, field, Id::new)?),
                "date" if whole_month => key.date = Some(read_field(fields, "month", str::parse::<Month>)?.first_day()),
                "from" | "date" | "until" => key.date = Some(read_field(fields, field, str::parse)?),
                _ => key.name = Some(read_field(fields, field, Id::new)?),
            }
        }
        Ok(key)
    }
}

fn read_field<T>(
    fields: &Map<String, Value>,
    name: &str,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Result<T, Invalid> {
    let Some(value) = fields.get(name) else {
        return Err(match nearest(name, fields.keys().map(String::as_str)) {
            Some(typo) => Invalid::field(name, format!("is missing; is {} meant to be it?", quoted(typo))),
            None => Invalid::field(name, "is missing"),
        });
    };
    text_of(value).and_then(parse).map_err(|cause| Invalid::field(name, cause))
}

/// Such as `contract/P1/2017-01-01`.
impl fmt::Display for FactKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind)?;
        for id in self.point.iter().chain(&self.name) {
            write!(f, "/{}", id_segment(id))?;
        }
        match self.date {
            Some(date) if self.whole_month => write!(f, "/{}", date.month()),
            Some(date) => write!(f, "/{date}"),
            None => Ok(()),
        }
    }
}

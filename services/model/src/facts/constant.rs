//! The value of a rule's constant, as a set of terms or a contract gives it.

use crate::numbers::quantity::Number;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fmt;

/// A number, a word, or a list or table of them.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub enum ConstantValue {
    Number(Number),
    Word(String),
    List(Vec<ConstantValue>),
    Table(BTreeMap<String, ConstantValue>),
}

impl TryFrom<&Value> for ConstantValue {
    type Error = String;
    fn try_from(value: &Value) -> Result<Self, String> {
        match value {
            Value::Null => Err("a constant must have a value".into()),
            Value::Bool(truth) => Ok(Self::Word(truth.to_string())),
            Value::Number(number) => number.as_str().parse().map(Self::Number),
            Value::String(text) => match text.parse() {
                Ok(number) => Ok(Self::Number(number)),
                Err(_) => Ok(Self::Word(text.clone())),
            },
            Value::Array(items) => items.iter().map(Self::try_from).collect::<Result<_, _>>().map(Self::List),
            Value::Object(entries) => {
                let mut table = BTreeMap::new();
                for (name, value) in entries {
                    table.insert(name.clone(), Self::try_from(value)?);
                }
                Ok(Self::Table(table))
            }
        }
    }
}

impl<'de> Deserialize<'de> for ConstantValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        Self::try_from(&value).map_err(D::Error::custom)
    }
}

impl fmt::Display for ConstantValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = match self {
            Self::Number(number) => return number.fmt(f),
            Self::Word(word) => return f.write_str(word),
            Self::List(items) => items.iter().map(Self::to_string).collect(),
            Self::Table(entries) => entries.iter().map(|(name, value)| format!("{name}: {value}")).collect(),
        };
        write!(f, "[{}]", parts.join(", "))
    }
}

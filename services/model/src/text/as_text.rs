//! Serde for values that travel as text, so that no digit passes through a float.

use super::invalid::quoted;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

/// Reads a JSON string or number by its text.
pub fn from_text<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Result<T, D::Error> {
    let value = Value::deserialize(deserializer)?;
    text_of(&value).and_then(parse).map_err(D::Error::custom)
}

/// A string without the space around it, or a number as it was written.
pub fn text_of(value: &Value) -> Result<&str, String> {
    match value {
        Value::String(text) => Ok(text.trim()),
        Value::Number(number) => Ok(number.as_str()),
        other => Err(format!("expected text or a number, found {}", quoted(&other.to_string()))),
    }
}

/// Serde for a type that is written by `Display` and read by `FromStr`.
#[macro_export]
macro_rules! serde_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> ::std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> ::std::result::Result<Self, D::Error> {
                $crate::names::from_text(deserializer, str::parse)
            }
        }
    };
}

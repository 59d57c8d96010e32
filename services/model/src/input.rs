//! Anything that can be sent in: a reading or a fact.

use crate::facts::envelope::Fact;
use crate::readings::message::Reading;
use crate::text::invalid::Invalid;
use serde_json::Value;

#[derive(Debug, Clone, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "nearly all inputs are readings, which must not cost an allocation")]
pub enum Input<'a> {
    Reading(Reading<'a>),
    Fact(Box<Fact>),
}

impl Input<'_> {
    /// An object with no `type` is a reading.
    pub fn from_json(value: Value) -> Result<Input<'static>, Invalid> {
        let Value::Object(fields) = value else { return Err(Invalid::new("expected a JSON object")) };
        let is_reading = fields.get("type").is_none_or(|kind| kind.is_null() || kind == "reading");
        if is_reading {
            Ok(Input::Reading(Reading::from_json(&fields)?.into_owned()))
        } else {
            Ok(Input::Fact(Box::new(Fact::from_json(fields)?)))
        }
    }

    /// `None` for a fact that holds for all points.
    pub fn point(&self) -> Option<&str> {
        match self {
            Self::Reading(reading) => Some(&reading.point),
            Self::Fact(fact) => fact.key.point.as_deref(),
        }
    }

    pub fn to_json(&self) -> String {
        match self {
            Self::Reading(reading) => reading.to_json().to_string(),
            Self::Fact(fact) => fact.json.clone(),
        }
    }
}

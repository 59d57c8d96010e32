//! A fact as it is sent: a body, with its key and revision.

use super::body::Body;
use super::checks::check;
use super::key::FactKey;
use super::reference_facts::Close;
use crate::calendar::Date;
use crate::numbers::quantity::Whole;
use crate::text::as_text::text_of;
use crate::text::invalid::Invalid;
use crate::time::Time;
use serde_json::{Map, Value};

#[derive(Debug, Clone, PartialEq)]
pub struct Fact {
    pub key: FactKey,
    pub revision: i32,
    /// `None` when the fact is withdrawn.
    pub body: Option<Body>,
    /// As it was given, on one line.
    pub json: String,
}

impl Fact {
    pub fn parse(json: &str) -> Result<Self, Invalid> {
        Self::from_json(serde_json::from_str(json).map_err(Invalid::new)?)
    }

    /// A field that is null counts as absent.
    pub fn from_json(mut fields: Map<String, Value>) -> Result<Self, Invalid> {
        fields.retain(|_, value| !value.is_null());
        let json = serde_json::to_string(&fields).map_err(Invalid::new)?;

        // A body refuses fields that it does not know, so those of the envelope are taken out first.
        let key = take_key(&mut fields)?;
        let revision = take_revision(&mut fields)?;
        let is_withdrawn = take_void(&mut fields)?;
        if is_withdrawn {
            if key.is_command() {
                return Err(Invalid::field("void", format!("a {} cannot be withdrawn", key.kind)));
            }
            return Ok(Self { key, revision, body: None, json });
        }
        let body = Body::parse(key.kind, &fields.into())?;
        check(&body)?;
        Ok(Self { key, revision, body: Some(body), json })
    }

    pub fn close(until: Date) -> Self {
        Self {
            key: FactKey { kind: "close", point: None, name: None, date: Some(until), whole_month: false },
            revision: 0,
            body: Some(Body::Close(Close { until })),
            json: format!(r#"{{"type":"close","until":"{until}"}}"#),
        }
    }

    /// The time at which it is asked for tells one request from another.
    pub fn resettle(asked_at: Time) -> Result<Self, Invalid> {
        Self::parse(&format!(r#"{{"type":"resettle","id":"{asked_at}"}}"#))
    }
}

/// Takes out the `type` alone. The other fields of the key belong to the body too.
fn take_key(fields: &mut Map<String, Value>) -> Result<FactKey, Invalid> {
    let kind = fields.shift_remove("type").ok_or_else(|| Invalid::field("type", "is missing"))?;
    let kind = text_of(&kind).map_err(|cause| Invalid::field("type", cause))?;
    FactKey::read(kind, fields)
}

fn take_revision(fields: &mut Map<String, Value>) -> Result<i32, Invalid> {
    let Some(value) = fields.shift_remove("revision") else { return Ok(0) };
    let Whole(revision) = text_of(&value).and_then(str::parse).map_err(|cause| Invalid::field("revision", cause))?;
    Ok(revision)
}

fn take_void(fields: &mut Map<String, Value>) -> Result<bool, Invalid> {
    match fields.shift_remove("void") {
        None => Ok(false),
        Some(Value::Bool(void)) => Ok(void),
        Some(_) => Err(Invalid::field("void", "must be true or false")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(json: &str) -> String {
        Fact::parse(json).unwrap_err().to_string()
    }

    #[test]
    fn a_typo_is_named_with_the_nearest_field() {
        let contract = r#"{"type":"contract","point":"P","customer":"C","from":"2017-01-01","terms":"t","tariff":"T","capacty_kw":4}"#;
        assert_eq!(refusal(contract), "field `capacty_kw`: unknown field `capacty_kw`; did you mean `capacity_kw`?");
        assert!(refusal(r#"{"type":"tarif"}"#).contains("did you mean `tariff`"));
    }

    #[test]
    fn a_withdrawal_needs_only_the_key() {
        let fact = Fact::parse(r#"{"type":"incident","id":"i","point":"P","void":true,"revision":2}"#).unwrap();
        assert_eq!(fact.key.to_string(), "incident/P/i");
        assert_eq!(fact.revision, 2);
        assert_eq!(fact.body, None);
    }

    #[test]
    fn a_command_cannot_be_withdrawn() {
        let close = r#"{"type":"close","until":"2017-02-01","void":true}"#;
        assert_eq!(refusal(close), "field `void`: a close cannot be withdrawn");
    }

    #[test]
    fn a_calorific_value_is_keyed_by_its_day_or_its_month() {
        let key = |when: &str| {
            let json = format!(r#"{{"type":"calorific_value","zone":"Z",{when},"kwh_m3":10}}"#);
            Fact::parse(&json).unwrap().key.to_string()
        };
        assert_eq!(key(r#""date":"2017-01-01""#), "calorific_value/Z/2017-01-01");
        assert_eq!(key(r#""month":"2017-01""#), "calorific_value/Z/2017-01");
    }

    #[test]
    fn fields_are_held_against_each_other() {
        let backwards = r#"{"type":"contract_breach","id":"b","point":"P","from":"2017-01-02","to":"2017-01-02"}"#;
        assert_eq!(refusal(backwards), "field `to`: must be after `from`, as it is not included");
    }

    #[test]
    fn json_numbers_keep_their_digits() {
        let json =
            r#"{"type":"tariff","id":"T","from":"2017-01-01","currency":"CZK","prices":{"p":0.123456789012345678}}"#;
        let Some(Body::Tariff(tariff)) = Fact::parse(json).unwrap().body else { panic!() };
        assert_eq!(tariff.prices["p"].0[0].price.to_string(), "0.123456789012345678");
    }
}

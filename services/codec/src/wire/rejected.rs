//! A rejected record as JSON. The original is shown as text where it is text, and is never altered.

use crate::hex::{from_hex, to_hex};
use meterflow_model::events::Rejected;
use serde_json::{Value, json};

pub fn rejected_to_json(rejected: &Rejected) -> Value {
    let Rejected { topic, partition, offset, cause, rejected_at, key, original } = rejected;
    let is_all_text = is_text(original) && key.as_deref().is_none_or(is_text);
    let encoding = if is_all_text { "text" } else { "hex" };
    let show = |bytes: &[u8]| if is_all_text { String::from_utf8_lossy(bytes).into_owned() } else { to_hex(bytes) };
    json!({
        "topic": topic, "partition": partition, "offset": offset, "cause": cause, "rejected_at": rejected_at,
        "key": key.as_deref().map(show), "original": show(original), "encoding": encoding,
    })
}

fn is_text(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_ok_and(|text| !text.contains('\0'))
}

/// Also reads what the Avro decoder gives, whose bytes are always hex.
pub fn rejected_from_json(value: &Value) -> Option<Rejected> {
    let bytes_of = |field: &Value| {
        let shown = field.as_str()?;
        if value["encoding"] == "text" { Some(shown.into()) } else { from_hex(shown) }
    };
    let original = match &value["original"] {
        // Whoever repairs a record may write it as JSON itself.
        object @ Value::Object(_) => object.to_string().into_bytes(),
        shown => bytes_of(shown)?,
    };
    Some(Rejected {
        topic: value["topic"].as_str()?.into(),
        partition: value["partition"].as_i64()?.try_into().ok()?,
        offset: value["offset"].as_i64()?,
        cause: value["cause"].as_str()?.into(),
        rejected_at: value["rejected_at"].as_str()?.parse().ok()?,
        key: bytes_of(&value["key"]),
        original,
    })
}

//! JSON within the stated limits.

use meterflow_model::Invalid;
use meterflow_model::limits::NESTING;
use serde_json::Value;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub fn parse(bytes: &[u8]) -> Result<Value, Invalid> {
    let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    let value = serde_json::from_slice(bytes).map_err(not_json)?;
    if depth(&value) > NESTING {
        return Err(too_deep());
    }
    Ok(value)
}

fn not_json(error: serde_json::Error) -> Invalid {
    // A record's first line is not its file's, which the message gives too.
    let message = error.to_string().replace(" at line 1 column", " at column");
    if message.starts_with("recursion limit") {
        return too_deep();
    }
    Invalid::new(format!("not valid JSON: {message}"))
}

pub(crate) fn too_deep() -> Invalid {
    Invalid::new(format!("it is nested deeper than the limit of {NESTING} levels"))
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}

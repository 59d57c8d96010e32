//! Whether an OPC UA server vouches for a value. Its status decides, and the words that describe the status do not.
//!
//! Telegraf writes `OK (0x0)` or `The operation succeeded. StatusGood (0x0)`. Other senders give only the name or the code.

use meterflow_model::names::text_of;
use serde_json::Value;

/// The two highest bits of a code are its severity. Both are clear in a good one.
const SEVERITY_BITS: u32 = 0xC000_0000;

#[derive(PartialEq)]
pub enum Quality {
    Good,
    /// Bad or uncertain.
    NotGood,
    /// It is no status of OPC UA's.
    Unknown,
}

impl Quality {
    pub fn of(status: &Value) -> Self {
        let Ok(text) = text_of(status) else { return Self::Unknown };
        match code_in(text) {
            Some(code) if code & SEVERITY_BITS == 0 => Self::Good,
            Some(_) => Self::NotGood,
            None => Self::of_name(text),
        }
    }

    /// A name with `Status` before it follows its description. Any other stands first.
    fn of_name(text: &str) -> Self {
        let mut words = text.split(|letter: char| !letter.is_ascii_alphanumeric());
        let full_name =
            words.clone().rev().find_map(|word| word.strip_prefix("Status").filter(|name| !name.is_empty()));
        let name = full_name.or(words.next()).unwrap_or("").to_ascii_lowercase();
        if name.starts_with("good") || name == "ok" {
            Self::Good
        } else if name.starts_with("bad") || name.starts_with("uncertain") {
            Self::NotGood
        } else {
            Self::Unknown
        }
    }
}

/// A sender with no unsigned numbers gives a bad code as a negative one.
fn code_in(text: &str) -> Option<u32> {
    match text.rsplit_once("0x") {
        Some((_, digits)) => u32::from_str_radix(digits.trim_end_matches(')'), 16).ok(),
        None => text.parse().ok().or(text.parse().ok().map(i32::cast_unsigned)),
    }
}

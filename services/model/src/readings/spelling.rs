//! How meters, gateways and spreadsheets write the values of a reading that are not numbers.

use crate::text::invalid::quoted;

words! {
    /// What a meter says of its own health.
    ReadingStatus { Ok = "ok", Error = "error" }
}

const WORDS_FOR_NO_VALUE: [&str; 14] =
    ["nan", "null", "none", "n/a", "na", "#n/a", "-", "--", "–", "—", "inf", "-inf", "infinity", "-infinity"];

/// Whether the text is one of the ways in which exports and gateways write "no value".
pub fn means_absent(text: &str) -> bool {
    WORDS_FOR_NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Reads true or false, in English, Czech, Polish or German.
pub fn parse_bool(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "true" | "1" | "yes" | "ano" | "pravda" | "tak" | "prawda" | "ja" | "wahr" => Ok(true),
        "false" | "0" | "no" | "ne" | "nepravda" | "nie" | "fałsz" | "nein" | "falsch" => Ok(false),
        _ => Err(format!("{} is neither true nor false", quoted(text))),
    }
}

/// A serial number with no leading zeros. Spreadsheets and gateways drop them, so they must not tell meters apart.
pub fn plain_serial(serial: &str) -> &str {
    match serial.trim_start_matches('0') {
        "" if !serial.is_empty() => "0",
        plain => plain,
    }
}

//! Brings text to the form in which it is compared, so that case, accents and punctuation do not matter.

use std::ops::Range;

/// No name is longer, and a huge cell must not cost time.
pub const MAX_CHARACTERS: usize = 300;

const ACCENTED: &str = "áäąčćďéěęíłľňńóöřšśßťúůüýžźż³";
const UNACCENTED: &[u8] = b"aaaccdeeeillnnoorssstuuuyzzz3";
const COMBINING_ACCENTS: Range<char> = '\u{300}'..'\u{370}';

/// Lower case with no accents, and one space between words. A unit such as m³/h stays one word.
pub fn folded(text: &str) -> String {
    let letters: String = text
        .chars()
        .take(MAX_CHARACTERS)
        .flat_map(char::to_lowercase)
        .filter(|c| !COMBINING_ACCENTS.contains(c) && *c != '^')
        .map(unaccented)
        .collect();
    let with_units_joined = letters
        .replace("/h", "h")
        .replace("/m3", "m3")
        .replace("/min", "min")
        .replace("l/s", "ls")
        .replace("m3/s", "m3s");
    let words = with_units_joined.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

fn unaccented(letter: char) -> char {
    if letter.is_ascii() {
        return letter;
    }
    match ACCENTED.chars().position(|accented| accented == letter) {
        Some(index) => UNACCENTED[index].into(),
        None => letter,
    }
}

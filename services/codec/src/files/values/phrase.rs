//! A short text, such as a column's name, as words that can be matched, with the unit that it names.

use super::folding::{MAX_CHARACTERS, folded};
use super::unit::Unit;

/// Words that add nothing to a name: "meter number" says no more than "meter".
const FILLERS: &str = "id no nr number code name cislo numer nummer kod nazev nazwa of";

/// Its methods take `patterns`: folded words with spaces between them. `temp*` is the start of a word, and
/// `*fehler` its end.
pub struct Phrase {
    words: Vec<String>,
    pub unit: Option<Unit>,
}

impl Phrase {
    pub fn new(text: &str) -> Self {
        let words: Vec<String> = folded(&split_camel_case(text)).split(' ').map(str::to_owned).collect();
        let last_unit = words.iter().rev().find_map(|word| Unit::of_folded_word(word));
        let unit = last_unit.map(|unit| unit.times_ten_to(multiplier_power(&words)));
        Self { words, unit }
    }

    /// Whether one of its words matches.
    pub fn has(&self, patterns: &str) -> bool {
        self.words.iter().any(|word| matches_any(word, patterns))
    }

    /// Whether one of its words matches, and so do all others but units and fillers.
    pub fn has_only(&self, patterns: &str) -> bool {
        let is_filler = |word: &str| Unit::of_folded_word(word).is_some() || matches_any(word, FILLERS);
        self.has(patterns) && self.words.iter().all(|word| is_filler(word) || matches_any(word, patterns))
    }

    pub fn as_one_word(&self) -> String {
        self.words.concat()
    }
}

fn matches_any(word: &str, patterns: &str) -> bool {
    patterns.split(' ').any(|pattern| match (pattern.strip_suffix('*'), pattern.strip_prefix('*')) {
        (Some(start), _) => word.starts_with(start),
        (None, Some(end)) => word.ends_with(end),
        (None, None) => word == pattern,
    })
}

/// `totalEnergy` is two words, but `kWh` is one.
fn split_camel_case(text: &str) -> String {
    let letters: Vec<char> = text.chars().take(MAX_CHARACTERS).collect();
    let mut spaced = String::new();
    for (index, letter) in letters.iter().enumerate() {
        if let [.., before_last, last] = letters[..index]
            && before_last.is_alphabetic()
            && last.is_lowercase()
            && letter.is_uppercase()
        {
            spaced.push(' ');
        }
        spaced.push(*letter);
    }
    spaced
}

/// The power of ten in a name such as `tis. m3`, `kWh x10` or `0.01 GJ`. Folding has made `0 01` of `0.01`.
fn multiplier_power(words: &[String]) -> i32 {
    let mut previous = "";
    for word in words {
        match (previous, word.as_str()) {
            ("0" | "x0", "001") => return -3,
            ("0" | "x0", "01") => return -2,
            ("0" | "x0", "1") => return -1,
            ("x", "10") | (_, "x10") => return 1,
            ("x", "100") | (_, "x100") => return 2,
            ("x", "1000") | (_, "x1000" | "tis" | "tys" | "tsd" | "thousand" | "thousands") => return 3,
            _ => previous = word,
        }
    }
    0
}

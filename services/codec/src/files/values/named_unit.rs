//! Finds the unit in a column's name, such as `Energy [10 kWh]` or `total_heat_gj`.

use super::multiple::{Factor, WORDS_FOR_THOUSANDS};
use super::unit::{BaseUnit, Unit};

/// Longer text in square brackets is a remark.
const MAX_UNIT_CHARACTERS: usize = 12;
/// Units that have several meanings, or that are not converted.
const UNCLEAR_UNITS: &str = "gal gals gallon gallons kgal mbtu ml mm3 km3 hp btuh tonh lb lbs klb bbl j joules \
                             pulses pulse impulses impulse impulsy imp ticks counts";
/// After a unit, these make a rate of it, as in `kWh/day`.
const PER_TIME: &str = "per d day den dzien doba tag month mesic year a rok min 15min 30min";
const POWERS_OF_TEN: [&str; 3] = ["10", "100", "1000"];

#[derive(Debug, Clone, PartialEq)]
pub enum NamedUnit {
    Known(Unit),
    /// The name seems to give a unit, in this text, which is not understood.
    Unclear(String),
    None,
}

/// `words` are the folded words of `name`.
pub fn unit_in(name: &str, words: &[String]) -> NamedUnit {
    let bracketed = bracketed_texts(name);
    if let Some(unit) = bracketed.iter().rev().find_map(|text| Unit::parse(text)) {
        return with_outer_factor(unit, &bracketed, name, words);
    }
    if name.contains(['%', '€', '$', '£']) {
        return NamedUnit::Known(Unit::OTHER);
    }
    if let Some(position) = position_of_unit(words) {
        return unit_at(position, words);
    }
    // Such as `10kwh`. Any other number before a unit is a rating, as in `Pump 5kW`.
    let is_multiple = |word: &&String| POWERS_OF_TEN.contains(&word.trim_end_matches(|c: char| !c.is_ascii_digit()));
    if let Some(unit) = words.iter().filter(is_multiple).find_map(|word| Unit::parse(word)) {
        return NamedUnit::Known(unit);
    }
    if let Some(word) = words.iter().find(|word| is_among(word, UNCLEAR_UNITS)) {
        return NamedUnit::Unclear(word.clone());
    }
    match bracketed.iter().rev().find(|text| is_meant_as_unit(text)) {
        Some(text) if is_a_ratio(text) => NamedUnit::Known(Unit::OTHER),
        Some(text) => NamedUnit::Unclear(text[1..text.len() - 1].to_owned()),
        None => NamedUnit::None,
    }
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|other| other == word)
}

/// Each with its brackets.
fn bracketed_texts(name: &str) -> Vec<&str> {
    let mut texts = Vec::new();
    let mut opening = None;
    for (index, character) in name.char_indices() {
        match character {
            '[' | '(' => opening = Some(index),
            ']' | ')' => texts.extend(opening.take().map(|start| &name[start..=index])),
            _ => {}
        }
    }
    texts
}

fn is_meant_as_unit(bracketed: &str) -> bool {
    let is_short = bracketed.chars().count() <= MAX_UNIT_CHARACTERS + "[]".len();
    let has_letters = bracketed.contains(char::is_alphabetic);
    is_short && has_letters && (bracketed.starts_with('[') || is_a_ratio(bracketed))
}

/// Such as `m/s`.
fn is_a_ratio(text: &str) -> bool {
    text.split_once('/').is_some_and(|(above, below)| above.len() <= "[mol".len() && below.len() <= "min]".len())
}

/// `Energy x10 [kWh]` has its factor outside the unit's brackets.
fn with_outer_factor(unit: Unit, bracketed: &[&str], name: &str, words: &[String]) -> NamedUnit {
    let has_own_factor = bracketed.iter().any(|text| Unit::parse(text) == Some(unit) && has_a_factor(text));
    if has_own_factor {
        return NamedUnit::Known(unit);
    }
    unit.times(factor_in(words)).map_or_else(|| NamedUnit::Unclear(name.to_owned()), NamedUnit::Known)
}

fn has_a_factor(bracketed: &str) -> bool {
    super::multiple::split_off(&bracketed[1..bracketed.len() - 1]).is_some()
}

/// The last word that is a unit. A single letter is one only at the very end, and only if no longer word is.
fn position_of_unit(words: &[String]) -> Option<usize> {
    let is_unit = |word: &String| Unit::of_folded_word(word).is_some();
    let of_a_word = words.iter().rposition(|word| word.len() > 1 && is_unit(word));
    of_a_word.or_else(|| words.last().filter(|word| is_unit(word)).map(|_| words.len() - 1))
}

fn unit_at(position: usize, words: &[String]) -> NamedUnit {
    let word = &words[position];
    let Some(unit) = Unit::of_folded_word(word) else { return NamedUnit::None };
    let before = position.checked_sub(1).map_or("", |before| &words[before]);
    let after = words.get(position + 1).map_or("", String::as_str);
    let factor = factor_in(words);

    // Such as `Kč/GJ`.
    let is_ratio = Unit::of_folded_word(before).is_some_and(|other| other.base == BaseUnit::Other);
    if is_ratio || unit.base == BaseUnit::Other {
        return NamedUnit::Known(Unit::OTHER);
    }
    if is_among(after, PER_TIME) {
        return NamedUnit::Unclear(words[position..].join(" "));
    }
    // `Energy 10 kWh` may count tens of kWh, or be the tenth of several energies.
    let may_be_multiple = hints_at_a_multiple(before) || hints_at_a_multiple(after);
    if may_be_multiple && factor == Factor::ONE {
        return NamedUnit::Unclear(words[position.saturating_sub(1)..].join(" "));
    }
    unit.times(factor).map_or_else(|| NamedUnit::Unclear(word.clone()), NamedUnit::Known)
}

/// Such as `10`, `000`, `100s` or `millions`.
fn hints_at_a_multiple(word: &str) -> bool {
    const WORDS: &str = "tens tenths hundreds hundredths thousandths million millions mil mln mio kilo";
    let digits = word.trim_end_matches('s');
    let is_round = digits.len() > 1 && digits.strip_prefix('1').unwrap_or(digits).bytes().all(|digit| digit == b'0');
    is_round || is_among(word, WORDS)
}

/// The factor in a name such as `tis. m3`, `kWh x10` or `0.01 GJ`. Folding has made `0 01` of `0.01`.
fn factor_in(words: &[String]) -> Factor {
    let mut previous = "";
    for word in words {
        let power = match (previous, word.as_str()) {
            ("0" | "x0", "001") => -3,
            ("0" | "x0", "01") => -2,
            ("0" | "x0", "1") => -1,
            ("x", "10") | (_, "x10") => 1,
            ("x", "100") | (_, "x100") => 2,
            ("x", "1000") | (_, "x1000") => 3,
            (_, word) if WORDS_FOR_THOUSANDS.contains(&word) => 3,
            _ => {
                previous = word;
                continue;
            }
        };
        return Factor::decimal(1, power);
    }
    Factor::ONE
}

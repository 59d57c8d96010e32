//! A short text, such as a column's name, as words that can be matched, with the unit that it names.

use super::folding::{MAX_CHARACTERS, folded};
use super::named_unit::{NamedUnit, unit_in};
use super::unit::{Unit, with_cubic_metres_repaired};

/// Words that add nothing to a name: "meter number" says no more than "meter".
const FILLERS: &str = "id no nr number code name cislo numer nummer kod nazev nazwa of";

/// Its methods take `patterns`: folded words with spaces between them. `temp*` is the start of a word, and
/// `*fehler` its end.
#[derive(Clone)]
pub struct Phrase {
    words: Vec<String>,
    pub unit: Option<Unit>,
    /// What stands where a unit would, and is not understood.
    pub unclear_unit: Option<String>,
}

impl Phrase {
    pub fn new(text: &str) -> Self {
        let text: String = text.chars().take(MAX_CHARACTERS).collect();
        // Folding would drop the sign, and with it the sense of `×10`.
        let text = with_cubic_metres_repaired(&text).replace('×', " x");
        let words: Vec<String> = folded(&split_camel_case(&text)).split(' ').map(str::to_owned).collect();
        let (unit, unclear_unit) = match unit_in(&text, &words) {
            NamedUnit::Known(unit) => (Some(unit), None),
            NamedUnit::Unclear(text) => (None, Some(text)),
            NamedUnit::None => (None, None),
        };
        Self { words, unit, unclear_unit }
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

    /// Whether the first of several words matches.
    pub fn starts_with(&self, patterns: &str) -> bool {
        self.words.len() > 1 && matches_any(&self.words[0], patterns)
    }

    pub fn as_one_word(&self) -> String {
        self.words.concat()
    }
}

fn matches_any(word: &str, patterns: &str) -> bool {
    let word = word.as_bytes();
    patterns.as_bytes().split(|byte| *byte == b' ').any(|pattern| match pattern {
        [start @ .., b'*'] => word.starts_with(start),
        [b'*', end @ ..] => word.ends_with(end),
        whole => word == whole,
    })
}

/// `totalEnergy` is two words, but `kWh` is one.
fn split_camel_case(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_its_unit_with_or_without_brackets() {
        let names = [
            ("Energy [10 kWh]", "10 kWh"),
            ("Energy x10 [kWh]", "10 kWh"),
            ("Energy (kWh x10)", "10 kWh"),
            ("energy_10kwh", "10 kWh"),
            ("Meter 10 [kWh]", "kWh"),
            ("Heat (GJ) (primary)", "GJ"),
            ("Gas (m3 at 15 °C)", "m3"),
            ("Zużycie w tys. m3", "1000 m3"),
            ("Objem [mł]", "m3"),
            ("t_avg_c", "°C"),
            ("Sun [Wh/m2]", "%"),
            ("Cena Kč/GJ", "%"),
            ("Wind (m/s)", "%"),
        ];
        for (name, unit) in names {
            assert_eq!(Phrase::new(name).unit, Some(Unit::parse(unit).unwrap()), "{name}");
        }
    }

    #[test]
    fn a_unit_that_is_not_understood_is_not_taken_for_none() {
        for name in ["Volume [barrels]", "Water (gal)", "Energy 10 kWh", "Gas m3/day", "Heat [kWh/d]", "Gas pulses"] {
            let phrase = Phrase::new(name);
            assert!(phrase.unit.is_none() && phrase.unclear_unit.is_some(), "{name}");
        }
        for name in ["Volume (total)", "Zużycie w okresie", "Stav k datu", "Pump 5kW"] {
            let phrase = Phrase::new(name);
            assert!(phrase.unit.is_none() && phrase.unclear_unit.is_none(), "{name}");
        }
    }
}

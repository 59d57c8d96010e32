//! A fact's number as a cell writes it, with its unit or currency.

use super::units::{Unit, words_in};
use crate::files::values::number::{Number, WrittenNumber};

/// A longer cell is no number, and must not cost time.
const MAX_BYTES: usize = 120;
/// Czech writes `300,-` for a whole sum.
const WHOLE_SUM_ENDINGS: [&str; 4] = [",-", ",--", ",–", ".-"];

pub struct Figure {
    pub number: Number,
    pub unit: Unit,
}

impl Figure {
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > MAX_BYTES {
            return None;
        }
        if let Some(number) = bare_number(text) {
            return Some(Self { number, unit: Unit::default() });
        }
        let (before, rest) = text.split_at(text.find(|c: char| !is_of_a_unit(c) && !c.is_whitespace())?);
        let (digits, after) = rest.split_at(rest.find(is_of_a_unit).unwrap_or(rest.len()));
        let digits = digits.trim_end_matches(|c: char| c.is_whitespace() || c == '/');
        let digits = WHOLE_SUM_ENDINGS.iter().find_map(|ending| digits.strip_suffix(ending)).unwrap_or(digits);

        let has_other_signs =
            after.contains(|c: char| !is_of_a_unit(c) && !c.is_numeric() && !" \u{a0}/.·*".contains(c));
        let unit = Unit::of_words(&words_in(&format!("{before} {after}")))?;
        // A lone letter may be a filler to `words_in`, as `W` is, and must not be dropped.
        let is_unit_lost = unit == Unit::default() && !(before.is_empty() && after.is_empty());
        if has_other_signs || is_unit_lost {
            return None;
        }
        Some(Self { number: bare_number(digits)?, unit })
    }
}

fn is_of_a_unit(character: char) -> bool {
    character.is_alphabetic() || matches!(character, '%' | '°' | '€')
}

fn bare_number(text: &str) -> Option<Number> {
    let is_bare =
        text.ends_with(|c: char| c.is_ascii_digit()) && !text.contains(|c| is_of_a_unit(c) && !"eE".contains(c));
    if is_bare { WrittenNumber::parse(text).map(|written| written.number) } else { None }
}

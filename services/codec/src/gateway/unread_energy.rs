//! Finds the energy that a record has and its reading lacks. Accepted for its volume, such a record would bill no heat.

use super::mapping::{Fields, Mapping, entries, is_field_of_a_reading, shown};
use crate::files::values::phrase::Phrase;
use crate::files::values::unit::Unit;
use meterflow_model::{Field, Invalid};
use serde_json::Value;

/// Words of what is not the present total of heat, as `Phrase` takes them.
const OF_ANOTHER_VALUE: &str = "target prev* last old due key at set date datetime time month year day today period delta \
                                current max cool* backward tariff* subunit* hca unit id status temp* power price";
const ENERGY_WORDS: &str = "energy energie energia teplo cieplo";
const TOTAL_WORDS: &str = "total counter register";

/// `reading` has no energy. It was made of the values that were `sent`.
pub fn find(reading: &Fields, sent: &Value, mapping: &Mapping) -> Option<Invalid> {
    if let Some(energy) = reading.get(Field::Energy.name()) {
        return Some(Invalid::field(
            Field::Energy,
            format!("{} is no number, so the record is not used", shown(energy)),
        ));
    }
    let is_unused = |name: &str| !is_field_of_a_reading(name) && !mapping.maps_field_of_any_metric(name);
    let (name, value) = entries(sent).find(|(name, value)| is_unused(name) && looks_like_energy(name, value))?;
    let cause =
        if value.is_null() { "has no value" } else { "looks like the energy, but its name or unit is not known" };
    let advice = "in [gateway.fields], map it to \"energy UNIT\", or to \"\" to leave it out";
    Some(Invalid::field(name, format!("{cause}; {advice}")))
}

fn looks_like_energy(name: &str, value: &Value) -> bool {
    let phrase = Phrase::new(name);
    if phrase.has(OF_ANOTHER_VALUE) {
        return false;
    }
    let (stem, last_word) = name.rsplit_once('_').unwrap_or(("", name));
    if let Some(unit) = Unit::parse(last_word) {
        return unit.fits(Field::Energy);
    }
    let is_a_total_of_heat = phrase.has("heat heating") && phrase.has(TOTAL_WORDS);
    let is_a_total_in_an_unknown_unit = stem == "total" && is_like_a_unit_of_energy(last_word);
    let is_a_quantity = value.is_number() || value.is_null() || value.as_str().is_some_and(starts_with_a_digit);
    is_a_quantity && (phrase.has(ENERGY_WORDS) || is_a_total_of_heat || is_a_total_in_an_unknown_unit)
}

fn is_like_a_unit_of_energy(word: &str) -> bool {
    ["wh", "j", "cal", "btu"].iter().any(|end| word.ends_with(end))
}

fn starts_with_a_digit(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_ascii_digit())
}

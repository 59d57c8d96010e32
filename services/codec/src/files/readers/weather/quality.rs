//! The words by which a logger or a SCADA system marks a value that must not be used.

use crate::files::table::layout::Table;
use crate::files::table::role::Role;
use crate::files::values::phrase::Phrase;

const COLUMN_WORDS: &str = "quality status state flag kvalita stav jakosc qualitat";
const BAD_WORDS: &str = "bad* uncertain* err error* invalid fault* fail* chyb* poruch* neplatn* spatn* \
                         blad bledn* awari* fehler* storung ungultig";
const DENIALS: &str = "no ok good bez brak kein* ohne";

/// `--column status=` or `--column quality=` leaves them out.
pub fn columns(table: &Table<'_>) -> Vec<usize> {
    if ["status", Role::Quality.name()].iter().any(|role| table.options.given_column(role) == Some("")) {
        return Vec::new();
    }
    let header = &table.header;
    let words = format!("{COLUMN_WORDS} opc data sensor temp* teplot* outdoor venk*");
    let is_of_quality = |name: &Phrase| name.has(COLUMN_WORDS) && name.has_only(&words);
    let named = (0..header.names.len()).filter(|column| is_of_quality(header.phrase(*column)));
    named.chain(header.column(Role::Quality)).collect()
}

pub fn is_bad(cell: &str) -> bool {
    if !cell.contains(char::is_alphabetic) {
        return false;
    }
    let words = Phrase::new(cell);
    words.has(BAD_WORDS) && (words.starts_with("bad uncertain") || !words.has(DENIALS))
}

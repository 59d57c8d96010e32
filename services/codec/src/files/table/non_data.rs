//! Tells rows that were never meant as data from rows that are at fault. Only a row that cannot be read is asked about.

use super::header::{Header, NO_LINE, names_in};
use super::layout::Table;
use super::role::Role;
use crate::files::grid::row::Row;
use crate::files::grid::workbook::UNCALCULATED;
use crate::files::options::Options;
use crate::files::values::number::starts_with_digit;
use crate::files::values::phrase::Phrase;

/// Words in the first cell of a total, a signature, a page's number or a note.
pub const FOOTER_WORDS: &str = "total* sum suma summe subtotal celkem soucet razem ogolem gesamt* \
    average mean prumer* srednia mittel* min minimum max maximum count pocet \
    generated exported export printed vytvoreno vygenerovano vytis* vypracoval* zpracoval* podpis \
    wygenerowano wydruk* sporzadzil* erstellt gedruckt \
    page strana strona seite end konec koniec ende note* poznamk* source zdroj";
/// As in "printed on", before a date.
const PREPOSITIONS: &str = "at on dne dnia am";

/// Whether a row is a footer, a remark or the header again.
pub fn holds_no_data(table: &Table<'_>, line: usize, row: &Row) -> bool {
    let first = row.filled_cells().next().unwrap_or("");
    let time = table.time.text(row);
    let has_time = starts_with_digit(&time);

    let is_comment = first.starts_with('#') && first != UNCALCULATED;
    let is_sentence_or_rule = first.contains(' ') || !first.contains(char::is_alphanumeric);
    let is_remark = row.filled_cells().count() <= 1 && !has_time && is_sentence_or_rule;
    let lacks_its_point = table.header.column(Role::Point).is_some_and(|column| row.cell(column).is_empty());
    let is_bare_total = lacks_its_point && time.is_empty();
    // A row with a time is likely to be a reading, so its first cell must say nothing else.
    let is_footer = if has_time {
        Phrase::new(first).has_only(&format!("{FOOTER_WORDS} {PREPOSITIONS}"))
    } else {
        Phrase::new(first).has(FOOTER_WORDS)
    };

    let is_header = repeats_header(table, row) || continues_header(table, line, row);
    (is_comment || is_remark || is_bare_total || is_footer || is_header) && !is_point_of_another_row(table, line, first)
}

/// Whether a row is a header with other columns or units than the first, which the rows below it would be read by.
pub fn opens_another_table(table: &Table<'_>, row: &Row) -> bool {
    if repeats_header(table, row) || row.cells().any(starts_with_digit) {
        return false;
    }
    let header = Header::new(NO_LINE, names_in(row), &Options::default());
    header.has_time() && header.has_field()
}

/// The header's names may have units appended that the row lacks.
fn repeats_header(table: &Table<'_>, row: &Row) -> bool {
    table.header.names.iter().zip(row.cells()).all(|(name, text)| name.starts_with(text))
}

/// Whether it is the first row below the header, and has no number.
fn continues_header(table: &Table<'_>, line: usize, row: &Row) -> bool {
    table.first_rows().next().is_some_and(|first| first.line == line) && !row.cells().any(starts_with_digit)
}

/// A point may have a name such as "Source North", which is then no footer.
fn is_point_of_another_row(table: &Table<'_>, line: usize, name: &str) -> bool {
    let Some(column) = table.header.column(Role::Point) else { return false };
    !name.is_empty()
        && table
            .first_rows()
            .any(|other| other.line != line && other.row.cell(column) == name && table.is_dated(&other.row))
}

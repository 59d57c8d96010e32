//! Tables with a row for each day, and a column for each of the Czech terms: 07:00, 14:00 and 21:00.

use super::column;
use super::layout::is_given;
use crate::files::error::FileError;
use crate::files::grid::row::NumberedRow;
use crate::files::table::header::Header;
use crate::files::table::layout::Table;
use crate::files::table::role::Role;
use crate::files::values::phrase::Phrase;

/// As `Term::named` takes them, in the order of their columns.
pub const TERMS: [&str; 3] = ["7", "14", "21"];
const TERM_WORDS: [&str; 3] = ["7 07 7h 07h", "14 14h", "21 21h"];
/// What stands beside the number of an hour.
const HOUR_WORDS: &str = "00 h hod hodin godz uhr";

/// The first of three such columns of the temperature, if the header has only one such set.
pub fn first_in(header: &Header) -> Option<usize> {
    let words = format!("{} {HOUR_WORDS} v at o um", TERM_WORDS[0]);
    let mut firsts = (0..header.names.len()).filter(|first| {
        are_terms(header.names.iter().skip(*first).map(String::as_str))
            && column::fits_with(header.phrase(*first), &words)
    });
    firsts.next().filter(|_| firsts.next().is_none())
}

/// Whether the terms stand in this column and the next two. A column that a flag names is read alone.
pub fn start_at(table: &Table<'_>, first: usize) -> bool {
    let in_header = are_terms(table.header.names.iter().skip(first).map(String::as_str));
    let below = second_header(table).is_some_and(|second| are_terms(second.row.cells().skip(first)));
    (in_header || below) && !is_given(Role::MeanTemp, table.options)
}

/// The row below the header, if it names the terms.
pub fn second_header<'a>(table: &'a Table<'_>) -> Option<&'a NumberedRow> {
    let next = table.head.iter().find(|numbered| numbered.line > table.header.last_line)?;
    let has_terms = (0..table.header.names.len()).any(|first| are_terms(next.row.cells().skip(first)));
    (has_terms && !table.is_dated(&next.row)).then_some(next)
}

/// In a table with one row a day, a column such as `Outdoor temperature 6:00` is not the mean.
pub fn refuse_one_hour(table: &Table<'_>, column: usize) -> Result<(), FileError> {
    let header = &table.header;
    let name = header.phrase(column);
    let names_an_hour = name.has(HOUR_WORDS) || name.has("6h 7h 07h 8h 12h 14h 21h");
    if names_an_hour && !column::names_a_mean(&header.names[column]) && !is_given(Role::MeanTemp, table.options) {
        return Err(header.refusal(format!(
            "{} is of one time of day; name the day's mean with `meterflow import --column mean_temp_c=HEADER`",
            header.describe(column)
        )));
    }
    Ok(())
}

fn are_terms<'a>(mut names: impl Iterator<Item = &'a str>) -> bool {
    TERM_WORDS.iter().all(|words| names.next().is_some_and(|name| Phrase::new(name).has(words)))
}

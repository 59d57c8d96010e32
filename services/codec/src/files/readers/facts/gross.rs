//! Finds words that say a tariff's prices include VAT. Taken as they are, such prices would be taxed twice.

use super::header::Header;
use super::heading::REMARK_MARK;
use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::values::folding::folded;
use meterflow_model::invalid::quoted;
use std::ops::ControlFlow;

/// Folded, and without the rate that may stand among their words.
const PHRASES: &str = "vcetne dph|vc dph|s dph|vcetne dane|zahrnuji dph|zahrnuje dph|obsahuji dph|obsahuje dph|\
    brutto|z vat|z podatkiem|zawieraja vat|zawiera vat|zawieraja podatek|zawiera podatek|gross price|gross prices|\
    incl vat|inc vat|including vat|include vat|includes vat|inclusive of vat|with vat|vat included|vat inclusive";
const NEGATIONS: [&str; 4] = ["not", "nejsou", "neni", "nie"];

/// Looks at the sheet's name, titles, headers and remarks, but not at a column that is left out.
pub fn check_prices_are_net(grid: &Grid<'_>, header: &Header) -> Result<(), FileError> {
    if let Grid::Sheet(sheet) = grid
        && says_gross(&sheet.name)
    {
        return Err(header.refusal(cause(&sheet.name)));
    }
    let mut outcome = Ok(());
    grid.study_rows(|line, row| {
        let is_left_out = |column: usize| {
            let may_be_title = column == 0 && line != header.line;
            !may_be_title && header.headings.get(column).is_some_and(|heading| heading.is_left_out())
        };
        let mut cells = row.cells().enumerate();
        let Some((_, text)) = cells.find(|(column, text)| !is_left_out(*column) && says_gross(text)) else {
            return ControlFlow::Continue(());
        };
        outcome = Err(FileError::at_line(line, cause(text)));
        ControlFlow::Break(())
    });
    outcome
}

fn cause(text: &str) -> String {
    format!(
        "{} says that prices include VAT, and a tariff's prices must be without VAT. Enter them so, and take those \
         words out. If the table has both, put `{REMARK_MARK}` before the header of each column with VAT",
        quoted(text)
    )
}

fn says_gross(text: &str) -> bool {
    if !text.contains(char::is_alphabetic) {
        return false;
    }
    let text = folded(text);
    let words: Vec<&str> = text.split(' ').filter(|word| word.contains(char::is_alphabetic)).collect();
    let is_negated = |start: usize| words[..start].last().is_some_and(|word| NEGATIONS.contains(word));
    PHRASES.split('|').any(|phrase| {
        let phrase: Vec<&str> = phrase.split(' ').collect();
        (0..words.len()).any(|start| words[start..].starts_with(&phrase) && !is_negated(start))
    })
}

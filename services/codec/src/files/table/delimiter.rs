//! Finds the delimiter of a text, by trying which one makes the best table of it.

use super::header_search::{SEARCHED_ROWS, best_header};
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::grid::splitter::Splitter;
use crate::files::options::Options;
use crate::files::values::written_time::is_time;

/// Of two that fit equally well, the earlier is taken.
const DELIMITERS: [u8; 4] = *b",;\t|";
/// About what a usual name of a reading's column scores.
const SCORE_OF_A_FACT_FIELD: usize = 6;

/// How well a delimiter fits. Each field counts only where those above it are equal.
#[derive(Default, PartialEq, PartialOrd)]
struct Fit {
    header_score: usize,
    rows_with_a_time: usize,
    cells: usize,
}

/// How many fields of a fact the best of some rows names. A table knows no reader, so it is handed this.
pub type FactFields = fn(&[NumberedRow], &Options) -> usize;

pub fn detect(sample: &str, options: &Options, fact_fields: FactFields) -> u8 {
    let present: Vec<u8> = DELIMITERS.into_iter().filter(|delimiter| sample.as_bytes().contains(delimiter)).collect();
    if let [sole] = present[..] {
        return sole;
    }
    let mut best = DELIMITERS[0];
    let mut best_fit = Fit::default();
    for delimiter in present {
        let fit = fit_of(&first_rows(sample, delimiter), options, fact_fields);
        if fit > best_fit {
            best = delimiter;
            best_fit = fit;
        }
    }
    best
}

fn first_rows(sample: &str, delimiter: u8) -> Vec<NumberedRow> {
    let mut splitter = Splitter::new(sample.as_bytes(), delimiter);
    let mut row = Row::default();
    let mut rows = Vec::new();
    while rows.len() < SEARCHED_ROWS
        && let Ok(Some(_)) = splitter.read(&mut row)
    {
        rows.push(NumberedRow { line: splitter.line(), row: row.clone() });
    }
    rows
}

fn fit_of(rows: &[NumberedRow], options: &Options, fact_fields: FactFields) -> Fit {
    let as_measured = best_header(rows, options).map_or(0, |header| header.score());
    // A whole line can pass for one name, so the first field earns nothing.
    let as_facts = fact_fields(rows, options).saturating_sub(1) * SCORE_OF_A_FACT_FIELD;
    Fit {
        header_score: as_measured.max(as_facts),
        rows_with_a_time: rows.iter().filter(|numbered| numbered.row.cells().any(is_time)).count(),
        cells: rows.iter().map(|numbered| numbered.row.width()).sum(),
    }
}

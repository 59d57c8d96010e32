//! The cells of a sheet that are merged over several rows. A workbook has their value in the first row alone.

use super::row::{NumberedRow, Row};
use calamine::Dimensions;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// A longer text is not repeated, since one cell must not cost its size in every row.
const MAX_REPEATED_BYTES: usize = 1024;
const TOO_LONG: &str = "#MERGED TEXT TOO LONG!";

/// By column, the last line of each merged cell under its first line.
#[derive(Default)]
pub struct MergedCells(BTreeMap<usize, BTreeMap<usize, usize>>);

impl MergedCells {
    pub(super) fn new(areas: &[Dimensions], max_columns: u32) -> Self {
        let mut merged = Self::default();
        for &Dimensions { start: (top, left), end: (bottom, _) } in areas {
            if bottom > top && left < max_columns {
                merged.0.entry(left as usize).or_default().insert(top as usize + 1, bottom as usize + 1);
            }
        }
        merged
    }

    /// A row with the values of the merged cells that reach into it from the `sources`, which are in order.
    pub(super) fn fill<'a>(&self, line: usize, row: &'a Row, sources: &[NumberedRow]) -> Cow<'a, Row> {
        let inherited = |(&column, lines): (&usize, &BTreeMap<usize, usize>)| {
            let (first, _) = lines.range(..line).next_back().filter(|(_, last)| line <= **last)?;
            let source = sources.binary_search_by_key(first, |numbered| numbered.line).ok()?;
            let text = sources[source].row.raw_cell(column);
            Some((column, if text.len() > MAX_REPEATED_BYTES { TOO_LONG } else { text }))
        };
        let cells: BTreeMap<usize, &str> = self.0.iter().filter_map(inherited).collect();
        if cells.is_empty() || row.is_blank() { Cow::Borrowed(row) } else { Cow::Owned(row.with_cells(&cells)) }
    }
}

//! One row's cells, in one buffer that is filled again for each row.

use std::collections::BTreeMap;
use wide::u8x32;

/// So many bytes of a line are searched at once.
const CHUNK_BYTES: usize = 32;

#[derive(Clone, Default)]
pub struct Row {
    /// The cells, each followed by one byte that belongs to none. A line with no quotes is thus copied as it is.
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
}

#[derive(Clone)]
pub struct NumberedRow {
    /// The line of the file that the row starts on, from 1.
    pub line: usize,
    pub row: Row,
}

impl Row {
    /// The number of its cells, empty ones too.
    #[inline]
    pub fn width(&self) -> usize {
        self.ends.len()
    }

    /// The size of all its cells.
    #[inline]
    pub fn size_bytes(&self) -> usize {
        self.text.len() - self.ends.len()
    }

    /// A cell as the file has it. One beyond the row's end is empty.
    #[inline(always)]
    pub fn raw_cell(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        let start = if column == 0 { 0 } else { self.ends[column - 1] + 1 };
        &self.text[start..end]
    }

    pub fn raw_cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.raw_cell(column))
    }

    /// What a cell says: see `without_padding`.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> &str {
        let text = self.raw_cell(column);
        match text.as_bytes() {
            // Nearly every cell starts and ends with a letter or a digit, and so has nothing to take off.
            [] | [b'0'..=b'9' | b'A'..=b'z', .., b'0'..=b'9' | b'A'..=b'z'] => text,
            _ => without_padding(text),
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    pub fn filled_cells(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|text| !text.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.filled_cells().next().is_none()
    }

    /// A copy with other texts in some columns.
    pub(super) fn with_cells(&self, texts: &BTreeMap<usize, &str>) -> Self {
        let width = texts.keys().next_back().map_or(0, |last| last + 1).max(self.width());
        let mut copy = Self::default();
        for column in 0..width {
            copy.push(texts.get(&column).copied().unwrap_or_else(|| self.raw_cell(column)));
        }
        copy
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
        self.text.push('\n');
    }

    /// Fills an empty row from the first line of `text`, and returns the line's length with its `\n`.
    /// `None` if the line has a quote, or does not end within a whole chunk. The row must then be cleared.
    #[inline]
    pub(super) fn fill_from_plain_line(&mut self, text: &str, delimiter: u8) -> Option<usize> {
        let (chunks, _) = text.as_bytes().as_chunks::<CHUNK_BYTES>();
        for (index, chunk) in chunks.iter().enumerate() {
            let chunk_start = index * CHUNK_BYTES;
            // A mask has one bit for each byte of the chunk, with the first byte in the lowest bit.
            let mask_of = |byte: u8| u8x32::from(*chunk).simd_eq(u8x32::splat(byte)).to_bitmask();
            let stops = mask_of(b'\n') | mask_of(b'"');
            let before_first_stop = stops.wrapping_sub(1) & !stops;
            let mut delimiters = mask_of(delimiter) & before_first_stop;
            while delimiters != 0 {
                self.ends.push(chunk_start + delimiters.trailing_zeros() as usize);
                // Clears the lowest bit that is set.
                delimiters &= delimiters - 1;
            }
            if stops != 0 {
                let stop = chunk_start + stops.trailing_zeros() as usize;
                let line = text.get(..=stop)?;
                if !line.ends_with('\n') {
                    return None;
                }
                self.text.push_str(line);
                self.ends.push(stop);
                return Some(line.len());
            }
        }
        None
    }
}

/// Takes off white space, invisible characters, and the `="…"` that keeps a spreadsheet from making a number of it.
pub fn without_padding(text: &str) -> &str {
    /// A byte order mark, a zero-width space, and DOS's end of file.
    const INVISIBLE: [char; 3] = ['\u{feff}', '\u{200b}', '\u{1a}'];
    let text = text.trim_matches(|c: char| c.is_whitespace() || INVISIBLE.contains(&c));
    let formula = text.strip_prefix('=').unwrap_or(text);
    match formula.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inside_quotes) => inside_quotes.trim(),
        None => text,
    }
}

//! Keeps a table's rows, or an even share of them if they are too many.
//!
//! Whether a row is kept depends on its point and time alone. So rows that share both are kept together, however far
//! apart they lie in the file.

use crate::files::grid::row::Row;
use meterflow_model::Fixed;
use std::hash::{DefaultHasher, Hash, Hasher};

const MAX_BYTES: usize = 32 << 20;
/// What a row takes in memory beside its text, and what each of its cells does.
const ROW_BYTES: usize = 160;
const CELL_BYTES: usize = 48;

pub struct SampledRow {
    pub line: usize,
    pub clock_millis: i64,
    pub row: Row,
    /// Each column's number, fit for comparing.
    pub values: Vec<Option<Fixed>>,
    /// One row in 2ⁿ has a rarity of n or more.
    rarity: u32,
}

impl SampledRow {
    fn size_bytes(&self) -> usize {
        ROW_BYTES + self.row.size_bytes() + CELL_BYTES * self.row.width().max(self.values.len())
    }
}

#[derive(Default)]
pub struct Sampler {
    rows: Vec<SampledRow>,
    size_bytes: usize,
    least_rarity: u32,
}

impl Sampler {
    pub fn offer(&mut self, point: &str, line: usize, clock_millis: i64, row: &Row, values: Vec<Option<Fixed>>) {
        let mut hasher = DefaultHasher::new();
        (point, clock_millis).hash(&mut hasher);
        let rarity = hasher.finish().trailing_zeros();
        if rarity < self.least_rarity {
            return;
        }
        let sampled = SampledRow { line, clock_millis, row: row.clone(), values, rarity };
        self.size_bytes += sampled.size_bytes();
        self.rows.push(sampled);
        while self.size_bytes > MAX_BYTES {
            self.thin_out();
        }
    }

    /// Drops about half of the rows.
    fn thin_out(&mut self) {
        self.least_rarity += 1;
        self.rows.retain(|row| row.rarity >= self.least_rarity);
        self.size_bytes = self.rows.iter().map(SampledRow::size_bytes).sum();
    }

    pub fn in_order_of_time(mut self) -> Vec<SampledRow> {
        self.rows.sort_by_key(|row| row.clock_millis);
        self.rows
    }
}

//! Finds the readings of a channel that are ignored as a whole.

use super::frozen::is_frozen_repeat;
use crate::input::{Row, Series};
use crate::usage::Cause;
use meterflow_model::{Field, Interval};
use std::ops::Range;

/// One channel's readings, after screening.
pub struct ScreenedChannel<'a> {
    pub name: &'a str,
    pub series: &'a Series,
    /// For each row, the reason to ignore all of it.
    pub ignored: Vec<Option<Cause>>,
    /// The fields that any row has, as bits of `Field`.
    present_fields: u16,
}

impl<'a> ScreenedChannel<'a> {
    pub fn new(name: &'a str, series: &'a Series) -> Self {
        debug_assert!(series.rows.is_sorted_by_key(|row| row.time), "the readings of {name} are out of order");
        let mut ignored = Vec::with_capacity(series.rows.len());
        let mut present_fields = 0;
        let mut last_with_energy: Option<&Row> = None;
        for row in &series.rows {
            present_fields |= row.present();
            if row.error {
                ignored.push(Some(Cause::ErrorStatus));
                continue;
            }
            let is_frozen = last_with_energy.is_some_and(|previous| is_frozen_repeat(previous, row));
            ignored.push(if is_frozen { Some(Cause::Frozen) } else { None });
            if row.get(Field::Energy).is_some() {
                last_with_energy = Some(row);
            }
        }
        Self { name, series, ignored, present_fields }
    }

    /// Whether any reading has the field.
    pub fn has(&self, field: Field) -> bool {
        self.present_fields & field.bit() != 0
    }

    #[inline]
    pub fn rows(&self) -> &'a [Row] {
        &self.series.rows
    }

    #[inline]
    pub fn row(&self, index: u32) -> &'a Row {
        &self.series.rows[index as usize]
    }

    /// The positions of the rows within an interval.
    pub fn positions_in(&self, interval: Interval) -> Range<usize> {
        let rows = self.rows();
        rows.partition_point(|row| row.time < interval.from)..rows.partition_point(|row| row.time < interval.to)
    }
}

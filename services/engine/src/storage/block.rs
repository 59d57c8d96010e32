//! The bytes of one block: some hundred readings of one channel, column by column.
//!
//! The count of rows and the list of meters come first. The columns follow: time, shape, meter, revision,
//! `quarter_max_time`, and one for each field. There is no column for what no row has, nor for the meter if there is
//! only one.

use super::bytes::{Cursor, put_text, put_unsigned};
use super::column::{ColumnWriter, read_full, read_sparse};
use super::shape::Shape;
use meterflow_metering::{Row, Series};
use meterflow_model::{Fixed, Time};

/// Far above any real block. It bounds what damaged bytes can make the engine allocate.
const MOST_ROWS: usize = 1 << 20;
const USUAL_HEAD_BYTES: usize = 64;
const USUAL_ROW_BYTES: usize = 8;

/// `serials` are those of the series that the rows are from.
pub(super) fn encode(rows: &[Row], serials: &[String]) -> Vec<u8> {
    let mut meters: Vec<u32> = rows.iter().map(|row| row.meter).collect();
    meters.sort_unstable();
    meters.dedup();

    let mut out = Vec::with_capacity(USUAL_HEAD_BYTES + USUAL_ROW_BYTES * rows.len());
    put_unsigned(&mut out, rows.len() as u128);
    put_unsigned(&mut out, meters.len() as u128);
    for meter in &meters {
        put_text(&mut out, &serials[*meter as usize]);
    }

    let shapes: Vec<Shape> = rows.iter().map(Shape::of).collect();
    let any_row = Shape::union(&shapes);
    let mut columns = ColumnWriter::new(&mut out, rows.len());
    columns.put_integers(rows.iter().map(|row| row.time.0));
    columns.put_integers(shapes.iter().map(|shape| shape.bits().into()));
    if meters.len() > 1 {
        let position_in_list = |row: &Row| meters.partition_point(|meter| *meter < row.meter) as i64;
        columns.put_integers(rows.iter().map(position_in_list));
    }
    if any_row.has_revision() {
        columns.put_integers(rows.iter().map(|row| row.revision.into()));
    }
    if any_row.has_quarter_max_time() {
        columns.put_integers(rows.iter().filter_map(|row| row.quarter_max_time).map(|time| time.0));
    }
    for field in any_row.fields() {
        columns.put(rows.iter().filter_map(|row| row.get(field)));
    }
    out
}

/// `None` if the bytes are damaged.
pub(super) fn row_count(bytes: &[u8]) -> Option<usize> {
    read_row_count(&mut Cursor::new(bytes))
}

/// Appends a block's rows to a series. `None` if the bytes are damaged.
pub(super) fn decode(bytes: &[u8], series: &mut Series) -> Option<()> {
    let cursor = &mut Cursor::new(bytes);
    let row_count = read_row_count(cursor)?;
    let mut meters = Vec::new();
    for _ in 0..cursor.count()? {
        meters.push(series.meter_index(cursor.text()?));
    }
    let start = series.rows.len();
    series.rows.resize(start + row_count, Row::default().with_meter(*meters.first()?));
    read_columns(cursor, &mut series.rows[start..], &meters)?;
    if cursor.is_at_end() { Some(()) } else { None }
}

fn read_row_count(cursor: &mut Cursor<'_>) -> Option<usize> {
    cursor.count().filter(|count| *count <= MOST_ROWS)
}

/// `meters` has the series' index for each meter in the block's list.
fn read_columns(cursor: &mut Cursor<'_>, rows: &mut [Row], meters: &[u32]) -> Option<()> {
    read_full(cursor, rows, |_, row, millis| row.time = Time(millis as i64))?;
    let mut shapes = vec![Shape::default(); rows.len()];
    read_full(cursor, rows, |position, row, bits| {
        let shape = Shape::from_bits(bits as u32);
        shape.apply_to(row);
        shapes[position] = shape;
    })?;
    let any_row = Shape::union(&shapes);
    let every_row = Shape::intersection(&shapes);

    if meters.len() > 1 {
        read_meters(cursor, rows, meters)?;
    }
    if any_row.has_revision() {
        read_full(cursor, rows, |_, row, revision| row.revision = revision as i32)?;
    }
    if any_row.has_quarter_max_time() {
        let has_time = |position: usize| shapes[position].has_quarter_max_time();
        read_sparse(cursor, rows, has_time, |_, row, millis| row.quarter_max_time = Some(Time(millis as i64)))?;
    }
    for field in any_row.fields() {
        let set = |_, row: &mut Row, value| row.set(field, Fixed(value));
        if every_row.has(field) {
            read_full(cursor, rows, set)?;
        } else {
            read_sparse(cursor, rows, |position| shapes[position].has(field), set)?;
        }
    }
    Some(())
}

fn read_meters(cursor: &mut Cursor<'_>, rows: &mut [Row], meters: &[u32]) -> Option<()> {
    let mut are_all_listed = true;
    read_full(cursor, rows, |_, row, position_in_list| match meters.get(position_in_list as usize) {
        Some(meter) => row.meter = *meter,
        None => are_all_listed = false,
    })?;
    if are_all_listed { Some(()) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::entry::{self, Entry};
    use meterflow_model::{EnergyUnit, Field};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    /// Rows with any flags and any fields. The seed decides the size and the decimals of their values.
    fn random_series(seed: u64) -> Series {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let whole_digits = random.random_range(0..15);
        let decimals = random.random_range(0..=18);
        let largest = 10i128.pow(whole_digits + decimals);
        let mut series = Series::default();
        for _ in 0..random.random_range(1..40) {
            let mut row = Row::default();
            row.time = Time(random.random_range(Time::MIN.0..Time::MAX.0));
            row.revision = random.random_range(0..2);
            row.error = random.random();
            row.void = random.random();
            row.tamper = random.random();
            row.contested = random.random();
            row.meter = series.meter_index(["", "A", "Ž-2"][random.random_range(0..3)]);
            row.energy_unit = EnergyUnit::ALL.get(random.random_range(0..5)).copied();
            if random.random_bool(0.3) {
                row.quarter_max_time = Some(row.time - random.random_range(0..1_000_000i64));
            }
            for field in Field::ALL {
                if random.random_bool(0.7) {
                    row.set(*field, Fixed::new(random.random_range(-largest..=largest), decimals as i32));
                }
            }
            series.rows.push(row);
        }
        series
    }

    #[test]
    fn any_rows_come_back_from_a_block_unless_it_is_cut_short() {
        for seed in 0..300 {
            let series = random_series(seed);
            let bytes = encode(&series.rows, &series.meters);
            let mut decoded = Series { rows: Vec::new(), ..series.clone() };
            assert_eq!(decode(&bytes, &mut decoded), Some(()), "seed {seed}");
            assert_eq!(decoded, series, "seed {seed}");
            assert_eq!(decode(&bytes[..bytes.len() - 1], &mut decoded), None, "seed {seed}");
        }
    }

    #[test]
    fn any_row_comes_back_from_an_entry() {
        for seed in 0..300 {
            let series = random_series(seed);
            for row in &series.rows {
                let sample = row.with_meter(());
                let mut bytes = Vec::new();
                entry::put(&mut bytes, &sample, series.serial(row));
                let entry = Entry::read(&mut Cursor::new(&bytes)).unwrap();
                assert_eq!(entry.decode(), Some((sample, series.serial(row))), "seed {seed}");
            }
        }
    }
}

//! Reads the footer, which has the schema and says where each column's pages lie.

use super::fault::Fault;
use super::input::Input;
use super::thrift::{self, Item};
use crate::files::bytes::stored::Stored;
use bytes::Bytes;
use meterflow_model::limits::NESTING;
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};

pub const MAGIC: &[u8] = b"PAR1";
/// The footer's length, and the magic again.
const TAIL_BYTES: usize = 8;
const MAX_FOOTER_BYTES: usize = 16 << 20;
/// With the groups that hold nested columns.
const MAX_COLUMNS: usize = 2000;
const MAX_NAME_BYTES: usize = 1024;
/// Of groups of rows, and of whatever else the footer lists.
const MAX_LIST_LENGTH: usize = 100_000;
const MAX_FIXED_WIDTH_BYTES: i64 = 1 << 20;

/// The numbers of the fields in `parquet.thrift`.
mod field {
    pub const SCHEMA: i16 = 2;
    pub const TYPE_LENGTH: i16 = 2;
    pub const NAME: i16 = 4;
    pub const CHILDREN: i16 = 5;
    pub const ENCRYPTION: i16 = 8;
}

pub fn read(stored: &Stored) -> Result<ParquetMetaData, Fault> {
    let footer = footer_bytes(stored)?;
    check(footer.clone())?;
    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_encoding_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
    // The crate does not promise to stand every footer.
    let decode =
        std::panic::AssertUnwindSafe(|| ParquetMetaDataReader::decode_metadata_with_options(&footer, Some(&options)));
    let metadata = std::panic::catch_unwind(decode).map_err(|_| Fault::Damaged("its footer is malformed"))??;

    let rows: i128 = metadata.row_groups().iter().map(|group| i128::from(group.num_rows().max(0))).sum();
    if rows < metadata.file_metadata().num_rows().into() {
        return Err(Fault::Damaged("it has fewer rows than it says"));
    }
    Ok(metadata)
}

fn footer_bytes(stored: &Stored) -> Result<Bytes, Fault> {
    const NO_FOOTER: Fault = Fault::Damaged("it is cut short, and has no footer");
    let tail_start = stored.size_bytes()?.checked_sub(TAIL_BYTES as u64).ok_or(NO_FOOTER)?;
    let mut tail = Input(stored.bytes_at(tail_start, TAIL_BYTES)?.into());
    let size_bytes = tail.length()?;
    if tail.0 != MAGIC {
        return Err(NO_FOOTER);
    }
    let start = tail_start.checked_sub(size_bytes as u64).ok_or(NO_FOOTER)?;
    if size_bytes > MAX_FOOTER_BYTES {
        return Err(Fault::over_limit("its footer is", MAX_FOOTER_BYTES, "bytes"));
    }
    Ok(stored.bytes_at(start, size_bytes)?.into())
}

/// The crate reserves memory for what a list claims, and follows the schema to any depth.
fn check(footer: Bytes) -> Result<(), Fault> {
    let mut nesting = Nesting::default();
    thrift::walk(&mut Input(footer), &mut |path, item| match (path, item) {
        ([field::SCHEMA], Item::List { length }) if length > MAX_COLUMNS + 1 => {
            Err(Fault::over_limit("it is", MAX_COLUMNS, "columns"))
        }
        (_, Item::List { length }) if length > MAX_LIST_LENGTH => {
            Err(Fault::over_limit("a list in its footer is", MAX_LIST_LENGTH, "entries"))
        }
        ([field::SCHEMA, field::NAME], Item::Text { size_bytes }) if size_bytes > MAX_NAME_BYTES => {
            Err(Fault::over_limit("a column's name is", MAX_NAME_BYTES, "bytes"))
        }
        ([field::SCHEMA, field::TYPE_LENGTH], Item::Number(width))
            if !(-1..=MAX_FIXED_WIDTH_BYTES).contains(&width) =>
        {
            Err(Fault::Damaged("a column has an impossible width"))
        }
        ([field::SCHEMA, field::CHILDREN], Item::Number(count)) => {
            nesting.children = count;
            Ok(())
        }
        ([field::SCHEMA], Item::StructEnd) => nesting.end_element(),
        ([field::ENCRYPTION], _) => Err(Fault::Unsupported("it is encrypted".into())),
        _ => Ok(()),
    })
}

/// The schema is a tree, written as a list in which each group says how many children follow it.
#[derive(Default)]
struct Nesting {
    /// Of the element that is being walked.
    children: i64,
    /// For each open group, the children that are still to come.
    awaited: Vec<i64>,
}

impl Nesting {
    fn end_element(&mut self) -> Result<(), Fault> {
        while self.awaited.pop_if(|count| *count == 0).is_some() {}
        if let Some(count) = self.awaited.last_mut() {
            *count -= 1;
        }
        match std::mem::take(&mut self.children) {
            0 => {}
            count if (1..=MAX_COLUMNS as i64).contains(&count) => self.awaited.push(count),
            _ => return Err(Fault::Damaged("a group has an impossible number of columns")),
        }
        if self.awaited.len() > NESTING {
            return Err(Fault::over_limit("its columns nest", NESTING, "levels"));
        }
        Ok(())
    }
}

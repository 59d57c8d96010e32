//! A Parquet file as rows of text: its columns' names are line 1, and its first row is line 2, as in a CSV of it.
//!
//! The `parquet` crate reads the footer. The pages are read here, since the crate's decoders panic on damaged ones and
//! unpack them with no bound.

mod cell_text;
mod column;
mod compression;
mod fault;
mod footer;
mod input;
mod integers;
mod pages;
mod schema;
mod thrift;
mod values;

use super::row::Row;
use crate::files::bytes::growth::Growth;
use crate::files::bytes::stored::Stored;
use crate::files::error::FileError;
use crate::files::sink::Listener;
use column::ColumnReader;
use fault::Fault;
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;
use meterflow_model::limits::RECORD_BYTES;
use pages::{PageMemory, Pages};
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use schema::Schema;
use std::cell::Cell;
use std::ops::ControlFlow;

const HEADER_LINE: usize = 1;

pub struct Parquet<'a> {
    stored: &'a Stored,
    metadata: ParquetMetaData,
    schema: Schema,
    /// The most that a pass over the rows has unpacked.
    unpacked_bytes: Cell<u64>,
}

pub fn looks_like(head: &[u8]) -> bool {
    // A text could start with the same letters, but would go on with more of them.
    head.strip_prefix(footer::MAGIC).is_some_and(|rest| rest.iter().take(16).any(|byte| *byte < b'\t' || *byte == 0x15))
}

impl<'a> Parquet<'a> {
    /// `stored` is not gzipped.
    pub fn open(stored: &'a Stored, listener: &dyn Listener) -> Result<Self, FileError> {
        let metadata = footer::read(stored).map_err(Fault::into_refusal)?;
        let schema = Schema::of(metadata.file_metadata());
        listener.note("read as Parquet, with its columns' names as line 1");
        for note in schema.notes() {
            listener.note(&note);
        }
        if schema.columns.is_empty() {
            return Err(Fault::Unsupported("it has no column of plain values".into()).into_refusal());
        }
        Ok(Self { stored, metadata, schema, unpacked_bytes: Cell::new(0) })
    }

    pub fn unpacked_bytes(&self) -> u64 {
        self.unpacked_bytes.get()
    }

    /// Holds one page and the dictionary of each column at a time.
    pub(super) fn visit_rows(
        &self,
        listener: &dyn Listener,
        mut visit: impl FnMut(usize, Result<&Row, Invalid>) -> Result<ControlFlow<()>, FileError>,
    ) -> Result<(), FileError> {
        let mut row = Row::default();
        for column in &self.schema.columns {
            row.push(&column.name);
        }
        if visit(HEADER_LINE, Ok(&row))?.is_break() {
            return Ok(());
        }

        let growth = Growth::of(self.stored.size_bytes()?);
        let mut line = HEADER_LINE;
        for group in self.metadata.row_groups() {
            let memory = PageMemory::default();
            let mut readers = self.readers(group, &memory, &growth).map_err(Fault::into_refusal)?;
            for _ in 0..group.num_rows() {
                line += 1;
                let filled = self.fill(&mut row, &mut readers, &growth);
                self.unpacked_bytes.set(self.unpacked_bytes().max(growth.unpacked_bytes()));
                filled.map_err(|cause| FileError::at_line(line, cause))?;
                if visit(line, Ok(&row))?.is_break() {
                    return Ok(());
                }
            }
            if let Some(last) = readers.last() {
                listener.progress(last.position());
            }
        }
        Ok(())
    }

    fn readers<'p>(
        &'p self,
        group: &RowGroupMetaData,
        memory: &'p PageMemory,
        growth: &'p Growth,
    ) -> Result<Vec<ColumnReader<'p>>, Fault> {
        let mut readers = Vec::new();
        for column in &self.schema.columns {
            let chunk = group.columns().get(column.index).ok_or(Fault::Damaged("a group of rows lacks a column"))?;
            readers.push(ColumnReader::new(column, Pages::new(self.stored, chunk, memory, growth)?));
        }
        Ok(readers)
    }

    fn fill(&self, row: &mut Row, readers: &mut [ColumnReader<'_>], growth: &Growth) -> Result<(), String> {
        row.clear();
        for (reader, column) in readers.iter_mut().zip(&self.schema.columns) {
            let cell =
                reader.next_cell().map_err(|fault| format!("{fault}, in the column {}", quoted(&column.name)))?;
            row.push(cell);
            if row.size_bytes() > RECORD_BYTES {
                return Err(format!("the row is over the limit of {RECORD_BYTES} bytes"));
            }
        }
        // A few bytes can stand for any number of equal rows.
        growth.add((row.size_bytes() + row.width()) as u64).map_err(|error| error.to_string())
    }
}

//! Gives the cells of one column in one group of rows, from page to page.

use super::fault::Fault;
use super::integers::Runs;
use super::pages::{DataPage, Page, Pages};
use super::schema::Column;
use super::values::{Dictionary, Values};
use meterflow_model::limits::RECORD_BYTES;

pub struct ColumnReader<'a> {
    column: &'a Column,
    pages: Pages<'a>,
    dictionary: Option<Dictionary>,
    page: Option<OpenPage>,
    value: Vec<u8>,
    /// Neighbouring rows often share a value, which is then made text only once.
    last: Option<Cell>,
}

struct Cell {
    value: Vec<u8>,
    text: String,
}

struct OpenPage {
    data: DataPage,
    /// 1 for a value, and 0 for a null.
    levels: Runs,
    /// Made at the first value, since a page of nulls need not have even their header.
    values: Option<Values>,
}

impl<'a> ColumnReader<'a> {
    pub fn new(column: &'a Column, pages: Pages<'a>) -> Self {
        Self { column, pages, dictionary: None, page: None, value: Vec::new(), last: None }
    }

    /// How far into the file it has read.
    pub fn position(&self) -> u64 {
        self.pages.position
    }

    /// A null is an empty cell.
    pub fn next_cell(&mut self) -> Result<&str, Fault> {
        let page = match &mut self.page {
            Some(page) if page.data.count > 0 => page,
            _ => {
                self.page = None;
                let page = self.next_page()?;
                self.page.insert(page)
            }
        };
        page.data.count -= 1;
        if self.column.may_be_null && page.levels.next()? == 0 {
            return Ok("");
        }
        let values = match &mut page.values {
            Some(values) => values,
            none => none.insert(Values::new(page.data.encoding, page.data.values.clone(), self.column.width)?),
        };
        self.value.clear();
        values.next(self.dictionary.as_ref(), &mut self.value)?;
        if self.value.len() > RECORD_BYTES {
            return Err(Fault::over_limit("a value is", RECORD_BYTES, "bytes"));
        }

        self.last.take_if(|last| last.value != self.value);
        let make_cell = || Cell { value: self.value.clone(), text: self.column.meaning.text(&self.value) };
        Ok(&self.last.get_or_insert_with(make_cell).text)
    }

    /// It has a cell at least.
    fn next_page(&mut self) -> Result<OpenPage, Fault> {
        loop {
            match self.pages.next(self.column.may_be_null)? {
                Page::Dictionary { count, values } => {
                    self.dictionary = Some(Dictionary::new(values, count, self.column.width)?);
                }
                Page::Data(data) if data.count == 0 => {}
                Page::Data(data) => {
                    return Ok(OpenPage { levels: Runs::new(data.levels.clone(), 1), data, values: None });
                }
            }
        }
    }
}

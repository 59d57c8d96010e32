//! Workbooks: xlsx, xls and ods. Cells become the text that a careful export would have.

use super::cell_format::Shown;
use super::merged::MergedCells;
use super::row::{NumberedRow, Row};
use crate::files::bytes::growth::check_growth;
use crate::files::error::FileError;
use crate::files::values::folding::folded;
use calamine::{Data, DataRef, ExcelDateTime, Reader, SheetVisible, Sheets, Xlsx};
use chrono::TimeDelta;
use meterflow_model::Fixed;
use meterflow_model::invalid::unknown;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

/// How xlsx and ods start.
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const XLS_MAGIC: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];
/// No export is wider, and a stray cell far to the right must not cost memory.
const MAX_COLUMNS: u32 = 1024;
/// A spreadsheet keeps 15 digits, so a whole number from here on may have been rounded.
const LEAST_ROUNDED: f64 = 1e15;
/// Stands for a formula that was saved without its result, and is spelled as a spreadsheet's errors are.
pub const UNCALCULATED: &str = "#UNCALCULATED!";
/// ČHMÚ's workbook has a sheet for each element, all of one layout. Only this one holds the mean temperature.
const CHMI_MEAN_SHEET: &str = "teplota prumerna";

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    pub rows: Vec<NumberedRow>,
    /// Whether its cells' formats could be read. If not, 15 % has come as 0.15.
    pub has_formats: bool,
    /// Hidden, and not asked for by name. Its rows are not read.
    pub is_hidden: bool,
    pub(super) merged: MergedCells,
}

pub fn looks_like(head: &[u8]) -> bool {
    head.starts_with(ZIP_MAGIC) || head.starts_with(XLS_MAGIC)
}

/// All sheets, or the one that is `wanted`.
pub fn sheets(bytes: Vec<u8>, wanted: Option<&str>) -> Result<Vec<Sheet>, FileError> {
    if bytes.starts_with(ZIP_MAGIC) {
        check_zip_growth(&bytes)?;
    }
    // The xls parser can panic on a damaged file.
    std::panic::catch_unwind(|| read_sheets(&bytes, wanted)).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

fn unreadable(error: impl Display) -> FileError {
    io::Error::other(format!("it cannot be read as a workbook: {error}")).into()
}

/// Unpacks every part and keeps none, since the sizes that an archive states may be false.
fn check_zip_growth(bytes: &[u8]) -> Result<(), FileError> {
    const STEP_BYTES: u64 = 1 << 20;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut unpacked_bytes = 0;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?;
        while let count @ 1.. = io::copy(&mut part.by_ref().take(STEP_BYTES), &mut io::sink()).map_err(unreadable)? {
            unpacked_bytes += count;
            check_growth(bytes.len() as u64, unpacked_bytes)?;
        }
    }
    Ok(())
}

fn read_sheets(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<Sheet>, FileError> {
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let mut names = book.sheet_names();
    if let Some(only) = only_sheet(&names, wanted)? {
        names.retain(|name| *name == only);
    }
    let mut sheets = Vec::new();
    for name in names {
        let is_hidden = |sheet: &calamine::Sheet| sheet.name == name && sheet.visible != SheetVisible::Visible;
        if wanted.is_none() && book.sheets_metadata().iter().any(is_hidden) {
            sheets.push(Sheet { name, is_hidden: true, ..Sheet::default() });
            continue;
        }
        let rows = read_rows(&mut book, &name)?;
        let merged = if rows.is_empty() { MergedCells::default() } else { merged_cells(&mut book, &name)? };
        sheets.push(Sheet { name, rows, has_formats: matches!(book, Sheets::Xlsx(_)), is_hidden: false, merged });
    }
    Ok(sheets)
}

fn merged_cells(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<MergedCells, FileError> {
    let areas = match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).map_err(unreadable)?,
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(unreadable)?,
        _ => Vec::new(),
    };
    Ok(MergedCells::new(&areas, MAX_COLUMNS))
}

/// `None` if every sheet is read.
fn only_sheet(names: &[String], wanted: Option<&str>) -> Result<Option<String>, FileError> {
    let find = |wanted: &str| names.iter().find(|name| folded(name) == folded(wanted)).cloned();
    let Some(wanted) = wanted else { return Ok(find(CHMI_MEAN_SHEET)) };
    match find(wanted) {
        Some(name) => Ok(Some(name)),
        None => Err(unreadable(unknown("sheet", wanted, names.iter().map(String::as_str)))),
    }
}

fn read_rows(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Vec<NumberedRow>, FileError> {
    let mut rows = SparseRows::default();
    if let Sheets::Xlsx(book) = book {
        // A chart's sheet has no cells.
        let Ok(mut cells) = book.worksheet_cells_reader(name) else { return Ok(Vec::new()) };
        let mut by_style = BTreeMap::new();
        let mut has_valueless_cells = false;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
            let code = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
            let shown = by_style
                .entry(style)
                .or_insert_with(|| code.map_or(Shown::AsItIs, |code| Shown::by(&code.format_code)));
            let (row, column) = cell.get_position();
            has_valueless_cells |= *cell.get_value() == DataRef::Empty;
            rows.add_cell(row, column, &cell.get_value().clone().into(), shown);
        }
        drop(cells);
        if has_valueless_cells {
            mark_uncalculated(book, name, &mut rows)?;
        }
    } else {
        let range = book.worksheet_range(name).map_err(unreadable)?;
        let Some((top, left)) = range.start() else { return Ok(Vec::new()) };
        for (row, column, value) in range.used_cells() {
            rows.add_cell(top + row as u32, left + column as u32, value, &Shown::AsItIs);
        }
    }
    Ok(rows.numbered())
}

/// A program that writes formulas may leave their results out, and such a cell must not pass for an empty one.
fn mark_uncalculated(book: &mut Xlsx<Cursor<&[u8]>>, name: &str, rows: &mut SparseRows) -> Result<(), FileError> {
    let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut marks = BTreeMap::<u32, BTreeMap<usize, &str>>::new();
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        let (row, column) = cell.pos;
        if cell.formula.is_some() && cell.value == DataRef::Empty && column < MAX_COLUMNS {
            marks.entry(row).or_default().insert(column as usize, UNCALCULATED);
        }
    }
    for (index, texts) in marks {
        let row = rows.0.entry(index).or_default();
        *row = row.with_cells(&texts);
    }
    Ok(())
}

/// The rows that have cells, by their index from 0.
#[derive(Default)]
struct SparseRows(BTreeMap<u32, Row>);

impl SparseRows {
    /// A row's cells come from left to right.
    fn add_cell(&mut self, row: u32, column: u32, value: &Data, shown: &Shown) {
        if column >= MAX_COLUMNS || *value == Data::Empty {
            return;
        }
        let row = self.0.entry(row).or_default();
        while row.width() < column as usize {
            row.push("");
        }
        row.push(&cell_text(value, shown));
    }

    fn numbered(self) -> Vec<NumberedRow> {
        self.0.into_iter().map(|(index, row)| NumberedRow { line: index as usize + 1, row }).collect()
    }
}

/// A number or a time that is out of range gives an empty cell.
fn cell_text(value: &Data, shown: &Shown) -> String {
    match (value, shown) {
        // Its last digits are lost, and this spelling lets a reader of names see that.
        (Data::Float(number), _) if number.abs() >= LEAST_ROUNDED => format!("{number:.14E}").replace('E', "E+"),
        (Data::Float(number), Shown::Percent) => {
            number_text(number * 100.0).map(|text| text + " %").unwrap_or_default()
        }
        (Data::Float(number), Shown::InPattern(pattern)) if number.is_sign_positive() && number.fract() == 0.0 => {
            pattern.filled_with(*number)
        }
        (Data::Float(number), Shown::InUnit(unit)) => {
            number_text(*number).map(|text| format!("{text} {unit}")).unwrap_or_default()
        }
        (Data::Float(number), _) => number_text(*number).unwrap_or_default(),
        (Data::DateTime(time), _) => time_text(time, shown).unwrap_or_default(),
        (other, _) => other.to_string(),
    }
}

fn number_text(number: f64) -> Option<String> {
    // A spreadsheet holds 15 digits; the rest of a float is noise.
    let mut text = format!("{number:.14e}").parse::<Fixed>().ok()?.to_string();
    // A fourth decimal keeps the point from being taken for a mark of thousands.
    if text.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
        text.push('0');
    }
    Some(text)
}

fn time_text(time: &ExcelDateTime, shown: &Shown) -> Option<String> {
    let days = time.as_f64();
    if time.is_duration() && days == 1.0 {
        return Some("24:00".into());
    }
    let form = if days < 1.0 {
        "%H:%M:%S"
    } else if matches!(shown, Shown::Day) && days.fract() == 0.0 {
        "%Y-%m-%d"
    } else {
        "%Y-%m-%d %H:%M:%S"
    };
    let to_nearest_second = time.as_datetime()?.checked_add_signed(TimeDelta::milliseconds(500))?;
    Some(to_nearest_second.format(form).to_string())
}

//! Writes a workbook to fill in, with a sheet for each type of fact and one for readings.

mod columns;

use super::readers::facts::schema::{Kind, RecordType, fact_types};
use columns::Column;
use rust_xlsxwriter::{
    Color, DataValidation, DataValidationErrorStyle, Format, FormatAlign, FormatBorder, Url, Workbook, Worksheet,
    XlsxError,
};
use std::io;

/// These come first, since nearly every bill needs them.
const FIRST_SHEETS: [&str; 4] = ["contract", "tariff", "reading", "weather"];
const LAST_ROW: u32 = 1_048_575;
/// Excel's limits on the help that it shows beside a cell.
const TITLE_CHARACTERS: usize = 32;
const HELP_CHARACTERS: usize = 255;
/// In characters: enough for a date, and for a time or a name.
const NARROW_COLUMN: usize = 12;
const WIDE_COLUMN: usize = 18;
const REQUIRED_FILL: u32 = 0xFF_D9_66;
const OPTIONAL_FILL: u32 = 0xE7_E6_E6;

const INSTRUCTIONS: [&str; 7] = [
    "Fill in the sheets that you need, with a row for each fact. Leave the others empty, or delete them.",
    "A column with a bold, yellow header is required. Select a cell to see its help and its choices.",
    "`to` is the day after the last. To give the last day itself, rename that column `last_day`.",
    "Prices are without VAT. A number may have its unit, such as 0.4 MW or 15 %.",
    "Numbered columns, such as payers.1.customer, are the items of a list. Add columns for more.",
    "Columns may be moved or deleted. Start the header of a column of your own with #.",
    "Then run `meterflow check` on this file. Each sheet can also be saved as CSV.",
];

/// The bytes of an xlsx file. `terms` are the ids that a contract's `terms` offers.
pub fn template(terms: &[&str]) -> io::Result<Vec<u8>> {
    let reading = RecordType::read("reading", &[]).ok_or_else(|| io::Error::other("readings have no schema"))?;
    let mut types: Vec<&RecordType> = fact_types().iter().chain([&reading]).collect();
    types.sort_by_key(|record| FIRST_SHEETS.iter().position(|first| *first == record.name).unwrap_or(usize::MAX));
    workbook(&types, terms).map_err(io::Error::other)
}

fn workbook(types: &[&RecordType], terms: &[&str]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    write_instructions(workbook.add_worksheet(), types)?;
    for record in types {
        let sheet = workbook.add_worksheet();
        sheet.set_name(record.name)?.set_freeze_panes(1, 1)?.set_landscape();
        for (index, column) in (0..).zip(columns::of(record)) {
            write_column(sheet, index, &column, terms)?;
        }
    }
    workbook.save_to_buffer()
}

fn write_instructions(sheet: &mut Worksheet, types: &[&RecordType]) -> Result<(), XlsxError> {
    sheet.set_name("instructions")?.set_screen_gridlines(false).set_landscape().set_print_fit_to_pages(1, 1);
    sheet.set_column_width(0, 24)?.set_column_width(1, 100)?;
    sheet.write_with_format(0, 0, "Facts for meterflow", &Format::new().set_bold().set_font_size(16))?;
    let mut row = 2;
    for instruction in INSTRUCTIONS {
        sheet.write(row, 0, instruction)?;
        row += 1;
    }
    row += 1;
    sheet.write_row_with_format(row, 0, ["Sheet", "Each row says"], &header_format(false))?;
    for record in types {
        row += 1;
        sheet.write_url(row, 0, Url::new(format!("internal:'{}'!A2", record.name)).set_text(record.name))?;
        sheet.write(row, 1, &record.help)?;
    }
    Ok(())
}

fn header_format(is_required: bool) -> Format {
    let format =
        Format::new().set_align(FormatAlign::Left).set_border(FormatBorder::Thin).set_border_color(Color::Gray);
    if is_required {
        format.set_bold().set_background_color(REQUIRED_FILL)
    } else {
        format.set_background_color(OPTIONAL_FILL)
    }
}

fn write_column(sheet: &mut Worksheet, index: u16, column: &Column<'_>, terms: &[&str]) -> Result<(), XlsxError> {
    // As text, a name keeps its leading zeros and all its digits, and a month stays a month.
    let (number_format, least_width) = match column.kind {
        Kind::Text => ("@", WIDE_COLUMN),
        Kind::Choice(words) => ("@", words.iter().map(String::len).fold(NARROW_COLUMN, usize::max)),
        Kind::Period => ("@", NARROW_COLUMN),
        Kind::Date => ("yyyy-mm-dd", NARROW_COLUMN),
        Kind::Time => ("yyyy-mm-dd hh:mm:ss", WIDE_COLUMN),
        Kind::Boolean | Kind::Number | Kind::Constant => ("General", NARROW_COLUMN),
    };
    let width = column.header.len().max(least_width) + 2;
    sheet.set_column_width(index, width as f64)?;
    sheet.set_column_format(index, &Format::new().set_num_format(number_format))?;
    sheet.write_with_format(0, index, &column.header, &header_format(column.is_required))?;

    // The header has the help alone, so that it can be renamed.
    sheet.add_data_validation(0, index, 0, index, &with_help(DataValidation::new().allow_any_value(), column)?)?;
    sheet.add_data_validation(1, index, LAST_ROW, index, &with_help(choices(column, terms)?, column)?)?;
    Ok(())
}

fn choices(column: &Column<'_>, terms: &[&str]) -> Result<DataValidation, XlsxError> {
    let validation = DataValidation::new();
    match column.kind {
        // Czech and Polish words are read too, so another entry gets only a warning.
        Kind::Choice(words) => {
            Ok(validation.allow_list_strings(words)?.set_error_style(DataValidationErrorStyle::Warning))
        }
        Kind::Boolean => {
            Ok(validation.allow_list_strings(&["yes", "no"])?.set_error_style(DataValidationErrorStyle::Warning))
        }
        // Users may have terms of their own.
        Kind::Text if column.header == "terms" && !terms.is_empty() => {
            Ok(validation.allow_list_strings(terms)?.show_error_message(false))
        }
        _ => Ok(validation.allow_any_value()),
    }
}

fn with_help(validation: DataValidation, column: &Column<'_>) -> Result<DataValidation, XlsxError> {
    let title: String = column.header.chars().take(TITLE_CHARACTERS).collect();
    let help: String = column.help.chars().take(HELP_CHARACTERS).collect();
    validation.set_input_title(title)?.set_input_message(help)
}

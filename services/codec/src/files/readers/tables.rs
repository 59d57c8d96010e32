//! Has the table in each grid read, by the reader of facts or by that of measured values.

use super::facts::{self, Company};
use super::measured;
use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::grid::row::{NumberedRow, Row};
use crate::files::merging::MergeCheck;
use crate::files::options::Options;
use crate::files::sink::{Listener, Sink};
use crate::files::table::header_search::best_header;
use crate::files::table::role::Role;
use crate::files::values::number::{WrittenNumber, starts_with_digit};
use meterflow_model::Invalid;
use meterflow_model::invalid::quoted;

const HEAD_WITH_FIELDS: &str = "head the columns with the names of fields, as `meterflow template` shows them";

enum Content<'a> {
    Facts(facts::Plan<'a>),
    Measured(Box<measured::Recognised<'a>>),
    /// A sheet with a header and nothing below it, as a template has many.
    Unfilled,
    /// A cover, help, or lists of choices. It comes with the reason why it is no table.
    NoTable(FileError),
}

/// Every grid is recognised before any is read, so a faulty sheet refuses a workbook before it has had an effect.
pub fn read(
    grids: &[Grid<'_>],
    options: &Options,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    let (hidden, grids): (Vec<_>, Vec<_>) =
        grids.iter().partition(|grid| matches!(grid, Grid::Sheet(sheet) if sheet.is_hidden));
    for grid in hidden {
        enter(grid, listener);
        listener.note("it is hidden, and is passed over; `meterflow import --sheet` reads it");
    }
    let company = if grids.len() > 1 { Company::AmongSheets } else { Company::Alone };
    let mut contents = Vec::new();
    for grid in grids {
        let head = grid.head()?;
        if head.is_empty() {
            continue;
        }
        match recognise(grid, head, options, company) {
            Ok(content) => contents.push((grid, content)),
            Err(refusal) => return Err(refuse(grid, refusal, company, listener)),
        }
    }
    let has_a_table = contents.iter().any(|(_, content)| !matches!(content, Content::NoTable(_)));
    let mut merging = MergeCheck::new(options);
    let mut seen_facts = facts::SeenFacts::default();
    for (grid, content) in contents {
        match content {
            Content::NoTable(refusal) if !has_a_table => return Err(refuse(grid, refusal, company, listener)),
            Content::NoTable(_) => {
                enter(grid, listener);
                listener.note("it holds no table, and is passed over");
            }
            Content::Unfilled => {}
            Content::Facts(plan) => {
                enter(grid, listener);
                facts::read(&plan, &mut seen_facts, listener, sink)?;
            }
            Content::Measured(recognised) => {
                enter(grid, listener);
                let read_sheet = |sink: &mut Sink<'_>| measured::read(&recognised, listener, sink);
                match company {
                    Company::Alone => read_sheet(sink)?,
                    Company::AmongSheets => merging.read_part(sink, read_sheet)?,
                }
            }
        }
    }
    Ok(())
}

fn recognise<'a>(
    grid: &'a Grid<'a>,
    head: Vec<NumberedRow>,
    options: &'a Options,
    company: Company,
) -> Result<Content<'a>, FileError> {
    if let Some(table) = facts::recognise(grid, &head, options, company) {
        let plan = facts::Plan::new(grid, table, options)?;
        return Ok(if plan.has_rows() { Content::Facts(plan) } else { Content::Unfilled });
    }
    let as_facts = refusal_as_facts(grid, &head, options);
    if company == Company::Alone {
        let recognised = measured::recognise(grid, head, options);
        return recognised.map(Box::new).map(Content::Measured).map_err(|refusal| as_facts.unwrap_or(refusal));
    }
    // Sentences of help can pass for a header, but no date or number stands below them.
    let has_figures = head.iter().any(|numbered| numbered.row.cells().any(starts_with_digit));
    let is_meant = holds_data(&head);
    match (measured::recognise(grid, head, options), as_facts) {
        (Ok(recognised), _) if has_figures => Ok(Content::Measured(Box::new(recognised))),
        (Ok(_), _) => Ok(Content::Unfilled),
        (Err(_), Some(refusal)) => Err(refusal),
        (Err(FileError::Refused(line, invalid)), None) if is_meant => {
            let cause = format!(
                "{}. If the sheet holds facts and no readings, name it after their type, such as `contract`, and \
                 {HEAD_WITH_FIELDS}",
                invalid.cause
            );
            Err(FileError::Refused(line, Invalid { cause, ..invalid }))
        }
        (Err(refusal), None) if is_meant => Err(refusal),
        (Err(refusal), None) => Ok(Content::NoTable(refusal)),
    }
}

/// What to say if no reader takes a sheet that has figures and is named after a type of fact.
fn refusal_as_facts(grid: &Grid<'_>, head: &[NumberedRow], options: &Options) -> Option<FileError> {
    let Grid::Sheet(sheet) = grid else { return None };
    let fact_type = facts::type_of_sheet(&sheet.name)?;
    let has_figures = head.iter().any(|numbered| numbered.row.cells().any(facts::is_figure_or_date));
    let names_readings = best_header(head, options).is_some_and(|header| header.has_time() && header.has_field());
    let cause = format!(
        "it is named after facts of the type {}, and no row names their fields. Give each fact one row, and \
         {HEAD_WITH_FIELDS}",
        quoted(fact_type.name)
    );
    (has_figures && !names_readings).then_some(FileError::at_line(head.first()?.line, cause))
}

/// Whether a sheet that no reader takes looks meant to be read all the same.
fn holds_data(head: &[NumberedRow]) -> bool {
    // A cover may have one such row, as its date of printing.
    let has_dated_rows = head.iter().filter(|numbered| is_dated_record(&numbered.row)).count() >= 2;
    let has_values_below_a_header = best_header(head, &Options::default()).is_some_and(|header| {
        let mut below = head.iter().filter(|numbered| numbered.line > header.last_line);
        let names_values = header.has_time() && (header.has_field() || header.has(Role::Value));
        let has_values = |row: &Row| row.cells().filter(|cell| starts_with_digit(cell)).count() >= 2;
        below.any(|numbered| is_dated_record(&numbered.row) || (names_values && has_values(&numbered.row)))
    });
    has_dated_rows || has_values_below_a_header
}

fn is_dated_record(row: &Row) -> bool {
    /// With fewer, a date and some text are a label and its value.
    const LEAST_CELLS: usize = 3;
    let has_a_number = row.cells().any(|cell| WrittenNumber::parse(cell).is_some());
    row.cells().any(facts::is_spelled_date) && (has_a_number || row.filled_cells().count() >= LEAST_CELLS)
}

fn enter(grid: &Grid<'_>, listener: &dyn Listener) {
    if let Grid::Sheet(sheet) = grid {
        listener.enter(&format!("sheet {}", sheet.name));
    }
}

fn refuse(grid: &Grid<'_>, refusal: FileError, company: Company, listener: &dyn Listener) -> FileError {
    enter(grid, listener);
    match (refusal, grid) {
        (FileError::Refused(line, invalid), Grid::Sheet(sheet)) if company == Company::AmongSheets => {
            let cause =
                format!("{}. To leave the sheet {} out, name another with --sheet", invalid.cause, quoted(&sheet.name));
            FileError::Refused(line, Invalid { cause, ..invalid })
        }
        (refusal, _) => refusal,
    }
}

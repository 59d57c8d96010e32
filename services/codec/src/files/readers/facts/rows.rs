//! Makes a fact of each row, and names the column of whatever is wrong with it.

use super::cells::{Cell, Cells, is_formula_error};
use super::dates::CellFault;
use super::header::Header;
use super::heading::Heading;
use super::nesting::Parts;
use super::plan::{Layout, Plan};
use super::survey::type_of_row;
use super::target::{Step, dotted};
use crate::files::error::{FileError, RowError};
use crate::files::grid::Grid;
use crate::files::grid::row::Row;
use crate::files::sink::{Listener, Sink, hand_over};
use crate::files::table::non_data::FOOTER_WORDS;
use crate::files::values::folding::folded;
use crate::files::values::number::starts_with_digit;
use crate::files::values::phrase::Phrase;
use meterflow_model::fact::TYPES;
use meterflow_model::invalid::{quoted, unknown};
use meterflow_model::reading::means_absent;
use meterflow_model::{Fact, Input, Invalid};
use serde_json::{Map, Value};
use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::hash::{BuildHasher, RandomState};
use std::ops::ControlFlow;

/// Each fact's key is remembered, to find one that comes twice.
const MAX_FACTS: usize = 1_000_000;

pub fn read(
    plan: &Plan<'_>,
    seen: &mut SeenFacts,
    listener: &dyn Listener,
    sink: &mut Sink<'_>,
) -> Result<(), FileError> {
    for note in plan.notes() {
        listener.note(&note);
    }
    let header = &plan.table.header;
    let filters = filters_of(plan);
    seen.enter(plan.grid);
    let mut reader = RowReader { plan, cells: Cells::new(plan, listener), seen };
    let mut remarks = Remarks::default();
    let mut has_kept_a_row = false;
    plan.grid.visit_rows(listener, |line, row| {
        let filled = row.map(|row| plan.grid.with_merged_cells(line, row, header.last_line));
        let is_wanted = |row: &Row| {
            !row.is_blank() && !header.is_repeated_by(row) && filters.iter().all(|filter| filter.keeps(header, row))
        };
        match filled {
            _ if line <= header.last_line => {}
            Err(invalid) => hand_over(sink, line, Err(invalid))?,
            Ok(ref row) if is_wanted(row) => {
                has_kept_a_row = true;
                check_is_no_other_header(plan, line, row)?;
                match reader.fact(line, row) {
                    Ok(fact) => hand_over(sink, line, Ok(&Input::Fact(Box::new(fact))))?,
                    Err(_) if is_remark(plan, row) => remarks.add(line),
                    Err(RowError::Rejected(invalid)) => hand_over(sink, line, Err(invalid))?,
                    Err(RowError::File(error)) => return Err(error),
                }
            }
            Ok(_) => {}
        }
        Ok(ControlFlow::Continue(()))
    })?;
    remarks.note(listener);
    if plan.has_rows() && !has_kept_a_row {
        return Err(header.refusal("no row has what --where, --point or --channel asks for"));
    }
    Ok(())
}

/// A value that a row must have, folded.
struct Filter {
    column: usize,
    value: String,
}

impl Filter {
    fn keeps(&self, header: &Header, row: &Row) -> bool {
        folded(header.cell(row, self.column)) == self.value
    }
}

fn filters_of(plan: &Plan<'_>) -> Vec<Filter> {
    let options = plan.options;
    let column_of = |field| plan.layouts.iter().find_map(|layout| layout.column_of(field));
    let by_header = options.filters.iter().map(|(name, value)| (plan.table.header.find_column(name), Some(value)));
    let by_field = [(column_of("point"), options.point.as_ref()), (column_of("channel"), options.channel.as_ref())];
    let filter =
        |(column, value): (Option<usize>, Option<&String>)| Some(Filter { column: column?, value: folded(value?) });
    by_header.chain(by_field).filter_map(filter).collect()
}

/// The rows below a second header would be read by the columns and units of the first.
fn check_is_no_other_header(plan: &Plan<'_>, line: usize, row: &Row) -> Result<(), FileError> {
    if row.cells().any(starts_with_digit) {
        return Ok(());
    }
    let headings: Vec<Heading> = row.filled_cells().take(plan.table.header.names.len()).map(Heading::new).collect();
    let names_its_key = |layout: &Layout| {
        let named = headings.iter().filter_map(|heading| heading.in_type(layout.fact_type));
        named.filter(|named| ["point", "id", "from"].contains(&named.target.field())).count() >= 2
    };
    if plan.layouts.iter().any(names_its_key) {
        return Err(FileError::at_line(line, "another table starts here; give each a sheet or a file of its own"));
    }
    Ok(())
}

/// Whether a row that makes no fact was never meant as one: a total, a signature or a remark.
fn is_remark(plan: &Plan<'_>, row: &Row) -> bool {
    let Some((column, first)) = row.cells().enumerate().find(|(_, cell)| !cell.is_empty()) else { return true };
    let filled = row.filled_cells().count();
    // A lone cell further right may be meant to continue the row above.
    let is_at_margin = plan.used_columns.first().is_none_or(|first_used| column <= *first_used);
    let is_sentence_or_rule = first.contains(' ') || !first.contains(char::is_alphanumeric);
    let words = Phrase::new(first);
    let is_comment = first.starts_with('#') && !is_formula_error(first);
    let is_footer = words.has_only(FOOTER_WORDS) || (words.has(FOOTER_WORDS) && filled <= 2);
    is_comment || is_footer || (filled == 1 && is_at_margin && is_sentence_or_rule)
}

#[derive(Default)]
struct Remarks {
    count: usize,
    first_line: Option<usize>,
}

impl Remarks {
    fn add(&mut self, line: usize) {
        self.count += 1;
        self.first_line.get_or_insert(line);
    }

    fn note(&self, listener: &dyn Listener) {
        if let Some(line) = self.first_line {
            listener.note(&format!("rows that hold no fact are passed over: {}, the first on line {line}", self.count));
        }
    }
}

/// A file's facts so far, by a hash of their key and revision.
#[derive(Default)]
pub struct SeenFacts {
    /// The last is being read.
    sheet_names: Vec<String>,
    hasher: RandomState,
    by_key: HashMap<u64, SeenFact>,
}

struct SeenFact {
    /// How many sheets had been entered.
    sheet_number: usize,
    line: usize,
    content_hash: u64,
}

impl SeenFacts {
    fn enter(&mut self, grid: &Grid<'_>) {
        if let Grid::Sheet(sheet) = grid {
            self.sheet_names.push(sheet.name.clone());
        }
    }

    /// A second row for one key would replace the first, where a clerk means to add a payer or a band.
    fn add(&mut self, line: usize, fact: &Fact) -> Result<(), RowError> {
        if self.by_key.len() >= MAX_FACTS {
            return Err(
                FileError::at_line(line, format!("the table has more than the limit of {MAX_FACTS} facts")).into()
            );
        }
        let key = fact.key.to_string();
        let content_hash = self.hasher.hash_one(&fact.json);
        let key_hash = self.hasher.hash_one((&key, fact.revision));
        let sheet_number = self.sheet_names.len();
        let first = self.by_key.entry(key_hash).or_insert(SeenFact { sheet_number, line, content_hash });
        if first.content_hash == content_hash {
            return Ok(());
        }
        let of_sheet = match self.sheet_names[..first.sheet_number].last() {
            Some(name) if first.sheet_number != sheet_number => format!(" of the sheet {}", quoted(name)),
            _ => String::new(),
        };
        let cause = format!(
            "line {}{of_sheet} already gives {} otherwise. A fact has one row, with numbered columns for its payers or bands; \
             a correction needs a higher `revision`",
            first.line,
            quoted(&key)
        );
        Err(Invalid::new(cause).into())
    }
}

struct RowReader<'a> {
    plan: &'a Plan<'a>,
    cells: Cells<'a>,
    seen: &'a mut SeenFacts,
}

impl<'a> RowReader<'a> {
    fn fault(&self, column: usize, cause: impl Display) -> Invalid {
        Invalid::new(format!("{}: {cause}", self.plan.table.header.describe(column)))
    }

    fn fact(&mut self, line: usize, row: &Row) -> Result<Fact, RowError> {
        let layout = self.layout_of(row)?;
        self.check_stray_cells(layout, row)?;
        let fields = self.fields(layout, line, row)?;
        self.check_required(layout, &fields)?;
        let fact = Fact::from_json(fields).map_err(|invalid| self.in_its_column(layout, row, invalid))?;
        self.seen.add(line, &fact)?;
        Ok(fact)
    }

    fn layout_of(&self, row: &Row) -> Result<&'a Layout, Invalid> {
        let plan = self.plan;
        let fact_type = type_of_row(&plan.table, row).map_err(|column| match column {
            Some(column) if row.cell(column).is_empty() => self.fault(column, "it is empty"),
            Some(column) => self.fault(column, unknown("type", row.cell(column), TYPES.iter().map(|(name, _)| *name))),
            None => Invalid::new("its type is not known"),
        })?;
        let layout = plan.layouts.iter().find(|layout| layout.fact_type.name == fact_type.name);
        layout.ok_or_else(|| Invalid::new("the file has changed while it was read"))
    }

    fn check_stray_cells(&self, layout: &Layout, row: &Row) -> Result<(), Invalid> {
        let width = self.plan.table.header.names.len();
        for (column, cell) in row.cells().enumerate().filter(|(_, cell)| !cell.is_empty() && !means_absent(cell)) {
            if column >= width {
                let cause =
                    format!("{} stands beyond the header's last column; does a cell hold the delimiter?", quoted(cell));
                return Err(Invalid::new(cause));
            }
            if self.plan.used_columns.contains(&column) && !layout.columns.contains_key(&column) {
                return Err(self.fault(column, format!("the type `{}` has no such field", layout.fact_type.name)));
            }
        }
        Ok(())
    }

    /// In the order of the schema, whatever that of the columns.
    fn fields(&mut self, layout: &Layout, line: usize, row: &Row) -> Result<Map<String, Value>, RowError> {
        let fact_type = layout.fact_type;
        let mut parts = Parts::default();
        let mut currencies = Vec::new();
        for (&column, named) in &layout.columns {
            let text = &*self.with_its_unit(row, column);
            let value = match self.cells.read(Cell { text, column, named, fact_type }) {
                Ok(Some(value)) => value,
                Ok(None) => continue,
                Err(CellFault::Wrong(cause)) => return Err(self.fault(column, cause).into()),
                Err(CellFault::Unclear(cause)) => {
                    return Err(FileError::Refused(line, self.fault(column, cause)).into());
                }
            };
            parts.insert(&named.target.path, value.json).map_err(|cause| self.fault(column, cause))?;
            currencies.extend(value.currency.map(|currency| (column, currency)));
        }
        let mut values = parts.into_json().map_err(|gap| self.gap_fault(layout, &gap.path))?;
        if fact_type.field("currency").is_some() {
            for (column, currency) in currencies {
                self.settle_currency(&mut values["currency"], column, currency)?;
            }
        }
        let mut fields = Map::from_iter([("type".to_owned(), fact_type.name.into())]);
        for field in &fact_type.fields {
            fields.extend(values.get_mut(&field.name).map(|value| (field.name.clone(), value.take())));
        }
        Ok(fields)
    }

    /// A cell, and after a bare number the unit that the next column gives it.
    fn with_its_unit<'r>(&self, row: &'r Row, column: usize) -> Cow<'r, str>
    where
        'a: 'r,
    {
        let header = &self.plan.table.header;
        let text = header.cell(row, column);
        let is_bare_number = text.ends_with(|c: char| c.is_ascii_digit());
        if !is_bare_number || !self.plan.holds_units(column + 1) {
            return text.into();
        }
        match header.cell(row, column + 1) {
            unit if unit.is_empty() || means_absent(unit) => text.into(),
            unit => format!("{text} {unit}").into(),
        }
    }

    /// A price's currency stands for the tariff's, and must not differ from it.
    fn settle_currency(&self, of_tariff: &mut Value, column: usize, of_price: &str) -> Result<(), Invalid> {
        match of_tariff.as_str() {
            None => *of_tariff = of_price.into(),
            Some(same) if same == of_price => {}
            Some(other) => {
                return Err(self.fault(column, format!("it is in {of_price}, and the tariff in {}", quoted(other))));
            }
        }
        Ok(())
    }

    fn gap_fault(&self, layout: &Layout, path: &[Step]) -> Invalid {
        let cause = format!("{} is empty, though a later item of its list is filled", quoted(&dotted(path)));
        match layout.columns.iter().find(|(_, named)| named.target.path.starts_with(path)) {
            Some((column, _)) => self.fault(*column, cause),
            None => Invalid::new(cause),
        }
    }

    fn check_required(&self, layout: &Layout, fields: &Map<String, Value>) -> Result<(), Invalid> {
        let is_withdrawn = fields.get("void") == Some(&Value::Bool(true));
        let is_needed = |field: &str| !is_withdrawn || layout.fact_type.key.contains(&field);
        let mut required = layout.fact_type.required_fields();
        let Some(missing) = required.find(|field| is_needed(field) && !fields.contains_key(*field)) else {
            return Ok(());
        };
        Err(match layout.column_of(missing) {
            Some(column) => self.fault(column, format!("it is empty, and `{missing}` is required")),
            None => Invalid::field(missing, "is required, and has no column"),
        })
    }

    /// The model names a field as `payers[0].customer`, whose column is `payers.1.customer`.
    fn in_its_column(&self, layout: &Layout, row: &Row, invalid: Invalid) -> Invalid {
        let Some(field) = &invalid.field else { return invalid };
        let step = |segment: &str| match segment.strip_suffix(']').and_then(|index| index.parse::<usize>().ok()) {
            Some(index) => Step::Item(index.saturating_add(1)),
            None => Step::Name(segment.to_owned()),
        };
        let path: Vec<Step> = field.split(['.', '[']).map(step).collect();
        let concerned = layout
            .columns
            .iter()
            .filter(|(_, named)| named.target.path.starts_with(&path) || path.starts_with(&named.target.path));
        match concerned.map(|(column, _)| *column).min_by_key(|column| row.cell(*column).is_empty()) {
            // The model speaks of `to`, which is not included, while this column's day is.
            Some(column) if layout.columns[&column].target.is_last_day && invalid.cause.contains("`from`") => {
                self.fault(column, "it is before the start")
            }
            Some(column) => self.fault(column, &invalid.cause),
            None => invalid,
        }
    }
}

//! Reads one cell as the value that its field takes.

use super::dates::{CellFault, Dates};
use super::heading::{Named, Naming};
use super::numbers::Figure;
use super::plan::Plan;
use super::schema::{Kind, RecordType};
use super::survey::Shown;
use super::target::dotted;
use super::units::{Unit, currency_named, words_in};
use super::vocabulary;
use crate::files::grid::Grid;
use crate::files::grid::workbook::UNCALCULATED;
use crate::files::sink::Listener;
use crate::files::values::number::{DecimalMark, Number};
use meterflow_model::Fixed;
use meterflow_model::invalid::quoted;
use meterflow_model::reading::{means_absent, parse_bool};
use serde_json::Value;

/// What a formula shows when it fails, in English, Czech and Polish, but for those that end in `!` or `?`.
const FORMULA_ERRORS: [&str; 5] = ["#N/A", "#NENÍ_K_DISPOZICI", "#N/D", "###", "Err:5"];
/// Words for "no value" that can also be somebody's name.
const POSSIBLE_NAMES: [&str; 4] = ["na", "nan", "none", "inf"];

pub struct Cells<'a> {
    plan: &'a Plan<'a>,
    dates: Dates<'a>,
    shown_by_all_numbers: Shown,
}

/// A cell, and what its column is.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub column: usize,
    pub named: &'a Named,
    pub fact_type: &'a RecordType,
}

pub struct CellValue {
    pub json: Value,
    /// The currency that its cell or its header names.
    pub currency: Option<&'static str>,
}

impl<T: Into<Value>> From<T> for CellValue {
    fn from(json: T) -> Self {
        Self { json: json.into(), currency: None }
    }
}

impl<'a> Cells<'a> {
    pub fn new(plan: &'a Plan<'a>, listener: &'a dyn Listener) -> Self {
        let orders = plan.shown_by(&[Kind::Date, Kind::Time, Kind::Period]).date_orders;
        let shown_by_all_numbers = plan.shown_by(&[Kind::Number, Kind::Constant]);
        Self { plan, dates: Dates::new(orders, plan.options, listener), shown_by_all_numbers }
    }

    /// `None` for a cell that says it has no value.
    pub fn read(&mut self, cell: Cell<'_>) -> Result<Option<CellValue>, CellFault> {
        let Cell { text, named, .. } = cell;
        if text == UNCALCULATED {
            let cause = "its formula has no stored result; open the workbook in a spreadsheet and save it";
            return Err(cause.to_owned().into());
        }
        if is_formula_error(text) {
            return Err(format!("{} is a spreadsheet's error, and no value", quoted(text)).into());
        }
        if let Some(Kind::Choice(choices)) = named.target.kind
            && let Some(choice) = vocabulary::choice_named(text, choices)
        {
            return Ok(Some(choice.as_str().into()));
        }
        let may_be_name = named.target.holds(&Kind::Text) && POSSIBLE_NAMES.contains(&text.to_lowercase().as_str());
        if text.is_empty() || (means_absent(text) && !may_be_name) {
            return Ok(None);
        }
        if named.target.takes_json && text.starts_with(['[', '{']) {
            return Ok(Some(crate::json::parse(text.as_bytes()).map_err(|invalid| invalid.cause)?.into()));
        }
        let Some(kind) = named.target.kind else {
            let field = dotted(&named.target.path);
            let cause = format!("it has parts, and each takes a column such as `{field}.1` or `{field}.NAME`");
            return Err(format!("{cause}; or write it all as JSON").into());
        };
        self.read_single(cell, kind)
    }

    fn read_single(&mut self, cell: Cell<'_>, kind: &Kind) -> Result<Option<CellValue>, CellFault> {
        let Cell { text, named, .. } = cell;
        let runs_by_months = cell.fact_type.name == "contract";
        Ok(match kind {
            Kind::Text if named.target.field() == "currency" => Some(currency(text).into()),
            Kind::Text => Some(name(text)?.into()),
            Kind::Choice(choices) => return Err(format!("{} is none of {}", quoted(text), choices.join(", ")).into()),
            Kind::Boolean => Some(boolean(text)?.into()),
            Kind::Constant if !text.contains(|c: char| c.is_ascii_digit()) => Some(text.into()),
            Kind::Number | Kind::Constant => Some(self.number(cell)?),
            Kind::Date => self.dates.date(text, named, runs_by_months)?.map(|date| date.to_string().into()),
            Kind::Time => self.dates.time(text, named)?.map(|time| time.to_string().into()),
            Kind::Period => Some(self.dates.period(text)?.to_string().into()),
        })
    }

    fn number(&self, cell: Cell<'_>) -> Result<CellValue, CellFault> {
        let Cell { text, named, .. } = cell;
        let own_unit = &named.target.unit;
        let field = || quoted(&dotted(&named.target.path));
        let figure =
            Figure::parse(text).ok_or_else(|| format!("{} is not a number with a known unit", quoted(text)))?;
        let value = self.value_of(figure.number, cell)?;

        let unit = if figure.unit.has_terms() { &figure.unit } else { &named.unit };
        let conversion = own_unit.conversion_from(&figure.unit).and(own_unit.conversion_from(unit));
        let Some(conversion) = conversion else {
            return Err(format!(
                "the unit of {} does not fit {}, which is {}",
                quoted(text),
                field(),
                own_unit.describe()
            )
            .into());
        };
        if !unit.has_terms() && named.naming < Naming::Own && own_unit.must_be_stated() {
            return Err(CellFault::Unclear(format!(
                "{} has no unit; write it in the header, such as [{}], or head the column {}",
                quoted(text),
                own_unit.name,
                field()
            )));
        }
        if own_unit.is_percent() && !figure.unit.has_terms() {
            self.check_percent(value, cell)?;
        }
        let Some(converted) = conversion.apply(value) else {
            return Err(format!(
                "{} has no exact value as {}, which is {}; convert and round it yourself",
                quoted(text),
                field(),
                own_unit.describe()
            )
            .into());
        };
        Ok(CellValue { json: converted.to_string().into(), currency: sole_currency(&figure.unit, &named.unit)? })
    }

    /// A spreadsheet holds 15 % as 0.15.
    fn check_percent(&self, value: Fixed, cell: Cell<'_>) -> Result<(), String> {
        let size = value.0.unsigned_abs();
        let whole = Fixed::ONE.0.unsigned_abs();
        let hides_percent_signs = matches!(self.plan.grid, Grid::Sheet(sheet) if !sheet.has_formats);
        // Only a meter's error is often below 1 %.
        let is_seldom_small = cell.named.target.field() != "percent";
        let is_in_doubt = if hides_percent_signs { size <= whole } else { is_seldom_small && size < whole };
        if size == 0 || !is_in_doubt {
            return Ok(());
        }
        let hundredfold = Fixed(value.0 * 100);
        let remedy = if hides_percent_signs { "save the workbook as xlsx, or write it as text" } else { "write it" };
        Err(format!("{value} could mean {value} % or {hundredfold} %; {remedy} with its % sign"))
    }

    fn value_of(&self, number: Number, cell: Cell<'_>) -> Result<Fixed, CellFault> {
        let mark = match number {
            Number::Sure { value, .. } => return Ok(value),
            Number::Doubtful { mark, .. } => mark,
        };
        let decimal_mark = self.plan.options.decimal.or_else(|| self.decimal_mark(cell.column, mark));
        number.value(decimal_mark).ok_or_else(|| {
            CellFault::Unclear(format!(
                "{} could have decimals or thousands, and the table does not tell; \
                 give --decimal point or --decimal comma",
                quoted(cell.text)
            ))
        })
    }

    /// The column's own numbers count first, and then those of the other columns.
    fn decimal_mark(&self, column: usize, written: DecimalMark) -> Option<DecimalMark> {
        // A workbook's true numbers all come with a point, whatever mark its author types in a text.
        let points_count = !matches!(self.plan.grid, Grid::Sheet(_));
        for shown in [self.plan.survey.columns[column], self.shown_by_all_numbers] {
            match (shown.proves_point && points_count, shown.proves_comma) {
                (true, true) => return None,
                (true, false) => return Some(DecimalMark::Point),
                (false, true) => return Some(DecimalMark::Comma),
                (false, false) => {}
            }
        }
        let may_be_continental = matches!(self.plan.grid.delimiter(), Some(b';' | b'\t'));
        (written == DecimalMark::Point && !may_be_continental).then_some(DecimalMark::Point)
    }
}

pub fn is_formula_error(text: &str) -> bool {
    let is_shouted = text.starts_with('#') && text.ends_with(['!', '?']) && !text.contains(char::is_lowercase);
    is_shouted || FORMULA_ERRORS.iter().any(|error| text.starts_with(error))
}

fn sole_currency(of_cell: &Unit, of_header: &Unit) -> Result<Option<&'static str>, String> {
    match (of_cell.currency, of_header.currency) {
        (Some(cell), Some(header)) if cell != header => Err(format!("it is in {cell}, and its header says {header}")),
        (cell, header) => Ok(cell.or(header)),
    }
}

fn currency(text: &str) -> &str {
    match &words_in(text)[..] {
        [word] => currency_named(word).unwrap_or(text),
        _ => text,
    }
}

/// Refuses such as `8,59182E+17`.
fn name(text: &str) -> Result<&str, String> {
    if matches!(text.as_bytes(), [b'1'..=b'9', b'.' | b',', .., b'E' | b'e', b'+', _, _]) {
        return Err(format!("{} is a long number that a spreadsheet has rounded; enter it as text", quoted(text)));
    }
    Ok(text)
}

fn boolean(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "x" | "y" | "a" | "t" => Ok(true),
        "n" | "f" => Ok(false),
        _ => parse_bool(text),
    }
}

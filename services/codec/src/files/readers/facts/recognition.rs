//! Tells a table of facts from one of readings or weather, and finds its type.
//!
//! Both may have a point, dates, a customer and a tariff. What sets readings apart is a measured value beside the time
//! of its measuring. A table that looks more like facts is never left to another reader, even if it is then refused.

use super::header::{Header, is_spelled_date};
use super::heading::{Heading, Named, Naming};
use super::schema::{Kind, RecordType, fact_type, fact_types};
use super::target::Target;
use super::vocabulary;
use crate::files::grid::Grid;
use crate::files::grid::row::NumberedRow;
use crate::files::options::Options;
use crate::files::table::header_search::SEARCHED_ROWS;
use crate::files::table::quantity_names;
use crate::files::table::role::Role;
use crate::files::table::vocabulary::guess_role;
use crate::files::values::number::starts_with_digit;
use crate::files::values::phrase::Phrase;
use meterflow_model::Field;

/// It has a reader of its own, and is read here only among other types.
const WEATHER: &str = "weather";
/// Fields that most types have, and so say nothing of which one a table holds.
const COMMON_FIELDS: &str = "point id from to time date month period customer payers revision void";
/// Fields whose names an export of readings may well have too.
const FIELDS_OF_ANY_EXPORT: &str = "point id from to time date month period until revision void channel kind quantity \
                                    amount percent factor register zone line code reason medium role network";
/// The fields that a reading's time could be taken for.
const MOMENT_FIELDS: &str = "time date month period";

/// Whether the flags can be meant for another table of the same file.
#[derive(Clone, Copy, PartialEq)]
pub enum Company {
    Alone,
    AmongSheets,
}

pub struct FactTable {
    pub header: Header,
    pub typing: Typing,
}

/// What tells the type of a table's rows.
pub enum Typing {
    /// Its cells do. An empty one means the type that the sheet is named after.
    Column {
        column: usize,
        otherwise: Option<&'static RecordType>,
    },
    One(&'static RecordType),
    /// The header fits each of these.
    Unclear(Vec<&'static RecordType>),
}

/// `None` if the grid is to be read as measured values, if at all.
pub fn recognise(grid: &Grid<'_>, head: &[NumberedRow], options: &Options, company: Company) -> Option<FactTable> {
    let header = best_header(head, options)?;
    let below = &head[head.partition_point(|numbered| numbered.line <= header.last_line)..];
    let below = &below[..below.len().min(SEARCHED_ROWS)];

    let sheet_type = match grid {
        Grid::Sheet(sheet) => vocabulary::type_named(&sheet.name).filter(|named| is_fairly_named(&header, named)),
        _ => None,
    };
    let type_column = type_column(&header, below);
    let stated: Vec<_> = match type_column {
        Some(column) => types_in(&header, column, below),
        None => sheet_type.into_iter().collect(),
    };
    if matches!(stated[..], [only] if only.name == WEATHER) {
        return None;
    }
    let fitting = fitting_types(&header);
    let candidates = if stated.is_empty() { fitting.get(..1)? } else { &stated };
    let evidence = Evidence::of(&header, below, candidates, !stated.is_empty());

    let is_sure = evidence.is_stated || evidence.is_complete;
    if flags_ask_for_measured_values(options) && !(is_sure && company == Company::AmongSheets) {
        return None;
    }
    let is_title_of_readings = !is_sure && below.iter().any(is_header_of_readings);
    let is_asked_for = fact_flags(options).any(|(field, _)| Role::named(field).is_none() && !field.is_empty());
    if !is_asked_for && (is_title_of_readings || !evidence.speaks_for_facts()) {
        return None;
    }
    let typing = match (type_column, sheet_type) {
        (Some(column), otherwise) => Typing::Column { column, otherwise },
        (None, Some(named)) => Typing::One(named),
        (None, None) => typing_by_header(&header, fitting),
    };
    Some(FactTable { header, typing })
}

/// The type that a sheet is named after, unless that has a reader of its own.
pub fn type_of_sheet(name: &str) -> Option<&'static RecordType> {
    vocabulary::type_named(name).filter(|named| named.name != WEATHER)
}

/// How many fields of one type of fact the best of the rows names.
pub fn most_fields_named(rows: &[NumberedRow], options: &Options) -> usize {
    best_header(rows, options).map_or(0, |header| score(&header))
}

/// Those of the `--column` flags that can be meant for a table of facts.
pub fn fact_flags(options: &Options) -> impl Iterator<Item = &(String, String)> {
    options.columns.iter().filter(|(field, _)| is_of_a_fact(field))
}

fn is_of_a_fact(path: &str) -> bool {
    path.is_empty() || path == "type" || typed_by_header().any(|fact_type| Target::find(fact_type, path).is_some())
}

fn flags_ask_for_measured_values(options: &Options) -> bool {
    let names_a_value =
        |(field, wanted): &(String, String)| !wanted.is_empty() && Role::named(field).is_some() && !is_of_a_fact(field);
    let has_a_flag_of_readings =
        options.intervals.is_some() || options.flags_for_readings().any(|flag| flag != "--revision");
    has_a_flag_of_readings || options.station.is_some() || options.columns.iter().any(names_a_value)
}

fn typed_by_header() -> impl Iterator<Item = &'static RecordType> {
    fact_types().iter().filter(|fact_type| fact_type.name != WEATHER)
}

fn is_one_of(fields: &str, field: &str) -> bool {
    fields.split(' ').any(|listed| listed == field)
}

fn columns_of(header: &Header, fact_type: &'static RecordType) -> impl Iterator<Item = Named> {
    header.headings.iter().filter_map(move |heading| heading.in_type(fact_type))
}

fn score(header: &Header) -> usize {
    let most_fields = typed_by_header().map(|fact_type| columns_of(header, fact_type).count()).max();
    most_fields.unwrap_or(0)
}

/// The first of the rows that name the most.
fn best_header(head: &[NumberedRow], options: &Options) -> Option<Header> {
    let mut best = None;
    let mut best_score = 0;
    for (index, row) in head.iter().enumerate().take(SEARCHED_ROWS) {
        // A row with a date is data, unless flags name the columns of a table that has no header.
        if options.columns.is_empty() && row.row.cells().any(|cell| starts_with_digit(cell) && is_spelled_date(cell)) {
            continue;
        }
        let mut header = Header::new(head[..index].last(), row, head.get(index + 1));
        header.apply_flags(fact_flags(options));
        let score = score(&header);
        if score > best_score {
            best_score = score;
            best = Some(header);
        }
    }
    best
}

/// A sheet's name counts only if its header bears it out.
fn is_fairly_named(header: &Header, fact_type: &'static RecordType) -> bool {
    columns_of(header, fact_type).count() >= fact_type.key.len()
}

/// An export's `Type`, of meter or of medium, names no type of fact.
fn type_column(header: &Header, below: &[NumberedRow]) -> Option<usize> {
    (0..header.headings.len()).find(|&column| {
        let heading = &header.headings[column];
        let is_own_name = heading.name() == "type";
        vocabulary::names_the_type_column(heading.name())
            && (is_own_name || !types_in(header, column, below).is_empty())
    })
}

fn types_in(header: &Header, column: usize, rows: &[NumberedRow]) -> Vec<&'static RecordType> {
    let cells = rows.iter().map(|numbered| numbered.row.cell(column));
    let default = header.headings[column].default.as_deref();
    let mut types: Vec<_> = cells.chain(default).filter_map(vocabulary::type_named).collect();
    types.sort_by_key(|fact_type| fact_type.name);
    types.dedup_by_key(|fact_type| fact_type.name);
    types
}

fn is_complete(header: &Header, fact_type: &'static RecordType) -> bool {
    let columns: Vec<Named> = columns_of(header, fact_type).collect();
    let has = |field: &str| {
        columns
            .iter()
            .any(|named| named.target.field() == field || (field == "currency" && named.unit.currency.is_some()))
    };
    fact_type.required_fields().all(has)
}

/// Such as a price with VAT, which is not read but shows a tariff.
fn is_only_like_a_price(heading: &Heading, fact_type: &'static RecordType) -> bool {
    heading.begins_like(fact_type).is_some_and(|target| target.is_price()) && heading.in_type(fact_type).is_none()
}

/// The types that know the most columns. Of those, the ones that lack no column go before the others.
fn fitting_types(header: &Header) -> Vec<&'static RecordType> {
    let fit = |fact_type| {
        let like_prices = header.headings.iter().filter(|heading| is_only_like_a_price(heading, fact_type));
        (columns_of(header, fact_type).count() + like_prices.count(), is_complete(header, fact_type))
    };
    let best = typed_by_header().map(fit).max();
    typed_by_header().filter(|fact_type| Some(fit(fact_type)) == best).collect()
}

fn typing_by_header(header: &Header, mut fitting: Vec<&'static RecordType>) -> Typing {
    let Some(contract) = fact_type("contract") else { return Typing::Unclear(fitting) };
    let is_contract = |fact_type: &RecordType| fact_type.name == contract.name;
    match fitting[..] {
        [only] if is_contract(only) => Typing::One(only),
        // A clerk's numbered list of points, customers and dates has the fields of a breach of contract too.
        [only] if columns_of(header, only).all(|named| is_one_of(COMMON_FIELDS, named.target.field())) => {
            if columns_of(header, only).all(|named| named.naming >= Naming::Own) {
                return Typing::One(only);
            }
            let is_foreign = |heading: &Heading| {
                !heading.name().is_empty()
                    && heading.in_type(only).is_none()
                    && !vocabulary::is_descriptive(&heading.text)
            };
            if header.headings.iter().any(is_foreign) {
                return Typing::One(contract);
            }
            fitting.insert(0, contract);
            Typing::Unclear(fitting)
        }
        [only] => Typing::One(only),
        // Of types that all lack columns, this is by far the likeliest, and its refusal says what is missing.
        [first, ..] if is_contract(first) && !is_complete(header, first) => Typing::One(first),
        _ => Typing::Unclear(fitting),
    }
}

/// What a column is to the reader of measured values.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Moment,
    Power,
    /// A register or a temperature.
    Value,
}

fn measure_of(name: &Phrase) -> Option<Measure> {
    match guess_role(name)?.role {
        Role::Time | Role::Date | Role::Year | Role::Month | Role::Day => Some(Measure::Moment),
        Role::Field(Field::Power) => Some(Measure::Power),
        Role::Field(_) | Role::Value | Role::MeanTemp => Some(Measure::Value),
        _ => None,
    }
}

fn is_header_of_readings(numbered: &NumberedRow) -> bool {
    if numbered.row.cells().any(starts_with_digit) {
        return false;
    }
    let measures: Vec<Measure> = numbered.row.cells().filter_map(|cell| measure_of(&Phrase::new(cell))).collect();
    measures.contains(&Measure::Moment) && measures.iter().any(|measure| *measure != Measure::Moment)
}

/// What a header and the rows below it show, for facts and against them.
#[derive(Default)]
struct Evidence {
    /// A `type` column or the sheet's name gives the type.
    is_stated: bool,
    /// No required column is missing.
    is_complete: bool,
    known_columns: usize,
    /// The columns that only a fact is likely to have.
    telling_columns: usize,
    has_key: bool,
    has_id: bool,
    has_end: bool,
    has_dates: bool,
    /// An agreed figure that would pass for a measured one, such as a contracted capacity.
    has_agreed_figure: bool,
    /// A time that is no start or end of a fact.
    has_moment: bool,
    has_measured_value: bool,
    has_measured_power: bool,
}

impl Evidence {
    fn of(header: &Header, below: &[NumberedRow], candidates: &[&'static RecordType], is_stated: bool) -> Self {
        let is_complete = candidates.iter().all(|candidate| is_complete(header, candidate));
        let mut evidence = Self { is_stated, is_complete, ..Self::default() };
        for (column, heading) in header.headings.iter().enumerate() {
            let cells = || below.iter().map(|numbered| numbered.row.cell(column));
            let named = candidates.iter().find_map(|candidate| heading.in_type(candidate));
            if let Some(Named { target, .. }) = &named {
                evidence.add_field(heading, target);
                evidence.has_key |= candidates.iter().any(|candidate| candidate.key.contains(&target.field()));
            }
            let is_like_a_price = |candidate| is_only_like_a_price(heading, candidate);
            evidence.telling_columns += usize::from(candidates.iter().copied().any(is_like_a_price));
            evidence.has_end |= heading.names_an_end() || heading.name().eq_ignore_ascii_case("to");
            let holds_dates = |named: &Named| named.target.holds(&Kind::Date) || named.target.holds(&Kind::Time);
            evidence.has_dates |= named.as_ref().is_some_and(holds_dates) || cells().any(is_spelled_date);
            let has_numbers = below.is_empty() || cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
            if has_numbers && !heading.is_left_out() {
                evidence.add_measure(heading, named.as_ref().map(|named| &named.target));
            }
        }
        evidence
    }

    fn add_field(&mut self, heading: &Heading, target: &Target) {
        let is_validity = target.field() == "from" && vocabulary::names_validity(&Phrase::new(&heading.text));
        self.known_columns += 1;
        self.telling_columns += usize::from(is_validity || !is_one_of(FIELDS_OF_ANY_EXPORT, target.field()));
        self.has_id |= target.field() == "id";
    }

    fn add_measure(&mut self, heading: &Heading, target: Option<&Target>) {
        let name = Phrase::new(&heading.text);
        if vocabulary::names_an_agreed_figure(&name) && quantity_names::role_of(&name).is_some() {
            self.has_agreed_figure = true;
            return;
        }
        let Some(measure) = measure_of(&name) else { return };
        if measure == Measure::Moment {
            self.has_moment |= match target {
                Some(target) => is_one_of(MOMENT_FIELDS, target.field()),
                None => !vocabulary::is_descriptive(&heading.text) && !heading.names_an_end(),
            };
        } else if vocabulary::names_an_agreed_figure(&name) {
            self.has_agreed_figure = true;
        } else {
            // `energy_gj` is a price in a tariff, and a register anywhere else.
            let may_be_measured = target.is_none_or(|target| target.is_price() && !self.is_complete);
            self.has_measured_value |= may_be_measured && measure == Measure::Value;
            self.has_measured_power |= may_be_measured && measure == Measure::Power;
        }
    }

    fn speaks_for_facts(&self) -> bool {
        /// A whole contract has at least its customer, terms and tariff.
        const TELLING_BEYOND_DOUBT: usize = 3;
        if self.has_moment && self.has_measured_value {
            return self.is_complete && self.telling_columns >= TELLING_BEYOND_DOUBT;
        }
        let measures_nothing = !self.has_measured_value && !self.has_measured_power;
        let is_whole = self.is_complete && (self.has_id || self.telling_columns > 0);
        if self.is_stated || (measures_nothing && (is_whole || (self.has_agreed_figure && self.has_dates))) {
            return true;
        }
        // Rows with a name and a start alone are versions of a price list, and no intervals.
        let has_versions = self.has_id && !self.has_end;
        let is_in_doubt = (self.has_measured_value && !has_versions) || self.has_moment || !self.has_dates;
        let least_telling = if is_in_doubt { 2 } else { 1 };
        // A sheet that lists each field's choices has neither a key nor a date.
        self.known_columns >= 2 && self.telling_columns >= least_telling && (self.has_key || self.has_dates)
    }
}

//! Gives each column of a table its field, and refuses a table whose columns cannot all be accounted for.

use super::gross::check_prices_are_net;
use super::heading::{Heading, Named, Naming, REMARK_MARK};
use super::prices;
use super::recognition::{FactTable, Typing, fact_flags};
use super::schema::{Kind, RecordType, fact_types};
use super::survey::{Shown, Survey};
use super::target::{Step, dotted};
use super::vocabulary;
use crate::files::error::FileError;
use crate::files::grid::Grid;
use crate::files::options::Options;
use crate::files::table::role::Role;
use meterflow_model::invalid::{nearest, quoted, unknown};
use std::collections::{BTreeMap, BTreeSet};

/// A message lists no more columns than this.
const MAX_LISTED: usize = 20;
const IF_READINGS: &str =
    "If the table holds readings, name their column with `meterflow import --column energy=HEADER`";

pub struct Plan<'a> {
    pub(super) grid: &'a Grid<'a>,
    pub(super) options: &'a Options,
    pub(super) table: FactTable,
    pub(super) survey: Survey,
    /// One for each type that the table has rows of.
    pub(super) layouts: Vec<Layout>,
    /// The columns that some type has a field for.
    pub(super) used_columns: BTreeSet<usize>,
}

/// The columns of one type of fact.
pub struct Layout {
    pub fact_type: &'static RecordType,
    pub columns: BTreeMap<usize, Named>,
}

impl<'a> Plan<'a> {
    pub fn new(grid: &'a Grid<'a>, mut table: FactTable, options: &'a Options) -> Result<Self, FileError> {
        table.header.check_flags(fact_flags(options), options)?;
        add_constants(&mut table, options);
        let survey = Survey::of(grid, &table);
        if let Typing::Unclear(types) = &table.typing
            && survey.has_rows
        {
            return Err(table.header.refusal(unclear_type(types)));
        }
        if survey.types.iter().any(|fact_type| fact_type.field(prices::FIELD).is_some()) {
            check_prices_are_net(grid, &table.header)?;
        }
        let layouts = survey.types.iter().map(|fact_type| Layout::new(&table, fact_type, options));
        let layouts: Vec<Layout> = layouts.collect::<Result<_, _>>().map_err(|cause| table.header.refusal(cause))?;
        let used_columns = layouts.iter().flat_map(|layout| layout.columns.keys().copied()).collect();
        let plan = Self { grid, options, table, survey, layouts, used_columns };
        if !plan.layouts.is_empty() {
            plan.check_flags().and_then(|()| plan.check_columns()).map_err(|cause| plan.table.header.refusal(cause))?;
        }
        Ok(plan)
    }

    pub fn has_rows(&self) -> bool {
        self.survey.has_rows
    }

    fn type_names(&self) -> String {
        self.layouts.iter().map(|layout| quoted(layout.fact_type.name)).collect::<Vec<_>>().join(", ")
    }

    fn field_names(&self) -> impl Iterator<Item = &str> {
        let fields = self.layouts.iter().flat_map(|layout| &layout.fact_type.fields).map(|field| field.name.as_str());
        let prices = if self.has_tariffs() { prices::ALL } else { &[] };
        fields.chain(prices.iter().map(|price| price.name))
    }

    fn has_tariffs(&self) -> bool {
        self.layouts.iter().any(|layout| layout.fact_type.field(prices::FIELD).is_some())
    }

    /// Whether a column gives the unit of the numbers on its left.
    pub(super) fn holds_units(&self, column: usize) -> bool {
        let follows_numbers = |layout: &Layout| {
            let left = column.checked_sub(1).and_then(|left| layout.columns.get(&left));
            left.is_some_and(|named| named.target.holds(&Kind::Number))
        };
        let is_headed_so = |heading: &Heading| !heading.is_given && vocabulary::names_a_column_of_units(&heading.text);
        self.table.header.headings.get(column).is_some_and(is_headed_so) && self.layouts.iter().any(follows_numbers)
    }

    fn is_end_of_tariff(&self, column: usize) -> bool {
        let heading = &self.table.header.headings[column];
        self.has_tariffs() && (heading.names_an_end() || heading.name() == "to")
    }

    /// The columns that have values and no field.
    fn unused_columns(&self) -> impl Iterator<Item = usize> {
        let headings = &self.table.header.headings;
        (0..headings.len()).filter(move |&column| {
            let is_type = matches!(self.table.typing, Typing::Column { column: of_type, .. } if of_type == column);
            let has_values = self.survey.columns[column].is_filled || headings[column].default.is_some();
            has_values && !is_type && !self.used_columns.contains(&column) && !self.holds_units(column)
        })
    }

    /// Each flag must have had its effect.
    fn check_flags(&self) -> Result<(), String> {
        if self.options.revision.is_some() {
            return Err(
                "it is a table of facts, which takes its revision from a column or from `--column revision==N`".into(),
            );
        }
        if !self.options.skipped_columns.is_empty() {
            return Err("it is a table of facts, which leaves a column out with `--column =HEADER`".into());
        }
        for (field, wanted) in self.options.columns.iter().filter(|(field, _)| !field.is_empty()) {
            let heading = Heading::given("", field);
            let is_known =
                field == "type" || self.layouts.iter().any(|layout| heading.in_type(layout.fact_type).is_some());
            // A flag for readings is meant for another sheet, or the table would not be read as facts.
            let is_for_readings =
                Role::named(field).is_some() && fact_flags(self.options).all(|(other, _)| other != field);
            if !is_known && !is_for_readings && !wanted.is_empty() {
                let cause = unknown("field", field, self.field_names());
                return Err(format!("it is a table of {}, and --column names an {cause}", self.type_names()));
            }
        }
        Ok(())
    }

    fn check_columns(&self) -> Result<(), String> {
        self.unused_columns().try_for_each(|column| self.check_unit_is_known(column))?;
        let unknown: Vec<String> = self.unused_columns().filter_map(|column| self.objection_to(column)).collect();
        let missing = self.missing_fields();
        if unknown.is_empty() && missing.is_empty() {
            return Ok(());
        }
        let mut cause = format!("it is a table of facts of the type {}", self.type_names());
        if !unknown.is_empty() {
            cause += &format!(
                ". These columns are not known: {}. Head each with its field's name, or with `{REMARK_MARK}` first to \
                 leave it out; `meterflow import --column FIELD=HEADER` and `--column =HEADER` do the same",
                listed(&unknown)
            );
        }
        if let Some(first) = missing.first() {
            cause += &format!(
                ". It has no column for {}. Add one, or give all rows one value with \
                 `meterflow import --column {first}==VALUE`. {IF_READINGS}",
                listed(&missing.iter().map(|field| quoted(field)).collect::<Vec<_>>())
            );
        }
        Err(cause)
    }

    /// No flag helps a column of numbers whose unit is not understood.
    fn check_unit_is_known(&self, column: usize) -> Result<(), String> {
        let heading = &self.table.header.headings[column];
        for Layout { fact_type, .. } in &self.layouts {
            let Some(target) = heading.begins_like(fact_type) else { continue };
            let field = dotted(&target.path);
            let is_unit_unknown = Heading::given(&heading.text, &field).in_type(fact_type).is_none();
            let is_figure = target.holds(&Kind::Number) || target.is_price();
            if is_figure && is_unit_unknown && self.objection_to(column).is_some() {
                return Err(format!(
                    "the unit of {} is not known. Convert its values and head it `{field}`, which is {}; \
                     or put `{REMARK_MARK}` before its header to leave it out",
                    self.table.header.describe(column),
                    target.unit.describe()
                ));
            }
        }
        Ok(())
    }

    /// A withdrawal needs only its key, and a currency may stand beside each price.
    fn missing_fields(&self) -> Vec<&str> {
        let [layout] = &self.layouts[..] else { return Vec::new() };
        let has = |field: &str| layout.column_of(field).is_some();
        let is_needed = |field: &str| field != "currency" && (!has("void") || layout.fact_type.key.contains(&field));
        layout.fact_type.required_fields().filter(|field| is_needed(field) && !has(field)).collect()
    }

    /// `None` if a column with no field can be left out with a note.
    fn objection_to(&self, column: usize) -> Option<String> {
        let heading = &self.table.header.headings[column];
        let described = self.table.header.describe(column);
        let types = || self.layouts.iter().map(|layout| layout.fact_type);
        let has_yielded = types().any(|fact_type| heading.in_type(fact_type).is_some());
        let is_row_number = column == 0 && heading.text.is_empty();
        let is_filtered = |(name, _): &(String, String)| self.table.header.find_column(name) == Some(column);
        if heading.is_left_out() || has_yielded || is_row_number || self.is_end_of_tariff(column) {
            return None;
        }
        let begins_like = types().find_map(|fact_type| heading.begins_like(fact_type));
        let is_figure_in_doubt = begins_like.as_ref().is_some_and(|target| !target.holds(&Kind::Text));
        let is_described = vocabulary::is_descriptive(&heading.text) && !is_figure_in_doubt;
        if !heading.is_given && (is_described || self.options.filters.iter().any(is_filtered)) {
            return None;
        }
        if let Some(target) = begins_like {
            return Some(match target.kind {
                Some(Kind::Number) => {
                    format!("{described}, where {} is {}", quoted(&dotted(&target.path)), target.unit.describe())
                }
                _ => format!("{described}, which begins like {}", quoted(&dotted(&target.path))),
            });
        }
        if vocabulary::names_a_column_of_units(&heading.text) {
            return Some(format!("{described}, which must stand right after the numbers whose unit it gives"));
        }
        let name = heading.name().replace(' ', "_");
        let may_be_typo = |field: &&str| field.len() > 3 && !name.is_empty();
        if let Some(field) = nearest(&name, self.field_names().filter(may_be_typo)) {
            return Some(format!("{described}, which may mean `{field}`"));
        }
        // Another system's table has many columns of its own, but a number in a tariff is likely to be a price.
        let may_be_price = self.has_tariffs() && self.survey.columns[column].has_numbers;
        let may_be_an_end = self.survey.columns[column].has_dates && !self.has_tariffs();
        (!self.options.importing || may_be_price || may_be_an_end).then_some(described)
    }

    /// What all the columns of some kinds show together.
    pub(super) fn shown_by(&self, kinds: &[Kind]) -> Shown {
        let columns = self.layouts.iter().flat_map(|layout| &layout.columns);
        let of_kinds = columns.filter(|(_, named)| kinds.iter().any(|kind| named.target.holds(kind)));
        of_kinds.map(|(column, _)| self.survey.columns[*column]).fold(Shown::NOTHING, Shown::with)
    }

    /// What each column was taken for, unless it has its field's own name.
    pub(super) fn notes(&self) -> Vec<String> {
        let header = &self.table.header;
        let mut notes = Vec::new();
        for (column, named) in self.layouts.iter().flat_map(|layout| &layout.columns) {
            let conversion = named.target.unit.conversion_from(&named.unit);
            let is_converted = conversion.is_some_and(|conversion| !conversion.changes_nothing());
            let taken = format!("{} is taken for", quoted(&header.headings[*column].text));
            let field = dotted(&named.target.path);
            let note = match named.naming {
                _ if named.target.unit.takes_volume_for_mass(&named.unit) => {
                    format!("{taken} {field}, with a m³ as a tonne, as it counts in a contract with no `volumes`")
                }
                _ if is_converted => format!("{taken} {field}, and converted"),
                Naming::Own | Naming::Given => continue,
                _ if named.target.is_last_day => format!("{taken} {field}; a day that it names is included"),
                _ => format!("{taken} {field}"),
            };
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        if !self.layouts.is_empty() && (self.options.importing || !notes.is_empty()) {
            notes.insert(0, format!("it is a table of facts of the type {}", self.type_names()));
        }
        let unused: Vec<String> = self.unused_columns().map(|column| header.describe(column)).collect();
        if !unused.is_empty() {
            notes.push(format!("not used: {}", listed(&unused)));
        }
        if self.unused_columns().any(|column| self.is_end_of_tariff(column)) {
            notes.push("a tariff has no end, and holds until its next version".into());
        }
        notes
    }
}

impl Layout {
    fn new(table: &FactTable, fact_type: &'static RecordType, options: &Options) -> Result<Self, String> {
        let header = &table.header;
        let is_left_out = |named: &Named| {
            options.columns.iter().any(|(field, wanted)| wanted.is_empty() && *field == dotted(&named.target.path))
        };
        let mut rivals = BTreeMap::<Vec<Step>, Vec<(usize, Named)>>::new();
        for (column, heading) in header.headings.iter().enumerate() {
            if let Some(named) = heading.in_type(fact_type).filter(|named| !is_left_out(named)) {
                rivals.entry(named.target.path.clone()).or_default().push((column, named));
            }
        }
        let mut columns = BTreeMap::new();
        for claims in rivals.into_values() {
            columns.extend(surest(table, claims)?);
        }
        for (column, Named { target, unit, .. }) in &columns {
            let holds_numbers = target.holds(&Kind::Number) || target.holds(&Kind::Constant);
            if holds_numbers && target.unit.conversion_from(unit).is_none() {
                return Err(format!(
                    "the unit of {} does not fit {}, which is {}",
                    header.describe(*column),
                    quoted(&dotted(&target.path)),
                    target.unit.describe()
                ));
            }
        }
        Ok(Self { fact_type, columns })
    }

    /// The first column that fills a field, or a part of it.
    pub fn column_of(&self, field: &str) -> Option<usize> {
        self.columns.iter().find(|(_, named)| named.target.field() == field).map(|(column, _)| *column)
    }
}

/// Of the columns that name one field, a given one goes before all others, and a spare one after them.
fn surest(table: &FactTable, mut claims: Vec<(usize, Named)>) -> Result<Option<(usize, Named)>, String> {
    let header = &table.header;
    // Among several types, a contract's `tariff` must not compete with a tariff's own `id`.
    let may_be_mixed = matches!(table.typing, Typing::Column { .. });
    let has_own_name = claims.iter().any(|(_, named)| named.naming == Naming::Own);
    if may_be_mixed && has_own_name {
        let is_of_another_type = |column: usize| {
            let mut own_names = fact_types().iter().filter_map(|other| header.headings[column].in_type(other));
            own_names.any(|named| named.naming == Naming::Own)
        };
        claims.retain(|(column, named)| named.naming >= Naming::Own || !is_of_another_type(*column));
    }
    if claims.iter().any(|(_, named)| named.naming == Naming::Given) {
        claims.retain(|(_, named)| named.naming == Naming::Given);
    } else if claims.iter().any(|(_, named)| named.naming > Naming::Spare) {
        claims.retain(|(_, named)| named.naming > Naming::Spare);
    }
    if let [(first, named), (second, _), ..] = &claims[..] {
        let field = if named.target.is_last_day { vocabulary::LAST_DAY.into() } else { dotted(&named.target.path) };
        return Err(format!(
            "both {} and {} could be {}; put `{REMARK_MARK}` before one's header, \
             or choose with `meterflow import --column {field}={}`",
            header.describe(*first),
            header.describe(*second),
            quoted(&field),
            first + 1
        ));
    }
    Ok(claims.pop())
}

/// `--point` and `--channel` fill a field that the table has no column for.
fn add_constants(table: &mut FactTable, options: &Options) {
    let Typing::One(fact_type) = table.typing else { return };
    for (field, value) in [("point", &options.point), ("channel", &options.channel)] {
        let fills_it =
            |heading: &Heading| heading.in_type(fact_type).is_some_and(|named| named.target.field() == field);
        if let Some(value) = value
            && fact_type.field(field).is_some()
            && !table.header.headings.iter().any(fills_it)
        {
            table.header.headings.push(Heading::constant(field, value));
        }
    }
}

fn unclear_type(types: &[&RecordType]) -> String {
    let names: Vec<String> = types.iter().map(|fact_type| quoted(fact_type.name)).collect();
    format!(
        "its columns fit several types of fact: {}. Say which in a column `type`, as the sheet's name, \
         or with `meterflow import --column type==NAME`. {IF_READINGS}",
        names.join(", ")
    )
}

fn listed(items: &[String]) -> String {
    let shown = items[..items.len().min(MAX_LISTED)].join("; ");
    match items.len().saturating_sub(MAX_LISTED) {
        0 => shown,
        others => format!("{shown}; and {others} more"),
    }
}

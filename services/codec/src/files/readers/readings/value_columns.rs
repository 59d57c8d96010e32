//! The columns that hold a reading's numbers, and what units make of them.

use crate::files::grid::row::Row;
use crate::files::options::Options;
use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::values::multiple::Factor;
use crate::files::values::unit::Unit;
use meterflow_model::invalid::quoted;
use meterflow_model::{EnergyUnit, Field, Fixed, Invalid};

pub struct ValueColumn {
    /// `None` for a `value` column, where each row's unit tells.
    pub field: Option<Field>,
    pub index: usize,
    /// That of its header, or else that of a flag.
    pub unit: Option<Unit>,
    /// The column beside it that gives its unit in each row.
    pub unit_column: Option<usize>,
    /// Its unit is that of a power, and its values are summed as energy.
    pub is_mean_power: bool,
    pub has_decimal_points: bool,
}

/// The columns of one point.
pub struct ValueColumns<'a> {
    pub table: &'a Table<'a>,
    pub columns: Vec<ValueColumn>,
    pub unit_column: Option<usize>,
    /// Whether the unit column tells kinds of row apart, as there is one register for all of them.
    pub unit_sorts_rows: bool,
    volume_factor: Factor,
}

/// What a number's unit makes of it.
#[derive(Clone, Copy)]
pub struct Meaning {
    /// `None` if the unit fits no field that the column can hold.
    pub field: Option<Field>,
    pub unit: Option<Unit>,
    /// `--volume-factor`, for the volume.
    factor: Factor,
}

/// A cell of the unit column, and what it means. Rows come in runs with one unit, so it is worked out once for a run.
pub struct RowUnit {
    pub text: String,
    pub unit: Option<Unit>,
    /// For each value column, in a cell that has no unit of its own.
    pub meanings: Vec<Meaning>,
}

impl ValueColumn {
    pub fn new(table: &Table<'_>, notation: &Notation<'_>, field: Option<Field>, index: usize) -> Self {
        let options = table.options;
        let unit_column = table.header.unit_column_beside(index);
        // With it, a bare number needs no second look.
        let has_decimal_points = notation.has_decimal_points(index) && unit_column.is_none();
        let mut column = Self { field, index, unit: None, unit_column, is_mean_power: false, has_decimal_points };
        let own = table.header.phrase(index).unit;
        let given = column.given_unit(options);
        let in_order = if options.trusts_columns { [given, own] } else { [own, given] };
        for unit in in_order.into_iter().flatten() {
            let of_an_hour = unit.for_an_hour().filter(|_| column.may_hold_energy() && options.sums_intervals());
            if of_an_hour.is_some() || column.admits(unit) {
                column.unit = of_an_hour.or(Some(unit));
                column.is_mean_power = of_an_hour.is_some();
                break;
            }
        }
        column
    }

    /// The unit in its own unit column.
    pub fn unit_beside(&self, row: &Row) -> Result<Option<Unit>, Invalid> {
        let Some(text) = self.unit_column.map(|column| row.cell(column)).filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        let unit = Unit::parse(text)
            .ok_or_else(|| Invalid::field(self.role(), format!("its unit {} is not known", quoted(text))))?;
        Ok(Some(unit))
    }

    pub fn role(&self) -> Role {
        self.field.map_or(Role::Value, Role::Field)
    }

    pub fn is_register(&self) -> bool {
        self.field.is_none_or(Field::is_register)
    }

    pub fn may_hold_energy(&self) -> bool {
        self.field.is_none_or(|field| field == Field::Energy)
    }

    pub fn may_hold_volume(&self) -> bool {
        self.is_register() && self.field != Some(Field::Energy)
    }

    pub fn admits(&self, unit: Unit) -> bool {
        match self.field {
            Some(field) => unit.fits(field),
            None => unit.fits(Field::Energy) || unit.fits(Field::Volume),
        }
    }

    /// What the flags say. For a `value` column, `--volume-unit` counts first, as only `import` has it.
    pub fn given_unit(&self, options: &Options) -> Option<Unit> {
        let of_volume = options.volume_unit.filter(|_| self.may_hold_volume());
        of_volume.or(options.given_energy_unit().filter(|_| self.may_hold_energy()))
    }
}

impl Meaning {
    #[inline]
    pub fn energy_unit(self) -> Option<EnergyUnit> {
        self.unit?.energy_unit()
    }

    #[inline]
    pub fn in_base_unit(self, number: Fixed) -> Fixed {
        self.factor.apply(self.unit.map_or(number, |unit| unit.convert(number)))
    }
}

impl<'a> ValueColumns<'a> {
    /// The columns that the header gives a number's role.
    pub fn by_roles(table: &'a Table<'a>, notation: &Notation<'_>, survey: Option<&Survey>) -> Result<Self, String> {
        let column_of = |field: Option<Field>| {
            let index = table.header.column(field.map_or(Role::Value, Role::Field))?;
            Some(ValueColumn::new(table, notation, field, index))
        };
        let mut columns: Vec<ValueColumn> = Field::ALL.iter().filter_map(|field| column_of(Some(*field))).collect();
        if !columns.iter().any(ValueColumn::is_register)
            && let Some(value) = column_of(None)
        {
            columns.insert(0, value);
        }
        // A column with no values at all must not make a hole of every interval.
        let is_filled = |column: &ValueColumn| survey.is_none_or(|survey| survey.columns[column.index].filled > 0);
        if columns.iter().any(|column| column.is_register() && is_filled(column)) {
            columns.retain(is_filled);
        }
        Self::new(table, columns)
    }

    pub fn new(table: &'a Table<'a>, columns: Vec<ValueColumn>) -> Result<Self, String> {
        let header = &table.header;
        let register_count = columns.iter().filter(|column| column.is_register()).count();
        let volume_factor = table.options.volume_factor()?;
        Ok(Self {
            table,
            columns,
            unit_column: header.column(Role::EnergyUnit).or(header.column(Role::Unit)),
            unit_sorts_rows: header.has(Role::Unit) && register_count == 1,
            volume_factor,
        })
    }

    pub fn registers(&self) -> impl Iterator<Item = &ValueColumn> {
        self.columns.iter().filter(|column| column.is_register())
    }

    /// For a row that names no unit.
    pub fn no_row_unit(&self) -> RowUnit {
        self.with_meanings("", None)
    }

    pub fn row_unit(&self, text: &str) -> Result<RowUnit, Invalid> {
        if text.is_empty() {
            return Ok(self.no_row_unit());
        }
        let unit = match text.parse::<EnergyUnit>() {
            Ok(unit) => Unit::of_energy(unit),
            Err(cause) => match Unit::parse(text) {
                Some(unit) => unit,
                // An export may have rows of any other quantity among those that are wanted.
                None if self.unit_sorts_rows && self.table.options.importing => Unit::OTHER,
                None => return Err(Invalid::field("energy_unit", cause)),
            },
        };
        Ok(self.with_meanings(text, Some(unit)))
    }

    fn with_meanings(&self, text: &str, unit: Option<Unit>) -> RowUnit {
        let meanings = self.columns.iter().map(|column| self.meaning(column, None, unit)).collect();
        RowUnit { text: text.to_owned(), unit, meanings }
    }

    /// A cell's own unit overrides its row's, and that its column's.
    pub fn meaning(&self, column: &ValueColumn, cell_unit: Option<Unit>, row_unit: Option<Unit>) -> Meaning {
        let row_unit = row_unit.filter(|unit| column.admits(*unit) || (self.unit_sorts_rows && column.is_register()));
        let with_factor = |field: Option<Field>, unit: Option<Unit>| {
            let factor = if field == Some(Field::Volume) { self.volume_factor } else { Factor::ONE };
            Meaning { field, unit, factor }
        };
        let Some(unit) = cell_unit.or(row_unit).or(column.unit) else { return with_factor(column.field, None) };
        let field = match column.field {
            Some(field) if unit.fits(field) => Some(field),
            Some(_) => None,
            None => [Field::Energy, Field::Volume].into_iter().find(|field| unit.fits(*field)),
        };
        with_factor(field, Some(unit))
    }
}

//! The columns that hold a reading's numbers, and what units make of them.

use crate::files::table::layout::Table;
use crate::files::table::notation::Notation;
use crate::files::table::role::Role;
use crate::files::values::number::WrittenNumber;
use crate::files::values::unit::Unit;
use meterflow_model::{EnergyUnit, Field, Fixed, Invalid};

pub struct ValueColumn {
    /// `None` for a `value` column, where each row's unit tells.
    pub field: Option<Field>,
    pub index: usize,
    header_unit: Option<Unit>,
    pub has_decimal_points: bool,
}

pub struct ValueColumns<'a> {
    table: &'a Table<'a>,
    pub columns: Vec<ValueColumn>,
    pub unit_column: Option<usize>,
    /// Whether the unit column tells kinds of row apart, as there is one register for all of them.
    pub unit_sorts_rows: bool,
}

/// What a number's unit makes of it.
#[derive(Clone, Copy)]
pub struct Meaning {
    /// `None` if the unit fits no field that the column can hold.
    pub field: Option<Field>,
    pub unit: Option<Unit>,
}

/// A cell of the unit column, and what it means. Rows come in runs with one unit, so it is worked out once for a run.
pub struct RowUnit {
    pub text: String,
    pub unit: Option<Unit>,
    /// For each value column, in a cell that has no unit of its own.
    pub meanings: Vec<Meaning>,
}

impl ValueColumn {
    pub fn role(&self) -> Role {
        self.field.map_or(Role::Value, Role::Field)
    }

    fn is_register(&self) -> bool {
        self.field.is_none_or(Field::is_register)
    }

    fn may_hold_energy(&self) -> bool {
        self.field.is_none_or(|field| field == Field::Energy)
    }

    fn admits(&self, unit: Unit) -> bool {
        self.field.is_none_or(|field| unit.fits(field))
    }
}

impl Meaning {
    #[inline]
    pub fn energy_unit(self) -> Option<EnergyUnit> {
        self.unit?.energy_unit()
    }

    #[inline]
    pub fn in_base_unit(self, number: Fixed) -> Fixed {
        self.unit.map_or(number, |unit| unit.convert(number))
    }
}

impl<'a> ValueColumns<'a> {
    pub fn new(table: &'a Table<'a>, notation: &Notation<'_>) -> Self {
        let header = &table.header;
        let column_of = |field: Option<Field>| {
            let role = field.map_or(Role::Value, Role::Field);
            let index = header.column(role)?;
            let header_unit = header.unit(role).filter(|unit| field.is_none_or(|field| unit.fits(field)));
            Some(ValueColumn { field, index, header_unit, has_decimal_points: notation.has_decimal_points(index) })
        };
        let mut columns: Vec<ValueColumn> = Field::ALL.iter().filter_map(|field| column_of(Some(*field))).collect();
        if !columns.iter().any(ValueColumn::is_register)
            && let Some(value) = column_of(None)
        {
            columns.push(value);
        }
        let register_count = columns.iter().filter(|column| column.is_register()).count();
        Self {
            table,
            columns,
            unit_column: header.column(Role::EnergyUnit).or(header.column(Role::Unit)),
            unit_sorts_rows: header.has(Role::Unit) && register_count == 1,
        }
    }

    /// The first column, if that is a register.
    pub fn leading_register(&self) -> Option<&ValueColumn> {
        self.columns.first().filter(|column| column.is_register())
    }

    /// Refuses an energy whose unit nothing gives, or is given in two ways.
    pub fn check_energy_units(&self) -> Result<(), String> {
        if self.unit_column.is_some() {
            return Ok(());
        }
        for column in self.columns.iter().filter(|column| column.may_hold_energy()) {
            let name = self.table.header.describe(column.index);
            let given = self.table.options.energy_unit;
            if let Some(own) = column.header_unit.and_then(Unit::energy_unit)
                && let Some(given) = given
                && own != given
            {
                return Err(format!("{name} is in {own}, but --energy-unit says {given}"));
            }
            if column.header_unit.is_none() && given.is_none() && self.has_only_bare_numbers(column) {
                return Err(format!(
                    "{name} has no unit, and a unit is never guessed; \
                     give --energy-unit GJ, MJ, kWh or MWh, or an `energy_unit` column"
                ));
            }
        }
        Ok(())
    }

    /// Whether a column has values, and none with a unit in its cell.
    fn has_only_bare_numbers(&self, column: &ValueColumn) -> bool {
        let cells = || self.table.first_cells(column.index);
        let has_unit = |text| WrittenNumber::parse(text).is_some_and(|written| written.unit.is_some());
        cells().any(|text| !text.is_empty()) && !cells().any(has_unit)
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

    /// A cell's own unit overrides its row's, that the header's, and that `--energy-unit`.
    pub fn meaning(&self, column: &ValueColumn, cell_unit: Option<Unit>, row_unit: Option<Unit>) -> Meaning {
        let row_unit = row_unit.filter(|unit| column.admits(*unit) || (self.unit_sorts_rows && column.is_register()));
        let given_unit =
            if column.may_hold_energy() { self.table.options.energy_unit.map(Unit::of_energy) } else { None };
        let Some(unit) = cell_unit.or(row_unit).or(column.header_unit).or(given_unit) else {
            return Meaning { field: column.field, unit: None };
        };
        let field = match column.field {
            Some(field) if unit.fits(field) => Some(field),
            Some(_) => None,
            None => [Field::Energy, Field::Volume].into_iter().find(|field| unit.fits(*field)),
        };
        Meaning { field, unit: Some(unit) }
    }
}

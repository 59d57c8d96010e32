//! One header of a report, and which of its columns gives each field.
//!
//! A value's column is named `description,unit,function,tariff,subunit,storage`. Only `inst-value,0,0,0` is the meter's
//! own present value: the others are maxima, tariffs, pulse inputs and the values of past billing days.

use super::flags::{Flags, METER};
use crate::files::grid::row::Row;
use crate::files::values::folding::folded;
use crate::files::values::unit::Unit;
use meterflow_model::Field;

const TIME: &str = "created";
pub const TELEGRAM: &str = "value-data-count";

const DESCRIPTIONS: [(Field, &str); 5] = [
    (Field::Energy, "energy"),
    (Field::Volume, "volume"),
    (Field::SupplyTemp, "flow-temp"),
    (Field::ReturnTemp, "return-temp"),
    (Field::Power, "power"),
];
/// Any other word after a description makes it another quantity, as `energy manufacturer-specific-02` is cooling.
const HARMLESS_QUALIFIER: &str = "no-error";

pub struct Header {
    pub line: usize,
    pub names: Vec<String>,
    pub meter: usize,
    pub point: Option<usize>,
    pub time: Option<usize>,
    pub telegram: Option<usize>,
    pub device_type: Option<usize>,
    pub status: Option<usize>,
    pub error_flags: Vec<usize>,
    /// The time by the meter's own clock.
    pub own_clock: Option<usize>,
    /// For each `--where`.
    pub filters: Vec<Option<usize>>,
    pub values: Vec<Value>,
    pub sources: Vec<Source>,
}

/// A column that M-Bus describes.
pub struct Value {
    pub column: usize,
    /// The first word of its description.
    pub quantity: String,
    pub unit: String,
    is_qualified: bool,
    is_present_value: bool,
}

/// The columns that fit a field equally well: one at least.
pub struct Source {
    pub field: Field,
    pub columns: Vec<usize>,
    /// Of the first of them, if it fits the field.
    pub unit: Option<Unit>,
}

/// A table that only borrows the names has no M-Bus values and no telegrams, and is left to the reader of tables.
pub fn is_header(row: &Row) -> bool {
    let has = |name: &str| row.cells().any(|cell| cell.eq_ignore_ascii_case(name));
    has(METER) && has(TIME) && (has(TELEGRAM) || row.cells().any(|cell| Value::parse(0, cell).is_some()))
}

impl Header {
    /// `None` if the row is no header.
    pub fn parse(line: usize, row: &Row, flags: &Flags<'_>) -> Option<Self> {
        if !is_header(row) {
            return None;
        }
        let mut names: Vec<String> = row.cells().map(String::from).collect();
        while names.pop_if(|name| name.is_empty()).is_some() {}
        let find = |name: &str| columns_called(&names, name).first().copied();
        let values: Vec<Value> =
            names.iter().enumerate().filter_map(|(column, name)| Value::parse(column, name)).collect();
        let is_error_flag = |value: &&Value| value.quantity.starts_with("error-flags") && value.is_present_value;
        let is_own_clock =
            |value: &&Value| value.quantity == "datetime" && value.is_present_value && !value.is_qualified;
        let meter = find(METER)?;
        Some(Self {
            line,
            meter,
            point: flags.point_column.map_or(Some(meter), find),
            time: find(flags.time_column.unwrap_or(TIME)),
            telegram: find(TELEGRAM),
            device_type: find("device-type"),
            status: find("status"),
            error_flags: values.iter().filter(is_error_flag).map(|value| value.column).collect(),
            own_clock: values.iter().find(is_own_clock).map(|value| value.column),
            filters: flags.options.filters.iter().map(|(name, _)| find(name)).collect(),
            sources: Field::ALL.iter().filter_map(|field| Source::of(*field, &names, &values, flags)).collect(),
            values,
            names,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        !columns_called(&self.names, name).is_empty()
    }

    /// Such as ``5 `energy,Wh,inst-value,0,0,0` ``. A name is given whole, since a flag may have to repeat it.
    pub fn listed(&self, columns: impl IntoIterator<Item = usize>) -> String {
        const MAX_COLUMNS: usize = 6;
        const MAX_CHARACTERS: usize = 120;
        let show = |column: usize| {
            let name: String = self.names[column].chars().take(MAX_CHARACTERS).collect();
            format!("{} `{}`", column + 1, meterflow_model::invalid::printable(&name))
        };
        columns.into_iter().take(MAX_COLUMNS).map(show).collect::<Vec<_>>().join(", ")
    }

    /// The columns of a field's quantity, whatever their tariff or storage.
    pub fn akin_to(&self, field: Field) -> impl Iterator<Item = usize> {
        self.values.iter().filter(move |value| value.is_of(field)).map(|value| value.column)
    }
}

/// By name, or by number from 1.
fn columns_called(names: &[String], wanted: &str) -> Vec<usize> {
    if let Ok(number) = wanted.parse::<usize>() {
        return number.checked_sub(1).filter(|column| *column < names.len()).into_iter().collect();
    }
    let wanted = folded(wanted);
    (0..names.len()).filter(|column| folded(&names[*column]) == wanted).collect()
}

impl Value {
    /// It is cut from its end, since the record's DIF and VIF may stand before the description.
    fn parse(column: usize, name: &str) -> Option<Self> {
        let mut parts = name.rsplit(',').map(str::trim);
        let mut is_plain = true;
        for _storage_subunit_and_tariff in 0..3 {
            is_plain &= parts.next()?.parse::<u64>().ok()? == 0;
        }
        let is_present_value = parts.next()?.eq_ignore_ascii_case("inst-value") && is_plain;
        let unit = parts.next()?.to_owned();
        let description = parts.next()?.to_lowercase();
        let mut words = description.split_whitespace();
        let quantity = words.next()?.to_owned();
        let is_qualified = words.any(|word| word != HARMLESS_QUALIFIER);
        Some(Self { column, quantity, unit, is_qualified, is_present_value })
    }

    fn is_of(&self, field: Field) -> bool {
        DESCRIPTIONS.contains(&(field, self.quantity.as_str()))
    }

    /// The unit of a flag counts only where the header has none.
    fn unit_for(&self, field: Field, flags: &Flags<'_>) -> Option<Unit> {
        let unit = match self.unit.as_str() {
            "" if field == Field::Energy => flags.options.energy_unit.map(Unit::of_energy),
            "" => flags.options.temperature_unit,
            "J" => Unit::parse("0.001 kJ"),
            // The sign of a degree comes through character sets in many shapes.
            degrees if !degrees.is_ascii() && degrees.ends_with('C') => Unit::parse("C"),
            written => Unit::parse(written),
        };
        unit.filter(|unit| unit.fits(field))
    }
}

impl Source {
    fn of(field: Field, names: &[String], values: &[Value], flags: &Flags<'_>) -> Option<Self> {
        let columns = match flags.column_of(field) {
            Some("") => return None,
            Some(name) => columns_called(names, name),
            None => {
                let named: Vec<usize> = flags.fields.iter().flat_map(|(_, name)| columns_called(names, name)).collect();
                let fits = |value: &&Value| value.is_of(field) && value.is_present_value && !value.is_qualified;
                values.iter().filter(fits).map(|value| value.column).filter(|column| !named.contains(column)).collect()
            }
        };
        let first = *columns.first()?;
        let unit = values.iter().find(|value| value.column == first).and_then(|value| value.unit_for(field, flags));
        Some(Self { field, columns, unit })
    }
}

//! Checks that each number's unit is known, fits its field, and is given in one way only.

use crate::files::readers::readings::value_columns::{ValueColumn, ValueColumns};
use crate::files::table::layout::Table;
use crate::files::table::qualifiers::{names_corrected_gas, names_uncorrected_gas};
use crate::files::table::quantity_names::{names_a_volume, names_nothing_but_a_volume, role_of};
use crate::files::table::role::Role;
use crate::files::table::survey::Survey;
use crate::files::values::number::WrittenNumber;
use crate::files::values::unit::Unit;
use meterflow_model::Field;
use meterflow_model::invalid::quoted;

const ENERGY_FLAG: &str = "--energy-unit, as in GJ, MJ, kWh, MWh, Gcal or '10 kWh'";
const VOLUME_FLAG: &str = "--volume-unit, as in m3, l, hl or ft3";

/// Returns what the user should know of the units.
pub fn check(values: &ValueColumns<'_>, survey: Option<&Survey>) -> Result<Vec<String>, String> {
    let mut notes = Vec::new();
    for column in &values.columns {
        let checked = Checked { table: values.table, column };
        let has_values = survey.is_none_or(|survey| survey.columns[column.index].filled > 0);
        if !has_values {
            continue;
        }
        checked.check_gas_is_corrected()?;
        checked.check_power_is_not_summed_as_energy()?;
        checked.check_header_fits()?;
        let has_unit_in_rows = values.unit_column.is_some() && (column.may_hold_energy() || values.unit_sorts_rows);
        let is_told_in_rows = column.unit_column.is_some()
            || (column.is_register() && has_unit_in_rows)
            || !checked.has_only_bare_numbers(survey);
        if column.unit.is_none() && !is_told_in_rows {
            notes.extend(checked.check_bare_numbers()?);
        }
    }
    Ok(notes)
}

struct Checked<'a> {
    table: &'a Table<'a>,
    column: &'a ValueColumn,
}

impl Checked<'_> {
    fn name(&self) -> String {
        self.table.header.describe(self.column.index)
    }

    fn flag_to_leave_out(&self) -> String {
        match self.table.options.point_columns {
            Some(_) => format!("`--skip-column {}`", self.table.header.flag_value(self.column.index)),
            None => format!("`--column {}=`", self.column.role()),
        }
    }

    /// Gas is billed at 15 °C and 101.325 kPa, and may hold several times as much in a pipe under pressure.
    fn check_gas_is_corrected(&self) -> Result<(), String> {
        let name = self.table.header.phrase(self.column.index);
        let has_factor = self.table.options.volume_factor.is_some();
        let is_an_energy = self.column.unit.is_some_and(|unit| unit.fits(Field::Energy));
        // A heat meter's `Actual volume` is its present one.
        let is_of_heat = self.table.header.has(Role::Field(Field::Energy));
        let is_uncorrected = names_uncorrected_gas(name) || (name.has("actual raw") && !is_of_heat);
        if !self.column.may_hold_volume() || is_an_energy {
            Ok(())
        } else if is_uncorrected && !has_factor {
            let ways = match self.table.options.point_columns {
                Some(_) => {
                    format!("leave it out with {}, or pick its point with --point and", self.flag_to_leave_out())
                }
                None => "name the corrected volume with --column volume=HEADER, or".into(),
            };
            Err(format!(
                "{} is named as gas that is not corrected, and a bill needs it at reference conditions; \
                 {ways} give the point's own factor, as in `--volume-factor 1.02`, or 1 if it needs none",
                self.name()
            ))
        } else if names_corrected_gas(name) && has_factor && !self.table.options.trusts_columns {
            Err(format!("{} is at reference conditions already; leave --volume-factor out", self.name()))
        } else {
            Ok(())
        }
    }

    /// A quarter-hour's mean power is four times its energy.
    fn check_power_is_not_summed_as_energy(&self) -> Result<(), String> {
        let options = self.table.options;
        if !options.sums_intervals() || !self.column.may_hold_energy() || self.column.is_mean_power {
            return Ok(());
        }
        let is_called_a_power = role_of(self.table.header.phrase(self.column.index)) == Some(Role::Field(Field::Power));
        if !is_called_a_power || (options.trusts_columns && self.column.unit.is_some()) {
            return Ok(());
        }
        Err(format!(
            "{} is called a power; if it is each interval's mean power, give its unit as in `--energy-unit kW`; \
             if it is each interval's energy, give that unit and --trust-columns",
            self.name()
        ))
    }

    fn check_header_fits(&self) -> Result<(), String> {
        let options = self.table.options;
        let Some(own) = self.table.header.phrase(self.column.index).unit else { return Ok(()) };
        let given = self.column.given_unit(options);
        if options.trusts_columns && given.is_some() {
            return Ok(());
        }
        // A header may call a register kW.
        let is_a_power = own.fits(Field::Power) && self.column.may_hold_energy();
        if is_a_power && (self.column.is_mean_power || given.is_some()) {
            return Ok(());
        }
        if !self.column.admits(own) {
            return Err(self.misfit(own));
        }
        let agrees = |given: Unit| {
            // `--energy-unit kWh` is no objection to Wh, which are converted to it.
            let is_its_base = options.converted_energy_unit.is_none()
                && given.energy_unit().is_some_and(|unit| own.energy_unit() == Some(unit));
            given == own || is_its_base || given.fits(Field::Energy) != own.fits(Field::Energy)
        };
        // Where each point has a column, the flag is for those that name no unit.
        if options.point_columns.is_some() {
            return Ok(());
        }
        match given {
            Some(given) if !agrees(given) => {
                let flag = if given.fits(Field::Energy) { "--energy-unit" } else { "--volume-unit" };
                Err(format!(
                    "{} names another unit than {flag} says; leave the flag out, or add --trust-columns if the header is wrong",
                    self.name()
                ))
            }
            _ => Ok(()),
        }
    }

    fn misfit(&self, own: Unit) -> String {
        let role = self.column.role();
        let number = self.table.header.flag_value(self.column.index);
        let mut cause = format!("{} is taken for `{role}`, and its unit does not fit that", self.name());
        if let Some(field) = [Field::Energy, Field::Volume].into_iter().find(|field| own.fits(*field)) {
            cause += &format!("; give `--column {field}={number}` in its place");
        } else if own.fits(Field::Power) && self.column.may_hold_energy() {
            cause += "; if it is each interval's mean power, add --intervals start or --intervals end";
        } else if self.column.is_register() {
            cause += "; name another column, or if the header is wrong give the true unit with --trust-columns";
        }
        cause
    }

    fn has_only_bare_numbers(&self, survey: Option<&Survey>) -> bool {
        if let Some(survey) = survey {
            return survey.columns[self.column.index].with_unit == 0;
        }
        let cells = || self.table.first_cells(self.column.index);
        let has_unit = |text| WrittenNumber::parse(text).is_some_and(|written| written.unit.is_some());
        cells().any(|text| !text.is_empty()) && !cells().any(has_unit)
    }

    /// For a column whose unit nothing gives. Returns a note, where one is assumed that the name does not imply.
    fn check_bare_numbers(&self) -> Result<Option<String>, String> {
        let header = &self.table.header;
        let phrase = header.phrase(self.column.index);
        let lack = match &phrase.unclear_unit {
            Some(unit) => format!("the unit {} of {} is not known", quoted(unit), self.name()),
            None => format!("{} has no unit, and a unit is never guessed", self.name()),
        };
        let leave_out = self.flag_to_leave_out();
        match self.column.field {
            None => Err(format!("{lack}; give {ENERGY_FLAG}, or {VOLUME_FLAG}")),
            Some(Field::Energy) => Err(format!("{lack}; give {ENERGY_FLAG}, or an `energy_unit` column")),
            Some(_) if self.column.may_hold_volume() => self.check_bare_volume(&lack),
            Some(_) if phrase.unclear_unit.is_some() && !self.table.options.trusts_columns => {
                Err(format!("{lack}; give {leave_out} to leave the column out"))
            }
            Some(_) => Ok(None),
        }
    }

    /// A gas meter's register counts m³, but a portal gives each interval's gas in kWh as often as not.
    fn check_bare_volume(&self, lack: &str) -> Result<Option<String>, String> {
        let header = &self.table.header;
        let phrase = header.phrase(self.column.index);
        let role = self.column.role();
        let is_said_to_be_one = header.is_given(role) || self.table.options.point_columns.is_some();
        let is_plain =
            names_nothing_but_a_volume(phrase) && (names_a_volume(phrase) || !self.table.options.sums_intervals());
        if phrase.unclear_unit.is_none() && (is_said_to_be_one || is_plain) {
            let is_own_name =
                header.names[self.column.index] == role.name() || self.table.options.point_columns.is_some();
            let note = format!("{} is taken to count m³; --volume-unit names another unit", self.name());
            return Ok((!is_own_name).then_some(note));
        }
        let as_energy = match role {
            Role::Field(Field::Volume) => format!(
                ", `--column energy={}` with --energy-unit if it is an energy",
                header.flag_value(self.column.index)
            ),
            _ => String::new(),
        };
        Err(format!("{lack}; give {VOLUME_FLAG}{as_energy}, or {} to leave it out", self.flag_to_leave_out()))
    }
}

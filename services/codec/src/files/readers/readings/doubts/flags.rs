//! Refuses a flag that would have no effect, or that would be right for only some of the columns.

use crate::files::readers::readings::value_columns::ValueColumn;
use crate::files::table::layout::Table;
use crate::files::table::quantity_names::names_a_volume;
use crate::files::table::role::Role;
use meterflow_model::Field;

/// `has_periods` if each row gives both its dates.
pub fn check(table: &Table<'_>, registers: &[&ValueColumn], has_periods: bool) -> Result<(), String> {
    let options = table.options;
    if options.sums_intervals() {
        check_sums(table, registers)?;
    } else if options.repeats.is_some() || options.interval_length.is_some() {
        return Err("--repeats and --interval-length are for the rows that --intervals sums".into());
    } else if options.converted_energy_unit.is_some_and(|unit| unit.fits(Field::Power)) {
        return Err("--energy-unit names a power, which only --intervals can make an energy of".into());
    }
    if has_periods && (options.end_of_day || options.interval_length.is_some()) {
        return Err("each row gives both its dates, so it takes neither --end-of-day nor --interval-length".into());
    }
    if options.volume_factor.is_some() && options.point_columns.is_some() && registers.len() > 1 {
        return Err("--volume-factor is one point's own, so pick its column with --point".into());
    }
    check_units(table, registers)
}

fn check_sums(table: &Table<'_>, registers: &[&ValueColumn]) -> Result<(), String> {
    if registers.is_empty() {
        let power = table.header.column(Role::Field(Field::Power));
        let column = power.map_or("HEADER".into(), |column| table.header.flag_value(column));
        return Err(format!(
            "--intervals is given, and no column holds an energy or a volume to sum; \
             name one, or a column of mean powers, with `--column energy={column}`"
        ));
    }
    let energies = || registers.iter().filter(|column| column.may_hold_energy());
    if energies().any(|column| column.is_mean_power) && !energies().all(|column| column.is_mean_power) {
        return Err("some columns hold a power and others an energy; leave one kind out with --skip-column".into());
    }
    Ok(())
}

fn check_units(table: &Table<'_>, columns: &[&ValueColumn]) -> Result<(), String> {
    let options = table.options;
    let volume = columns.iter().find(|column| column.may_hold_volume());
    if volume.is_none() && (options.volume_unit.is_some() || options.volume_factor.is_some()) {
        let flag = if options.volume_unit.is_some() { "--volume-unit" } else { "--volume-factor" };
        return Err(format!("{flag} is given, and no column holds a volume; name one with --column volume=HEADER"));
    }
    // `--energy-unit` may be meant for other files too, unless there is a column that it could be meant for.
    let has_energy = columns.iter().any(|column| column.may_hold_energy());
    if let Some(volume) = volume.filter(|column| column.unit.is_none() && !table.header.is_given(column.role()))
        && options.given_energy_unit().is_some()
        && options.importing
        && !has_energy
        && !names_a_volume(table.header.phrase(volume.index))
    {
        let number = table.header.flag_value(volume.index);
        return Err(format!(
            "--energy-unit is given, and {} is taken for a volume; give `--column energy={number}` or `--column volume={number}`",
            table.header.describe(volume.index)
        ));
    }
    Ok(())
}

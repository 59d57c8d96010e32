//! What a user says of a file, where the file leaves it open.

use super::one_of::one_of;
use anyhow::{Context, Result};
use meterflow_codec::files::{self, DateOrder, DecimalMark, Options, Unit};
use meterflow_model::{EnergyUnit, Field};

/// What a file may leave open.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Reading files")]
pub struct FileArgs {
    /// The zone of times with no offset [default: Europe/Prague, which has Warsaw's clock]
    #[arg(long, value_name = "TZ")]
    zone: Option<chrono_tz::Tz>,
    /// The unit of energy, where the file gives none: GJ, MJ, kWh, MWh, Gcal, therms, a multiple such as '10 kWh', or kW for mean powers
    #[arg(long, value_name = "UNIT", value_parser = energy_unit)]
    energy_unit: Option<EnergyUnitFlag>,
    /// The decimal mark, where the numbers do not tell
    #[arg(long, value_name = "MARK", value_parser = one_of!(DecimalMark))]
    decimal: Option<DecimalMark>,
    /// The order of day, month and year, where the dates do not tell
    #[arg(long, value_name = "ORDER", value_parser = one_of!(DateOrder))]
    date_order: Option<DateOrder>,
    /// The character set, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME")]
    charset: Option<String>,
    /// The sheet of a workbook [default: all that have a header]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

#[derive(Clone, Copy)]
enum EnergyUnitFlag {
    Kept(EnergyUnit),
    Converted(Unit),
}

fn energy_unit(text: &str) -> Result<EnergyUnitFlag, &'static str> {
    if let Ok(kept) = text.parse() {
        return Ok(EnergyUnitFlag::Kept(kept));
    }
    let unit = text.parse().ok().filter(|unit: &Unit| unit.fits(Field::Energy) || unit.fits(Field::Power));
    unit.map(EnergyUnitFlag::Converted).ok_or("it is no unit of energy, such as GJ, MJ, kWh, MWh, Gcal or '10 kWh'")
}

impl FileArgs {
    pub fn options(&self) -> Result<Options> {
        let Self { zone, energy_unit, decimal, date_order, charset, sheet } = self.clone();
        let charset = charset
            .as_deref()
            .map(files::charset)
            .transpose()
            .map_err(anyhow::Error::msg)
            .context(crate::config::name_of("--charset"))?;
        let (energy_unit, converted_energy_unit) = match energy_unit {
            Some(EnergyUnitFlag::Kept(unit)) => (Some(unit), None),
            Some(EnergyUnitFlag::Converted(unit)) => (None, Some(unit)),
            None => (None, None),
        };
        Ok(Options {
            zone,
            energy_unit,
            converted_energy_unit,
            decimal,
            date_order,
            charset,
            sheet,
            gateway: crate::config::gateway()?,
            ..Options::default()
        })
    }
}

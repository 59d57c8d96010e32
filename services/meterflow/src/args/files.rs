//! What a user says of a file, where the file leaves it open.

use super::one_of::one_of;
use anyhow::{Context, Result};
use meterflow_codec::files::{self, DateOrder, DecimalMark, Options};
use meterflow_model::EnergyUnit;

/// What a file may leave open.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Reading files")]
pub struct FileArgs {
    /// The zone of times with no offset [default: Europe/Prague, which has Warsaw's clock]
    #[arg(long, value_name = "TZ")]
    zone: Option<chrono_tz::Tz>,
    /// The unit of energy, where the file gives none
    #[arg(long, value_name = "UNIT", ignore_case = true, value_parser = one_of!(EnergyUnit))]
    energy_unit: Option<EnergyUnit>,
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

impl FileArgs {
    pub fn options(&self) -> Result<Options> {
        let Self { zone, energy_unit, decimal, date_order, charset, sheet } = self.clone();
        let charset = charset
            .as_deref()
            .map(files::charset)
            .transpose()
            .map_err(anyhow::Error::msg)
            .context(crate::config::name_of("--charset"))?;
        Ok(Options {
            zone,
            energy_unit,
            decimal,
            date_order,
            charset,
            sheet,
            gateway: crate::config::gateway()?,
            ..Options::default()
        })
    }
}

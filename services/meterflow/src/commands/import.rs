//! `meterflow import`: turns a foreign export, or weather, into JSON Lines.

use crate::args::{FileArgs, one_of};
use crate::ending::Ending;
use crate::input::read_all;
use crate::output::{note, stdout};
use meterflow_codec::files::{IntervalStamp, Options, Unit};
use meterflow_model::{Field, Input};
use std::io::Write;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
What each column was taken for is said on standard error.

Examples:
  meterflow import export.xlsx --point P1 --column energy=Teplo --energy-unit GJ > readings.jsonl
  meterflow import weather.csv --station prague > weather.jsonl";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A table as text or a workbook, or a gateway's JSON; - is standard input
    file: PathBuf,
    /// The point that the rows are of
    #[arg(long, value_name = "ID")]
    point: Option<String>,
    /// The channel that the rows are of [default: main]
    #[arg(long, value_name = "NAME")]
    channel: Option<String>,
    /// For weather: the station's name, or the one to pick from a file with several
    #[arg(long, value_name = "NAME")]
    station: Option<String>,
    /// For weather: C, F, K, or 0.1C for tenths [default: the header's, or C]
    #[arg(long, value_name = "UNIT", value_parser = temperature_unit)]
    temperature_unit: Option<Unit>,
    /// A field's column, by its header or its number. `date` is a field too; FIELD= leaves one out
    #[arg(long = "column", value_name = "FIELD=HEADER", value_parser = pair)]
    columns: Vec<(String, String)>,
    /// Only the rows with this value in this column
    #[arg(long = "where", visible_alias = "filter", value_name = "HEADER=VALUE", value_parser = pair)]
    filters: Vec<(String, String)>,
    /// Sum per-interval values, stamped at their start or end, into a register
    #[arg(long, value_name = "STAMP", value_parser = one_of!(IntervalStamp))]
    intervals: Option<IntervalStamp>,
    #[command(flatten)]
    reading: FileArgs,
}

fn temperature_unit(text: &str) -> Result<Unit, &'static str> {
    let unit = text.parse().ok().filter(|unit: &Unit| unit.fits(Field::SupplyTemp));
    unit.ok_or("it is no unit of temperature, such as C, F, K or 0.1C")
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("it has no `=`")?;
    Ok((name.trim().into(), value.into()))
}

pub fn run(args: Args) -> anyhow::Result<Ending> {
    let Args { file, point, channel, station, temperature_unit, columns, filters, intervals, reading } = args;
    let options = Options {
        point,
        channel,
        station,
        temperature_unit,
        columns,
        filters,
        intervals,
        importing: true,
        ..reading.options()?
    };
    let mut out = stdout();
    let mut has_facts = false;
    let read = read_all(&[file], &options, |input, _| {
        has_facts |= matches!(input, Input::Fact(_));
        writeln!(out, "{}", input.to_json())?;
        Ok(Ok(()))
    });
    // The rows before an error are printed too.
    out.flush()?;
    let counts = read?;
    let what = if has_facts { "records" } else { "readings" };
    note(format_args!("imported {} {what}", counts.taken));
    Ok(counts.ending())
}

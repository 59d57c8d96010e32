//! `meterflow import`: turns a foreign export, or weather, into JSON Lines.

use crate::args::{FileArgs, one_of};
use crate::ending::Ending;
use crate::input::read_all;
use crate::output::{note, stdout};
use meterflow_codec::files::{IntervalStamp, Options, Repeats, Unit};
use meterflow_model::{Field, Fixed, Input};
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

const AFTER_HELP: &str = "\
What each column was taken for is said on standard error.

Examples:
  meterflow import export.xlsx --point P1 --column energy=Teplo --energy-unit GJ > readings.jsonl
  meterflow import days.csv --point P1 --intervals start --gas-days > readings.jsonl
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
    /// A column that is not to be read or asked about, by its header or its number
    #[arg(long = "skip-column", value_name = "HEADER")]
    skipped_columns: Vec<String>,
    /// Each column of numbers is a point, named by its header, and holds this field: energy or volume
    #[arg(long, value_name = "FIELD", value_parser = register)]
    point_columns: Option<Field>,
    /// Read the columns as the flags and the header say, however their values look
    #[arg(long)]
    trust_columns: bool,
    /// The unit of volumes, where the file gives none: m3, l, hl, ft3, or a multiple such as '100 ft3'
    #[arg(long, value_name = "UNIT", value_parser = volume_unit)]
    volume_unit: Option<Unit>,
    /// What brings a volume of gas to reference conditions, such as 1.02
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    volume_factor: Option<Fixed>,
    /// A date with no time is a gas day, which starts at 06:00
    #[arg(long)]
    gas_days: bool,
    /// A date with no time is the end of that day, and not its start
    #[arg(long)]
    end_of_day: bool,
    /// Sum per-interval values, stamped at their start or end, into a register
    #[arg(long, value_name = "STAMP", value_parser = one_of!(IntervalStamp))]
    intervals: Option<IntervalStamp>,
    /// How long each interval is, such as 15min, 1h, 1d or 1month [default: as far as the rows are apart]
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    interval_length: Option<Duration>,
    /// Which row counts, where an interval has several with different values [default: none]
    #[arg(long, value_name = "WHICH", value_parser = one_of!(Repeats))]
    repeats: Option<Repeats>,
    /// The readings' revision. Give an export that corrects an earlier one a higher number [default: 0]
    #[arg(long, value_name = "NUMBER", value_parser = clap::value_parser!(i32).range(0..))]
    revision: Option<i32>,
    #[command(flatten)]
    reading: FileArgs,
}

fn temperature_unit(text: &str) -> Result<Unit, &'static str> {
    let unit = text.parse().ok().filter(|unit: &Unit| unit.fits(Field::SupplyTemp));
    unit.ok_or("it is no unit of temperature, such as C, F, K or 0.1C")
}

fn volume_unit(text: &str) -> Result<Unit, &'static str> {
    let unit = text.parse().ok().filter(|unit: &Unit| unit.fits(Field::Volume));
    unit.ok_or("it is no unit of volume, such as m3, l, hl, ft3, 'US gal' or '100 ft3'")
}

fn length(text: &str) -> Result<Duration, &'static str> {
    const DAY_MINUTES: u64 = 24 * 60;
    let (count, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let minutes = match (count.parse::<u64>(), unit.trim()) {
        (Ok(count @ 1..=DAY_MINUTES), "min") => count,
        (Ok(count @ 1..=24), "h") => 60 * count,
        // More days would be taken for a month.
        (Ok(count @ 1..=27), "d") => DAY_MINUTES * count,
        (Ok(1), "month") => DAY_MINUTES * 30,
        (Ok(3), "month" | "months") => DAY_MINUTES * 91,
        (Ok(1), "year") => DAY_MINUTES * 365,
        _ => return Err("it is no length such as 15min, 1h, 1d, 7d, 1month, 3months or 1year"),
    };
    Ok(Duration::from_secs(60 * minutes))
}

fn factor(text: &str) -> Result<Fixed, &'static str> {
    let factor = text.replace(',', ".").parse().ok().filter(|factor| *factor > Fixed::ZERO);
    factor.ok_or("it is no number above zero")
}

fn register(text: &str) -> Result<Field, &'static str> {
    text.parse()
        .ok()
        .filter(|field| matches!(field, Field::Energy | Field::Volume))
        .ok_or("it is neither energy nor volume")
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("it has no `=`")?;
    Ok((name.trim().into(), value.into()))
}

impl Args {
    fn options(self) -> anyhow::Result<Options> {
        Ok(Options {
            point: self.point,
            channel: self.channel,
            station: self.station,
            temperature_unit: self.temperature_unit,
            columns: self.columns,
            filters: self.filters,
            skipped_columns: self.skipped_columns,
            point_columns: self.point_columns,
            trusts_columns: self.trust_columns,
            volume_unit: self.volume_unit,
            volume_factor: self.volume_factor,
            gas_days: self.gas_days,
            intervals: self.intervals,
            interval_length: self.interval_length,
            end_of_day: self.end_of_day,
            repeats: self.repeats,
            revision: self.revision,
            importing: true,
            ..self.reading.options()?
        })
    }
}

pub fn run(args: Args) -> anyhow::Result<Ending> {
    let file = args.file.clone();
    let options = args.options()?;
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

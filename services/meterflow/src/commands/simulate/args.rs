//! What the feed is to be like.

use crate::args::{KafkaArgs, one_of};
use meterflow_model::{Date, words};
use meterflow_synthetic::MeterFault;

words! { Style { Json = "json", Csv = "csv", CsvSemicolon = "csv-semicolon" } }
words! { Part { All = "all", Facts = "facts", Readings = "readings" } }

const AFTER_HELP: &str = "\
With --brokers, the feed goes to Kafka; without, to standard output.

Examples:
  meterflow simulate --points 3 --days 31 | meterflow settle - --until 2017-02-01
  meterflow simulate --points 100 --live --brokers kafka:9092";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// How many substations
    #[arg(long, default_value = "10", value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    pub(super) points: u32,
    /// The same seed gives the same feed
    #[arg(long, default_value = "1")]
    pub(super) seed: u64,
    /// The first day [default: 2017-01-01, or with --live the 1st of the month before last]
    #[arg(long, value_name = "DATE")]
    pub(super) from: Option<Date>,
    /// How many days of history
    #[arg(long, default_value = "31", value_parser = clap::value_parser!(i32).range(0..=36_500))]
    pub(super) days: i32,
    /// How many readings of each point, in place of --days
    #[arg(long, value_name = "N")]
    pub(super) readings: Option<u32>,
    /// Minutes between readings
    #[arg(long, value_name = "MIN", default_value = "15", value_parser = clap::value_parser!(i64).range(1..=1440))]
    pub(super) interval_min: i64,
    /// Send the history up to now, and then go on in real time
    #[arg(long)]
    pub(super) live: bool,
    /// With --live, seconds between readings from today on
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = clap::value_parser!(i64).range(1..=86_400))]
    pub(super) live_interval_sec: i64,
    /// The percentage of point-days with an outage of some hours
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = percent())]
    pub(super) outages: i64,
    /// The percentage of point-days with a peak above the contracted capacity
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = percent())]
    pub(super) peaks: i64,
    /// The percentage of readings that come up to 8 intervals late
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent())]
    pub(super) late: i64,
    /// The percentage of readings that come a second time
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent())]
    pub(super) repeated: i64,
    /// Give the first three points a story: one falls silent for good after 20 days, one leaks, one runs at its limit
    #[arg(long)]
    pub(super) troubles: bool,
    /// Faults of meters and gateways, which change no true load. The points take them in turn, one each
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_parser = one_of!(MeterFault))]
    pub(super) faults: Vec<MeterFault>,
    /// Leave out the readings, or the contracts, tariff and weather
    #[arg(long, default_value = "all", value_parser = one_of!(Part))]
    pub(super) only: Part,
    /// On standard output: JSON Lines, or a CSV of the readings alone
    #[arg(long, default_value = "json", value_parser = one_of!(Style))]
    pub(super) format: Style,
    #[command(flatten)]
    pub(super) kafka: KafkaArgs,
}

fn percent() -> clap::builder::RangedI64ValueParser {
    clap::value_parser!(i64).range(0..=100)
}

impl Args {
    /// Readings carry a serial number only where a meter is exchanged.
    pub(super) fn names_meters(&self) -> bool {
        self.faults.contains(&MeterFault::SecondMeter)
    }
}

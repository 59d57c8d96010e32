use crate::cli::{KafkaArgs, one_of};
use crate::faults::{Fault, Gateway};
use crate::feed::{self, Meter, dice};
use crate::output::{progress, stdout};
use crate::{Ending, note};
use anyhow::Result;
use meterflow_codec::Encoding;
use meterflow_model::time::{DAY, HOUR, MINUTE, QUARTER_HOUR, SECOND};
use meterflow_model::{Calendar, Date, Fact, Field, Fixed, Input, Reading, Time, words};
use meterflow_worker::kafka::Publisher;
use meterflow_worker::now;
use serde_json::json;
use std::collections::BTreeMap;
use std::io::{BufWriter, Stdout, Write};

words! { Style { Json = "json", Csv = "csv" } }
words! { Part { All = "all", Facts = "facts", Readings = "readings" } }

#[derive(clap::Args)]
#[command(after_help = "With --brokers, the feed goes to Kafka; without, to standard output.")]
pub struct Args {
    /// How many substations
    #[arg(long, default_value = "10", value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    points: u32,
    /// The same seed gives the same feed
    #[arg(long, default_value = "1")]
    seed: u64,
    /// The first day [default: 2017-01-01, or with --live the 1st of the month before last]
    #[arg(long, value_name = "DATE")]
    from: Option<Date>,
    /// How many days of history
    #[arg(long, default_value = "31", value_parser = clap::value_parser!(i32).range(0..=36_500))]
    days: i32,
    /// How many readings of each point, in place of --days
    #[arg(long, value_name = "N")]
    readings: Option<u32>,
    /// Minutes between readings
    #[arg(long, value_name = "MIN", default_value = "15", value_parser = clap::value_parser!(i64).range(1..=1440))]
    interval_min: i64,
    /// Send the history up to now, and then go on in real time
    #[arg(long)]
    live: bool,
    /// With --live, seconds between readings from today on
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = clap::value_parser!(i64).range(1..=86_400))]
    live_interval_sec: i64,
    /// The percentage of point-days with an outage of some hours
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = percent())]
    outages: i64,
    /// The percentage of point-days with a peak above the contracted capacity
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = percent())]
    peaks: i64,
    /// The percentage of readings that come up to 8 intervals late
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent())]
    late: i64,
    /// The percentage of readings that come a second time
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent())]
    repeated: i64,
    /// Give the first three points a story: one falls silent for good after 20 days, one leaks, one runs at its limit
    #[arg(long)]
    troubles: bool,
    /// Faults of meters and gateways, which change no true load. The points take them in turn, one each
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_parser = one_of!(Fault))]
    faults: Vec<Fault>,
    /// Leave out the readings, or the contracts, tariff and weather
    #[arg(long, default_value = "all", value_parser = one_of!(Part))]
    only: Part,
    /// On standard output: JSON Lines, or a CSV of the readings alone
    #[arg(long, default_value = "json", value_parser = one_of!(Style))]
    format: Style,
    #[command(flatten)]
    kafka: KafkaArgs,
}

fn percent() -> clap::builder::RangedI64ValueParser {
    clap::value_parser!(i64).range(0..=100)
}

const CSV_FIELDS: [Field; 5] = [Field::Energy, Field::Volume, Field::ReturnVolume, Field::ReturnTemp, Field::Power];

enum Sink {
    Kafka(Box<Publisher>),
    Text(BufWriter<Stdout>, Style),
}

impl Sink {
    fn send(&mut self, input: &Input<'_>) -> Result<()> {
        match (self, input) {
            (Self::Kafka(publisher), _) => publisher.send(input)?,
            (Self::Text(out, Style::Json), _) => writeln!(out, "{}", input.to_json())?,
            (Self::Text(out, Style::Csv), Input::Reading(Reading { point, meter, sample, .. })) => {
                write!(out, "{point},{},GJ", sample.time)?;
                CSV_FIELDS.iter().try_for_each(|field| write!(out, ",{}", sample.get(*field).unwrap_or_default()))?;
                if !meter.is_empty() {
                    write!(out, ",{meter}")?;
                }
                writeln!(out)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        match self {
            Self::Kafka(publisher) => publisher.flush(),
            Self::Text(out, _) => Ok(out.flush()?),
        }
    }
}

struct Feed {
    args: Args,
    sink: Sink,
    start: Time,
    /// One for each point, or none.
    gateways: Vec<Gateway>,
    /// Readings that are on their way, by the tick at which they arrive.
    delayed: BTreeMap<i64, Vec<Reading<'static>>>,
    sent: u64,
}

pub(crate) fn run(args: Args) -> Result<Ending> {
    let calendar = Calendar::default();
    let today = calendar.date(now());
    let from = args.from.unwrap_or(if args.live {
        (today.month() - 2).first_day()
    } else {
        Date::from(chrono::NaiveDate::from_yo_opt(2017, 1).unwrap_or_default())
    });
    let (start, interval) = (calendar.start(from), args.interval_min * MINUTE);
    let end = match args.readings {
        _ if args.live => now(),
        Some(count) => start + (i64::from(count) - 1) * interval,
        None => calendar.start(from + args.days),
    };
    let mut meters: Vec<Meter> = (1..=args.points).map(|number| meter(&args, number, start)).collect();
    let mut feed = Feed::new(args, start, end)?;
    feed.contracts(&meters, from, today)?;

    let (bar, live_from) = (progress("simulating", (end - start).max(1).unsigned_abs()), calendar.start(today));
    let (mut time, mut tick, mut weather_until) = (start, 0, from);
    while time <= end.min(Time::MAX - 1) || feed.args.live {
        if time > end {
            bar.finish_and_clear();
            feed.sink.flush()?;
            std::thread::sleep(std::time::Duration::from_millis((time - now()).max(0).unsigned_abs()));
        }
        // A day's mean is known when it is over.
        while weather_until < calendar.date(time) {
            feed.fact(feed::weather(feed.args.seed, weather_until)?)?;
            weather_until = weather_until + 1;
        }
        feed.tick(&mut meters, time, tick)?;
        bar.set_position((time - start).unsigned_abs());
        let step = if feed.args.live && time >= live_from { feed.args.live_interval_sec * SECOND } else { interval };
        (time, tick) = (time + step, tick + 1);
    }
    feed.deliver(i64::MAX)?;
    feed.sink.flush()?;
    bar.finish_and_clear();
    note(format_args!("simulated {} readings of {} points", feed.sent, meters.len()));
    Ok(Ending::Done)
}

impl Args {
    fn names_meters(&self) -> bool {
        self.faults.contains(&Fault::SecondMeter)
    }
}

fn seed_of(args: &Args, number: u32) -> u64 {
    dice(args.seed, number.into(), i64::MAX).unsigned_abs()
}

fn meter(args: &Args, number: u32, start: Time) -> Meter {
    let seed = seed_of(args, number);
    let mut meter = Meter::new(
        format!("P{number:0width$}", width = args.points.to_string().len()),
        100 + 50 * dice(seed, 0, 19),
        seed,
        start,
    );
    if args.troubles && number == 2 {
        meter.leak = 240;
    }
    meter
}

impl Feed {
    fn new(args: Args, start: Time, end: Time) -> Result<Self> {
        let mut sink = match args.kafka.brokers {
            Some(_) => {
                Sink::Kafka(Box::new(Publisher::new(&args.kafka.probe()?, args.kafka.encoder(Encoding::Avro)?)?))
            }
            None => Sink::Text(stdout(), args.format),
        };
        if let Sink::Text(out, Style::Csv) = &mut sink {
            let meter = if args.names_meters() { ",meter" } else { "" };
            writeln!(out, "point,time,energy_unit,{}{meter}", CSV_FIELDS.map(Field::name).join(","))?;
        }
        let days = ((end - start) / DAY).max(1);
        let faults = args.faults.iter().cycle().zip(1..=args.points);
        let gateways =
            faults.map(|(fault, number)| Gateway::new(*fault, seed_of(&args, number), start, days)).collect();
        Ok(Self { args, sink, start, gateways, delayed: BTreeMap::new(), sent: 0 })
    }

    fn fact(&mut self, fact: Fact) -> Result<()> {
        if self.args.only == Part::Readings { Ok(()) } else { self.sink.send(&Input::Fact(Box::new(fact))) }
    }

    fn contracts(&mut self, meters: &[Meter], from: Date, today: Date) -> Result<()> {
        let prices = json!({"energy_gj": "312.50", "capacity_kw_year": "960.00", "medium_t": "58.40"});
        self.fact(feed::fact(json!({"type": "tariff", "id": "simulated", "from": from, "currency": "CZK", "vat_percent": "12", "prices": prices}))?)?;
        let history = (from, Fixed::whole(self.args.interval_min));
        let live = self
            .args
            .live
            .then(|| (today.max(from), meterflow_model::Exact::ratio(self.args.live_interval_sec, 60).shown()));
        for meter in meters.iter().filter(|_| self.args.only != Part::Readings).collect::<Vec<_>>() {
            for (from, interval) in [history].into_iter().chain(live) {
                self.fact(feed::fact(json!({
                    "type": "contract", "point": meter.point, "customer": meter.point.replacen('P', "C", 1), "from": from,
                    "terms": "veolia-2016", "tariff": "simulated", "weather_station": feed::STATION, "use": "mixed", "standing": "capacity",
                    "capacity_kw": meter.capacity_kw, "heating_kw": meter.capacity_kw * 8 / 10, "hot_water_kw": meter.capacity_kw / 10,
                    "reading_interval_min": interval,
                }))?)?;
            }
        }
        Ok(())
    }

    fn tick(&mut self, meters: &mut [Meter], time: Time, tick: i64) -> Result<()> {
        if self.args.only == Part::Facts {
            return Ok(());
        }
        let Args { seed, outages, peaks, late, repeated, troubles, .. } = self.args;
        let (outside, day, of_day) = (
            feed::temperature(seed, Calendar::default().date(time - 1)),
            (time.0 - 1).div_euclid(DAY),
            (time.0 - 1).rem_euclid(DAY),
        );
        for (meter, number) in meters.iter_mut().zip(1i64..) {
            let today = |salt: i64, bound| dice(seed ^ number.unsigned_abs() << 20, day * 8 + salt, bound);
            let is_peak = today(0, 100) < peaks && of_day / QUARTER_HOUR == today(1, 96);
            let is_out =
                today(2, 100) < outages && (0..HOUR + today(3, 4 * HOUR)).contains(&(of_day - today(4, 18 * HOUR)));
            let load = match number {
                _ if is_peak => 1020 + today(5, 200),
                3 if troubles && time + HOUR > now() => 930 + dice(seed, time.0 / QUARTER_HOUR, 110),
                _ => meter.usual_load(time, outside),
            };
            let reading = meter.read(time, load);
            if (is_out && tick > 0) || (troubles && number == 1 && time > self.start + 20 * DAY) {
                continue;
            }
            let chance = |salt: i64, bound| dice(seed ^ number.unsigned_abs() << 20 ^ 1 << 60, tick * 4 + salt, bound);
            let late_by = (chance(0, 100) < late).then(|| 1 + chance(2, 8));
            let repeated_after = (chance(1, 100) < repeated).then(|| 1 + chance(3, 8));
            match self.gateways.get_mut(number as usize - 1) {
                None => self.post(reading, tick, late_by, repeated_after)?,
                Some(gateway) => {
                    let meter = if self.args.names_meters() { "A" } else { "" }.into();
                    for reading in gateway.pass(Reading { meter, ..reading.into_owned() }) {
                        self.post(reading, tick, late_by, repeated_after)?;
                    }
                }
            }
        }
        self.deliver(tick)
    }

    /// The delays are in ticks.
    #[inline]
    fn post(
        &mut self,
        reading: Reading<'_>,
        tick: i64,
        late_by: Option<i64>,
        repeated_after: Option<i64>,
    ) -> Result<()> {
        for delay in late_by.into_iter().chain(repeated_after) {
            self.delayed.entry(tick + delay).or_default().push(reading.clone().into_owned());
        }
        if late_by.is_none() {
            self.sink.send(&Input::Reading(reading))?;
            self.sent += 1;
        }
        Ok(())
    }

    fn deliver(&mut self, tick: i64) -> Result<()> {
        while let Some(due) = self.delayed.first_entry().filter(|due| *due.key() <= tick) {
            for reading in due.remove() {
                self.sink.send(&Input::Reading(reading))?;
                self.sent += 1;
            }
        }
        Ok(())
    }
}

//! The simulated substations: their contracts, and what their meters send.

use super::args::Args;
use super::network::{Delays, Network};
use anyhow::Result;
use meterflow_model::time::{DAY, HOUR, QUARTER_HOUR};
use meterflow_model::{Calendar, Date, Exact, Fixed, Interval, Reading, Time};
use meterflow_synthetic::{FaultyGateway, Meter, STATION, dice, fact, temperature};
use meterflow_worker::now;
use serde_json::json;

/// The numbers of the points that `--troubles` gives a story.
const FALLS_SILENT: u32 = 1;
const LEAKS: u32 = 2;
const RUNS_AT_ITS_LIMIT: u32 = 3;

pub struct Town<'a> {
    args: &'a Args,
    start: Time,
    substations: Vec<Substation>,
}

struct Substation {
    /// From 1.
    number: u32,
    meter: Meter,
    gateway: Option<Box<FaultyGateway>>,
}

impl<'a> Town<'a> {
    /// Faults begin within `history`.
    pub fn new(args: &'a Args, history: Interval) -> Self {
        let days = ((history.to - history.from) / DAY).max(1);
        let digits = args.points.to_string().len();
        let mut faults = args.faults.iter().cycle();
        let substation = |number: u32| {
            let seed = dice(args.seed, number.into(), i64::MAX).unsigned_abs();
            let capacity_kw = 100 + 50 * dice(seed, 0, 19);
            let mut meter = Meter::new(format!("P{number:0digits$}"), capacity_kw, seed, history.from);
            if args.troubles && number == LEAKS {
                meter.leak = 240;
            }
            let gateway = faults.next().map(|fault| Box::new(FaultyGateway::new(*fault, seed, history.from, days)));
            Substation { number, meter, gateway }
        };
        Self { args, start: history.from, substations: (1..=args.points).map(substation).collect() }
    }

    pub fn send_tariff_and_contracts(&self, network: &mut Network, from: Date, today: Date) -> Result<()> {
        network.send_fact(fact(json!({
            "type": "tariff", "id": "simulated", "from": from, "currency": "CZK", "vat_percent": "12",
            "prices": {"energy_gj": "312.50", "capacity_kw_year": "960.00", "medium_t": "58.40"},
        }))?)?;
        // A live feed reports more often than its history did, which takes a second version of each contract.
        let mut versions = vec![(from, Fixed::whole(self.args.interval_min))];
        if self.args.live {
            versions.push((today.max(from), Exact::ratio(self.args.live_interval_sec, 60).shown()));
        }
        for Substation { meter, .. } in &self.substations {
            for (from, interval_min) in &versions {
                network.send_fact(fact(json!({
                    "type": "contract", "point": meter.point, "customer": meter.point.replacen('P', "C", 1),
                    "from": from, "terms": "veolia-2016", "tariff": "simulated", "weather_station": STATION,
                    "use": "mixed", "standing": "capacity", "capacity_kw": meter.capacity_kw,
                    "heating_kw": meter.capacity_kw * 8 / 10, "hot_water_kw": meter.capacity_kw / 10,
                    "reading_interval_min": interval_min,
                }))?)?;
            }
        }
        Ok(())
    }

    /// Reads every meter once.
    pub fn send_readings(&mut self, network: &mut Network, time: Time, tick: i64) -> Result<()> {
        let args = self.args;
        let tenths_outside = temperature(args.seed, Calendar::default().date(time - 1));
        for Substation { number, meter, gateway } in &mut self.substations {
            let luck = Luck::new(args, *number, time);
            let has_trouble = |of: u32| args.troubles && *number == of;
            let load = match luck.peak_load() {
                Some(load) => load,
                None if has_trouble(RUNS_AT_ITS_LIMIT) && time + HOUR > now() => {
                    930 + dice(args.seed, time.0 / QUARTER_HOUR, 110)
                }
                None => meter.usual_load(time, tenths_outside),
            };
            // The meter counts on, whether or not its reading gets through.
            let reading = meter.read(time, load);
            let is_in_outage = tick > 0 && luck.is_in_outage();
            let has_fallen_silent = has_trouble(FALLS_SILENT) && time > self.start + 20 * DAY;
            if is_in_outage || has_fallen_silent {
                continue;
            }
            let delays = luck.delays(tick);
            let Some(gateway) = gateway else {
                network.post(reading, tick, delays)?;
                continue;
            };
            let serial = if args.names_meters() { "A" } else { "" };
            for reading in gateway.pass(Reading { meter: serial.into(), ..reading.into_owned() }) {
                network.post(reading, tick, delays)?;
            }
        }
        network.deliver_until(tick)
    }
}

/// What chance does to one point at one time.
struct Luck<'a> {
    args: &'a Args,
    seed: u64,
    day: i64,
    ms_into_day: i64,
}

impl<'a> Luck<'a> {
    fn new(args: &'a Args, number: u32, time: Time) -> Self {
        // A reading at midnight ends its day.
        let just_before = time.0 - 1;
        let seed = args.seed ^ (u64::from(number) << 20);
        Self { args, seed, day: just_before.div_euclid(DAY), ms_into_day: just_before.rem_euclid(DAY) }
    }

    /// The same all day long.
    fn of_the_day(&self, draw: i64, bound: i64) -> i64 {
        dice(self.seed, self.day * 8 + draw, bound)
    }

    /// In thousandths of the capacity.
    fn peak_load(&self) -> Option<i64> {
        let has_peak_today = self.of_the_day(0, 100) < self.args.peaks;
        if has_peak_today && self.ms_into_day / QUARTER_HOUR == self.of_the_day(1, 96) {
            return Some(1020 + self.of_the_day(5, 200));
        }
        None
    }

    fn is_in_outage(&self) -> bool {
        if self.of_the_day(2, 100) >= self.args.outages {
            return false;
        }
        let length = HOUR + self.of_the_day(3, 4 * HOUR);
        let start = self.of_the_day(4, 18 * HOUR);
        (start..start + length).contains(&self.ms_into_day)
    }

    fn delays(&self, tick: i64) -> Delays {
        let draw = |index: i64, bound| dice(self.seed ^ (1 << 60), tick * 4 + index, bound);
        let delay = |index: i64, percent| if draw(index, 100) < percent { Some(1 + draw(index + 2, 8)) } else { None };
        Delays { late_by: delay(0, self.args.late), repeated_after: delay(1, self.args.repeated) }
    }
}

//! A point with 400 kW contracted, and its readings in January 2017.
//!
//! Quarter-hours are numbered from the story's start. Reading `n` opens quarter-hour `n`, and reading `n + 1` ends it.

use meterflow_metering::{
    Bounds, Cause, ChannelUsage, JudgedQuarter, Judgement, Limits, RegisterUsage, Row, Series, Setup, Verdict,
    judge_quarters, meter,
};
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Calendar, EnergyUnit, Exact, Field, Fixed, Month, Time};
use std::ops::RangeBounds;

pub const CAPACITY_KW: i64 = 400;
pub const PLAUSIBLE_KW: i64 = 20 * CAPACITY_KW;
/// What the register reads at the start: 5,000 GJ.
pub const START_KJ: i64 = 5_000_000_000;
/// The position in the month of 10 January, on which stories start.
pub const FIRST_DAY: usize = 9;
pub const QUARTERS_A_DAY: usize = 96;
const SECONDS_A_QUARTER: i64 = 900;

pub fn january() -> Month {
    Month::new(2017, 1)
}

pub fn start() -> Time {
    Calendar::default().start(january().first_day() + FIRST_DAY as i32)
}

/// The start of a quarter-hour.
pub fn quarter(number: usize) -> Time {
    start() + number as i64 * QUARTER_HOUR
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Reading {
    pub time: Time,
    pub kj: i64,
    pub power_kw: Option<i64>,
    /// The volume that gives so many kJ when it cools by 30 K.
    pub flow_kj: Option<i64>,
    pub meter: &'static str,
    pub is_error: bool,
}

impl Reading {
    fn to_row(self, series: &mut Series) -> Row {
        let mut row = Row::default();
        row.time = self.time;
        row.meter = series.meter_index(self.meter);
        row.error = self.is_error;
        row.energy_unit = Some(EnergyUnit::Mj);
        row.set(Field::Energy, Fixed::new(self.kj.into(), 3));
        if let Some(kw) = self.power_kw {
            row.set(Field::Power, Fixed::whole(kw));
        }
        if let Some(kj) = self.flow_kj {
            // A litre that cools by 30 K gives 125.7 kJ.
            let litres = i128::from(kj) * 10 / 1257;
            row.set(Field::Volume, Fixed::new(litres, 3));
            row.set(Field::SupplyTemp, Fixed::whole(80));
            row.set(Field::ReturnTemp, Fixed::whole(50));
        }
        row
    }
}

/// Each part is a power and the number of quarter-hours for which it lasts.
pub fn load(parts: &[(i64, usize)]) -> Vec<i64> {
    parts.iter().flat_map(|(kw, count)| std::iter::repeat_n(*kw, *count)).collect()
}

/// The quarter-hours between eight of a steady 300 kW on each side. The first of them is number 8.
pub fn load_amid_steady(kilowatts: &[i64]) -> Vec<i64> {
    [&[300; 8], kilowatts, &[300; 8]].concat()
}

/// About 300 kW. A meter that is alive never shows quite the same power twice.
pub fn wavering(quarters: usize) -> Vec<i64> {
    (0..quarters).map(|at| 299 + at as i64 % 3).collect()
}

pub fn amid_steady(kilowatts: &[i64]) -> Story {
    Story::of(&load_amid_steady(kilowatts))
}

/// So many quarter-hours of 300 kW.
pub fn steady(quarters: usize) -> Story {
    Story::of(&load(&[(300, quarters)]))
}

#[derive(Clone)]
pub struct Story {
    /// In order of arrival.
    pub readings: Vec<Reading>,
    pub setup: Setup,
}

/// Telling the story.
impl Story {
    /// The register shows these quarter-hours.
    pub fn of(kilowatts: &[i64]) -> Self {
        let mut readings = vec![Reading { time: start(), kj: START_KJ, ..Reading::default() }];
        for (number, kw) in kilowatts.iter().enumerate() {
            let kj = readings[number].kj + kw * SECONDS_A_QUARTER;
            readings.push(Reading { time: quarter(number + 1), kj, ..Reading::default() });
        }
        let bounds = Bounds { capacity_kw: Some(Fixed::whole(CAPACITY_KW)), ..Bounds::default() };
        let limits = Limits { max_kw: Some(Fixed::whole(PLAUSIBLE_KW)), bounds, ..Limits::default() };
        Self { readings, setup: Setup { limits: vec![(Time::MIN, limits)], ..Setup::default() } }
    }

    /// The register is read once a day, and shows these days. A rule reads their means.
    pub fn of_days(kilowatts: &[i64]) -> Self {
        Self::of(kilowatts).judging_days().changing(.., |reading| {
            reading.time = start() + (reading.time - start()) * QUARTERS_A_DAY as i64;
            reading.kj = START_KJ + (reading.kj - START_KJ) * QUARTERS_A_DAY as i64;
        })
    }

    /// Each reading gets the true power of the quarter-hour that it ends.
    pub fn with_power(mut self, kilowatts: &[i64]) -> Self {
        for (reading, kw) in self.readings.iter_mut().zip([kilowatts[0]].iter().chain(kilowatts)) {
            reading.power_kw = Some(*kw);
        }
        self
    }

    /// The volume and its cooling show these quarter-hours.
    pub fn with_flow(mut self, kilowatts: &[i64]) -> Self {
        for (reading, flowed) in self.readings.iter_mut().zip(Self::of(kilowatts).readings) {
            reading.flow_kj = Some(flowed.kj);
        }
        self
    }

    pub fn with_limits(mut self, change: impl FnOnce(&mut Limits)) -> Self {
        let (_, limits) = &mut self.setup.limits[0];
        change(limits);
        self
    }

    pub fn without_limits(self) -> Self {
        self.with_limits(|limits| *limits = Limits::default())
    }

    pub fn judging_days(self) -> Self {
        self.with_limits(|limits| limits.bounds.judges_days = true)
    }

    /// The meter is new: its register starts at 1 MJ.
    pub fn on_a_young_register(self) -> Self {
        self.changing(.., |reading| reading.kj -= START_KJ - 1000)
    }

    /// The register is set to so much just after one reading, and counts on from there.
    pub fn reset_after(self, number: usize, to_kj: i64) -> Self {
        let lost = self.readings[number].kj - to_kj;
        self.changing(number + 1.., |reading| reading.kj -= lost)
    }

    pub fn changing(mut self, numbers: impl RangeBounds<usize>, mut change: impl FnMut(&mut Reading)) -> Self {
        for reading in &mut self.readings[(numbers.start_bound().cloned(), numbers.end_bound().cloned())] {
            change(reading);
        }
        self
    }

    /// As the engine stores them: in order, and of two with one key the later, marked if they differ.
    pub fn series(&self) -> Series {
        let key = |reading: &Reading| (reading.time, reading.meter);
        let mut readings = self.readings.clone();
        readings.sort_by_key(key);
        let mut series = Series::default();
        for rivals in readings.chunk_by(|one, next| key(one) == key(next)) {
            let latest = rivals[rivals.len() - 1];
            let mut row = latest.to_row(&mut series);
            row.contested = rivals.iter().any(|rival| rival.kj != latest.kj);
            series.rows.push(row);
        }
        series
    }
}

/// What metering makes of it.
impl Story {
    pub fn usage(&self) -> ChannelUsage {
        meter(january(), &[("main", &self.series())], &self.setup).channels.remove("main").unwrap()
    }

    pub fn usage_checked_by(&self, check: &Self) -> ChannelUsage {
        let mut usage = meter(january(), &[("main", &self.series()), ("check", &check.series())], &self.setup);
        usage.channels.remove("main").unwrap()
    }

    pub fn energy(&self) -> RegisterUsage {
        self.usage().register(Field::Energy).unwrap().clone()
    }

    fn quarters(&self) -> Vec<JudgedQuarter> {
        judge_quarters(january(), "main", &[("main", &self.series())], &self.setup)
    }

    /// On a quarter-hour.
    #[track_caller]
    pub fn verdict(&self, number: usize) -> Verdict {
        self.quarters().iter().find(|judged| judged.interval.from == quarter(number)).unwrap().verdict
    }

    /// On a day, counted from the story's start.
    #[track_caller]
    pub fn judgement_of_day(&self, number: usize) -> Judgement {
        self.energy().days[FIRST_DAY + number].clone().unwrap()
    }

    /// The month's highest quarter-hour that is evidence.
    pub fn peak_kw(&self) -> i64 {
        self.usage().quarters.iter().flatten().map(|peak| whole(&peak.kilowatts())).max().unwrap_or(0)
    }

    /// As the sum of the quarter-hours' kW: `n` quarter-hours of 300 kW measure 300 × `n`.
    pub fn measured(&self) -> i64 {
        let gigajoules = self.energy().curve.between(0, 31);
        whole(&(gigajoules * Exact::ratio(1_000_000, SECONDS_A_QUARTER)))
    }

    /// Between the first reading and the last: each cause, with the readings at which its time starts and ends.
    pub fn unmeasured(&self) -> Vec<(Cause, i64, i64)> {
        let number = |time: Time| (time - start()) / QUARTER_HOUR;
        let inner = self.energy().unmeasured.into_iter().filter(|time| time.cause != Cause::NoReading);
        inner.map(|time| (time.cause, number(time.interval.from), number(time.interval.to))).collect()
    }

    /// Each flag's cause, and its number of readings.
    pub fn flags(&self) -> Vec<(Cause, u32)> {
        self.usage().flags.iter().map(|flag| (flag.cause, flag.count)).collect()
    }
}

pub fn whole(number: &Exact) -> i64 {
    number.scaled(0).unwrap() as i64
}

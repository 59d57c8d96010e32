//! A point with 400 kW contracted, and its readings in January 2017.

use meterflow_metering::*;
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Calendar, EnergyUnit, Exact, Field, Fixed, Month, Time};

pub const CAPACITY_KW: i64 = 400;
/// 5,000 GJ.
pub const START_KJ: i64 = 5_000_000_000;

pub fn january() -> Month {
    Month::new(2017, 1)
}

/// Midnight before 10 January, where most stories start.
pub fn start() -> Time {
    Calendar::default().start(january().first_day() + 9)
}

pub fn quarter(number: usize) -> Time {
    start() + number as i64 * QUARTER_HOUR
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Read {
    pub time: Time,
    pub kj: i64,
    pub power_kw: Option<i64>,
    /// The flow that gives so many kJ when it cools by 30 K.
    pub flow_kj: Option<i64>,
    pub meter: &'static str,
}

#[derive(Clone)]
pub struct Story {
    pub reads: Vec<Read>,
    pub setup: Setup,
}

/// Each part is a power and the number of quarter-hours for which it lasts.
pub fn load(parts: &[(i64, usize)]) -> Vec<i64> {
    parts.iter().flat_map(|(kw, count)| std::iter::repeat_n(*kw, *count)).collect()
}

/// The quarter-hours between eight of a steady 300 kW on each side. The first of them is number 8.
pub fn amid_steady(kilowatts: &[i64]) -> Story {
    Story::of(&[&[300; 8], kilowatts, &[300; 8]].concat())
}

impl Story {
    /// The register shows these quarter-hours.
    pub fn of(kilowatts: &[i64]) -> Self {
        let mut reads = vec![Read { time: start(), kj: START_KJ, ..Read::default() }];
        for (number, kw) in kilowatts.iter().enumerate() {
            reads.push(Read { time: quarter(number + 1), kj: reads[number].kj + kw * 900, ..Read::default() });
        }
        let bounds = Bounds { capacity_kw: Some(Fixed::whole(CAPACITY_KW)), ..Bounds::default() };
        let limits = Limits { max_kw: Some(Fixed::whole(20 * CAPACITY_KW)), bounds, ..Limits::default() };
        Self { reads, setup: Setup { limits: vec![(Time::MIN, limits)], ..Setup::default() } }
    }

    /// Each reading gets the true power of the quarter-hour that it ends.
    pub fn with_power(mut self, kilowatts: &[i64]) -> Self {
        for (read, kw) in self.reads.iter_mut().zip([kilowatts[0]].iter().chain(kilowatts)) {
            read.power_kw = Some(*kw);
        }
        self
    }

    pub fn with_flow(mut self, kilowatts: &[i64]) -> Self {
        for (read, flowed) in self.reads.iter_mut().zip(Self::of(kilowatts).reads) {
            read.flow_kj = Some(flowed.kj);
        }
        self
    }

    pub fn with_limits(mut self, change: impl FnOnce(&mut Limits)) -> Self {
        change(&mut self.setup.limits[0].1);
        self
    }

    pub fn changing(mut self, reads: impl std::ops::RangeBounds<usize>, change: impl FnMut(&mut Read)) -> Self {
        self.reads[(reads.start_bound().cloned(), reads.end_bound().cloned())].iter_mut().for_each(change);
        self
    }

    /// As the engine stores them: in order, and of two with one key the later, marked if they differ.
    pub fn series(&self) -> Series {
        let mut reads = self.reads.clone();
        reads.sort_by_key(|read| (read.time, read.meter));
        let mut series = Series::default();
        for rivals in reads.chunk_by(|one, next| (one.time, one.meter) == (next.time, next.meter)) {
            let read = rivals[rivals.len() - 1];
            let mut row = Row::default();
            row.time = read.time;
            row.meter = series.meter_index(read.meter);
            row.contested = rivals.iter().any(|rival| rival.kj != read.kj);
            row.energy_unit = Some(EnergyUnit::Mj);
            row.set(Field::Energy, Fixed::new(read.kj.into(), 3));
            if let Some(kw) = read.power_kw {
                row.set(Field::Power, Fixed::whole(kw));
            }
            if let Some(kj) = read.flow_kj {
                row.set(Field::Volume, Fixed::new(i128::from(kj) * 10 / 1257, 3));
                row.set(Field::SupplyTemp, Fixed::whole(80));
                row.set(Field::ReturnTemp, Fixed::whole(50));
            }
            series.rows.push(row);
        }
        series
    }

    pub fn usage(&self) -> ChannelUsage {
        meter(january(), &[("main", &self.series())], &self.setup).channels.remove("main").unwrap()
    }

    pub fn quarters(&self) -> Vec<JudgedQuarter> {
        judge_quarters(january(), "main", &[("main", &self.series())], &self.setup)
    }

    #[track_caller]
    pub fn verdict(&self, number: usize) -> Verdict {
        self.quarters().iter().find(|judged| judged.interval.from == quarter(number)).unwrap().verdict
    }

    /// The month's highest quarter-hour that is evidence.
    pub fn peak_kw(&self) -> i64 {
        self.usage().quarters.iter().flatten().map(|peak| whole(&peak.kilowatts())).max().unwrap_or(0)
    }

    /// As the sum of the quarter-hours' kW.
    pub fn measured(&self) -> i64 {
        let usage = self.usage();
        whole(&(usage.register(Field::Energy).unwrap().curve.between(0, 31) * Exact::ratio(1_000_000, 900)))
    }

    /// Between the first reading and the last: the cause, and the first quarter-hour and the end.
    pub fn unmeasured(&self) -> Vec<(Cause, i64, i64)> {
        let number = |time: Time| (time - start()) / QUARTER_HOUR;
        let all = self.usage().register(Field::Energy).unwrap().unmeasured.clone();
        let inner = all.into_iter().filter(|time| time.cause != Cause::NoReading);
        inner.map(|time| (time.cause, number(time.interval.from), number(time.interval.to))).collect()
    }

    pub fn flags(&self) -> Vec<(Cause, u32)> {
        self.usage().flags.iter().map(|flag| (flag.cause, flag.count)).collect()
    }
}

pub fn whole(number: &Exact) -> i64 {
    number.scaled(0).unwrap() as i64
}

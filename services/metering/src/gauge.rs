//! What one register can plausibly do under the contract of each time.

use crate::amounts::Pace;
use crate::{Limits, Setup};
use meterflow_model::time::{DAY, MINUTE};
use meterflow_model::{Field, Fixed, Interval, Time};

/// One value of a register, in units.
#[derive(Debug, Clone, Copy)]
pub struct RegisterValue {
    pub units: i128,
    pub time: Time,
    pub row: u32,
    /// From the reading's unit to units.
    pub unit_factor: u32,
}

impl RegisterValue {
    /// The mean pace from here to a later value. It is zero across a fall.
    #[inline]
    pub fn pace_to(&self, later: &Self) -> Pace {
        Pace::of(later.units - self.units, later.time - self.time)
    }
}

/// How a register got from one value to a later one.
#[derive(Debug, Clone, Copy)]
pub struct Rise {
    pub amount: i128,
    pub wrapped: bool,
}

/// The figures of one register under one contract.
#[derive(Debug, Clone, Copy, Default)]
pub struct Range {
    /// The plausible limit.
    pub highest: Option<Pace>,
    /// A limit that is only implied is wide enough for any day, and far too wide for a month. This one holds from a
    /// span's second day on.
    pub lasting: Option<Pace>,
    /// Above this, the register's own history must show such a pace too. Where there is no limit, it is zero.
    pub unusual: Option<Pace>,
    /// The contracted capacity, for the register that is judged by it.
    pub capacity: Option<Pace>,
    /// A capacity of gas is for a whole day, and a boiler may burn that in a few hours. For heat this is zero.
    pub capacity_period: i64,
    /// In the readings' unit.
    pub rollover: Option<Fixed>,
    /// In the readings' unit.
    pub step: Option<Fixed>,
}

/// 1 kW heats 0.043 m³ of water an hour by 20 K, which is poor cooling. The flows below are shares of the one that
/// would carry the plausible power so, which is 20 times the flow for the capacity.
const LITRES_AN_HOUR_PER_KW: i128 = 43;
/// A bypass lets water through with hardly any cooling, so a flow's limit is wide, and its history decides below it.
const HIGHEST_FLOW_PERCENT: i128 = 500;
const UNUSUAL_FLOW_PERCENT: i128 = 20;
const HIGHEST_MAKEUP_PERCENT: i128 = 10;
/// Of an implied limit: four times the declared load, and a year's gas in 18 days.
const LASTING_HEAT_PERCENT: i128 = 20;
const LASTING_GAS_PERCENT: i128 = 10;
/// Even a small building is filled through a pipe that can carry this.
const LEAST_MAKEUP_LIMIT_M3_H: Fixed = Fixed::whole(10);
/// A witness shows a draw above this share of the capacity. Below it, sensors drift and meters cut off.
const DRAW_PERCENT_OF_CAPACITY: i128 = 5;
/// The plausible limit is 20 times the capacity, or what stands in for it.
const CAPACITY_PERCENT_OF_LIMIT: i128 = 5;

impl Range {
    pub fn of(limits: &Limits, field: Field) -> Self {
        let bounds = &limits.bounds;
        let rollover = limits.rollover.get(field as usize).copied().flatten();
        // A contract may set a tight limit for the power, and the flow must not be held to that.
        let by_capacity = bounds.capacity_kw.map(|kw| Fixed(kw.0.saturating_mul(20)));
        let carried_kw = if bounds.gas { None } else { limits.highest_kw().max(by_capacity) };
        let water = carried_kw.map(|kw| Pace::of_cubic_metres_an_hour(Fixed(kw.0 / 1000 * LITRES_AN_HOUR_PER_KW)));
        let gas = limits.max_m3_day.or(bounds.implied_max_m3_day).map(Pace::of_cubic_metres_a_day);
        let mut range = Self { rollover, ..Self::default() };
        match field {
            Field::Energy => {
                range.highest = limits.highest_kw().map(Pace::of_kilowatts);
                range.capacity = bounds.capacity_kw.map(Pace::of_kilowatts);
                if limits.max_kw.is_none() {
                    range.lasting = range.highest.map(|limit| limit.percent(LASTING_HEAT_PERCENT));
                }
            }
            Field::Volume if gas.is_some() => {
                range.highest = gas;
                range.capacity = bounds.capacity_m3_day.map(Pace::of_cubic_metres_a_day);
                range.capacity_period = DAY;
                if limits.max_m3_day.is_none() {
                    range.lasting = gas.map(|limit| limit.percent(LASTING_GAS_PERCENT));
                }
            }
            Field::MakeupVolume => {
                let least = Pace::of_cubic_metres_an_hour(LEAST_MAKEUP_LIMIT_M3_H);
                range.highest = water.map(|water| water.percent(HIGHEST_MAKEUP_PERCENT).max(least));
            }
            _ => {
                range.highest = water.map(|water| water.percent(HIGHEST_FLOW_PERCENT));
                range.unusual = water.map(|water| water.percent(UNUSUAL_FLOW_PERCENT));
            }
        }
        if range.highest.is_none() {
            range.unusual = Some(Pace::ZERO);
        }
        range.step = match field {
            Field::Energy => bounds.energy_step,
            Field::Volume => bounds.volume_step,
            _ => None,
        };
        range
    }

    /// Whether the register can rise by so much in so long. A span under a minute is given a minute, or the last
    /// digit of a register that is read very often would be a leap.
    #[inline]
    pub fn allows(&self, amount: i128, millis: i64) -> bool {
        self.highest.is_none_or(|highest| match self.lasting {
            Some(lasting) if millis > DAY => amount <= highest.over(DAY) + lasting.over(millis - DAY),
            _ => amount <= highest.over(millis.max(MINUTE)),
        })
    }
}

pub struct Gauge {
    pub field: Field,
    /// The range of the first contract, which holds before it too.
    first: Range,
    /// Each later contract's start and range, oldest first.
    later: Vec<(Time, Range)>,
}

impl Gauge {
    pub fn new(setup: &Setup, field: Field) -> Self {
        let first = Range::of(setup.limits_at(Time::MIN), field);
        let later = setup.limits.iter().skip(1).map(|(from, limits)| (*from, Range::of(limits, field)));
        Self { field, first, later: later.collect() }
    }

    /// The range for a span or a window that ends at a time.
    #[inline]
    pub fn until(&self, end: Time) -> &Range {
        let in_force = self.later.iter().rev().find(|(from, _)| *from < end);
        in_force.map_or(&self.first, |(_, range)| range)
    }

    /// How the register got from one value to a later one, if it can have.
    #[inline(always)]
    pub fn rise(&self, from: &RegisterValue, to: &RegisterValue) -> Option<Rise> {
        let range = self.until(to.time);
        let wrapped = to.units < from.units;
        let mut amount = to.units - from.units;
        if wrapped {
            let modulus = range.rollover?.0 * i128::from(from.unit_factor);
            amount += modulus;
            if from.units > modulus || amount >= modulus / 2 {
                return None;
            }
        }
        let millis = to.time - from.time;
        let is_possible = amount == 0 || (millis > 0 && range.allows(amount, millis));
        is_possible.then_some(Rise { amount, wrapped })
    }

    /// The pace of a rise, wraps included. It is zero across a break.
    pub fn pace(&self, from: &RegisterValue, to: &RegisterValue) -> Pace {
        self.rise(from, to).map_or(Pace::ZERO, |rise| Pace::of(rise.amount, to.time - from.time))
    }

    /// Whether the register went down by something other than a wrap.
    #[inline]
    pub fn falls(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        to.units < from.units && self.rise(from, to).is_none()
    }

    /// Whether a plausible rise needs no second look, as it is within the capacity and not unusual.
    #[inline(always)]
    pub fn is_ordinary(&self, from: &RegisterValue, to: &RegisterValue) -> bool {
        let range = self.until(to.time);
        range.unusual.or(range.capacity).is_none_or(|pace| to.units - from.units <= pace.over(to.time - from.time))
    }

    /// Whether what a witness shows for a time is a draw, and no drift.
    pub fn is_draw(&self, amount: i128, time: Interval) -> bool {
        let range = self.until(time.to);
        let capacity = range.capacity.or(range.highest.map(|limit| limit.percent(CAPACITY_PERCENT_OF_LIMIT)));
        Pace::of(amount, time.length()).is_above(DRAW_PERCENT_OF_CAPACITY, capacity.unwrap_or_default())
    }

    /// Whether a rise is more than the contracted capacity allows, whatever came beside it. It is `None` where there
    /// is none.
    #[inline]
    pub fn exceeds_capacity(&self, from: &RegisterValue, to: &RegisterValue) -> Option<bool> {
        let range = self.until(to.time);
        Some(to.units - from.units > range.capacity?.over(range.capacity_period.max(to.time - from.time)))
    }

    /// Whether it would be if it went on, so that it can be a part of an overrun.
    #[inline]
    pub fn outpaces_capacity(&self, from: &RegisterValue, to: &RegisterValue) -> Option<bool> {
        let capacity = self.until(to.time).capacity?;
        Some(to.units - from.units > capacity.over(to.time - from.time))
    }
}

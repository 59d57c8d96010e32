//! How fast one register can plausibly rise under one contract.
//!
//! A capacity of 400 kW gives `energy` a limit of 8,000 kW. Water that cools by 20 K carries that at 344 m³ an hour. So
//! `volume` is unusual above 68.8 m³ an hour and implausible above 1,720, and `makeup_volume` above 34.4.

use crate::input::Limits;
use crate::math::{Millis, Pace, RawAmount};
use meterflow_model::time::{DAY, MINUTE};
use meterflow_model::{Field, Fixed};

/// Unless the terms say otherwise, the plausible limit is so many times the capacity, or what stands in for it.
const LIMIT_IN_CAPACITIES: i128 = 20;

/// The flow that carries 1 kW with 20 K of cooling, which is poor. The *carrying flow* carries the plausible power so.
const LITRES_AN_HOUR_PER_KW: i128 = 43;
/// Of the carrying flow. A bypass lets water through with hardly any cooling, so a flow's limit is wide,
const HIGHEST_FLOW_PERCENT: i128 = 500;
/// and from here up to that limit the register's own history decides.
const UNUSUAL_FLOW_PERCENT: i128 = 20;
/// Of the carrying flow. Make-up water only replaces what leaks.
const HIGHEST_MAKEUP_PERCENT: i128 = 10;
/// Even a small building is filled through a pipe that can carry this.
const LEAST_MAKEUP_LIMIT_M3_AN_HOUR: Fixed = Fixed::whole(10);

/// Of an implied limit, what can last for longer than a day: four times the declared load,
const LASTING_HEAT_PERCENT: i128 = 20;
/// and a year's gas in 18 days.
const LASTING_GAS_PERCENT: i128 = 10;

/// A shorter span is judged as one of this length, or the last digit of a register that is read very often would be a
/// leap.
const SHORTEST_JUDGED_SPAN: Millis = MINUTE;

#[derive(Debug, Clone, Copy, Default)]
pub struct RegisterLimits {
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
    pub capacity_period: Millis,
    /// The value at which the register wraps to zero, in the readings' unit.
    pub rollover: Option<Fixed>,
    /// The step that the contract states, in the readings' unit.
    pub step: Option<Fixed>,
}

impl RegisterLimits {
    pub fn new(contract: &Limits, field: Field) -> Self {
        debug_assert!(field.is_register());
        let mut limits = match field {
            Field::Energy => Self::of_energy(contract),
            Field::Volume if contract.highest_m3_day().is_some() => Self::of_gas(contract),
            Field::MakeupVolume => Self::of_makeup_water(contract),
            _ => Self::of_water(contract),
        };
        if limits.highest.is_none() {
            limits.unusual = Some(Pace::ZERO);
        }
        limits.rollover = contract.rollover[field as usize];
        limits.step = match field {
            Field::Energy => contract.bounds.energy_step,
            Field::Volume => contract.bounds.volume_step,
            _ => None,
        };
        limits
    }

    fn of_energy(contract: &Limits) -> Self {
        let highest = contract.highest_kw().map(Pace::of_kilowatts);
        let is_implied = contract.max_kw.is_none();
        Self {
            highest,
            lasting: if is_implied { highest.map(|limit| limit.percent(LASTING_HEAT_PERCENT)) } else { None },
            capacity: contract.bounds.capacity_kw.map(Pace::of_kilowatts),
            ..Self::default()
        }
    }

    fn of_gas(contract: &Limits) -> Self {
        let highest = contract.highest_m3_day().map(Pace::of_cubic_metres_a_day);
        let is_implied = contract.max_m3_day.is_none();
        Self {
            highest,
            lasting: if is_implied { highest.map(|limit| limit.percent(LASTING_GAS_PERCENT)) } else { None },
            capacity: contract.bounds.capacity_m3_day.map(Pace::of_cubic_metres_a_day),
            capacity_period: DAY,
            ..Self::default()
        }
    }

    fn of_water(contract: &Limits) -> Self {
        let Some(flow) = carrying_flow(contract) else { return Self::default() };
        Self {
            highest: Some(flow.percent(HIGHEST_FLOW_PERCENT)),
            unusual: Some(flow.percent(UNUSUAL_FLOW_PERCENT)),
            ..Self::default()
        }
    }

    fn of_makeup_water(contract: &Limits) -> Self {
        let Some(flow) = carrying_flow(contract) else { return Self::default() };
        let least = Pace::of_cubic_metres_an_hour(LEAST_MAKEUP_LIMIT_M3_AN_HOUR);
        Self { highest: Some(flow.percent(HIGHEST_MAKEUP_PERCENT).max(least)), ..Self::default() }
    }

    /// Whether the register can rise by so much in so long.
    #[inline]
    pub fn allows(&self, amount: RawAmount, time: Millis) -> bool {
        let Some(highest) = self.highest else { return true };
        match self.lasting {
            Some(lasting) if time > DAY => amount <= highest.over(DAY) + lasting.over(time - DAY),
            _ => amount <= highest.over(time.max(SHORTEST_JUDGED_SPAN)),
        }
    }

    /// For tests of the kind "far above the capacity", which any draw passes where none is contracted.
    #[inline]
    pub fn capacity_or_zero(&self) -> Pace {
        self.capacity.unwrap_or(Pace::ZERO)
    }

    /// The capacity, or else the one that would have this plausible limit. With neither, it is zero.
    pub fn likely_capacity(&self) -> Pace {
        match (self.capacity, self.highest) {
            (Some(capacity), _) => capacity,
            (None, Some(limit)) => limit.percent(100 / LIMIT_IN_CAPACITIES),
            (None, None) => Pace::ZERO,
        }
    }
}

fn carrying_flow(contract: &Limits) -> Option<Pace> {
    const LITRES_PER_CUBIC_METRE: i128 = 1000;
    if contract.bounds.gas {
        return None;
    }
    // A contract may set a tight limit for the power, and the flow must not be held to that.
    let usual_limit = contract.bounds.capacity_kw.map(|kw| Fixed(kw.0.saturating_mul(LIMIT_IN_CAPACITIES)));
    let kw = contract.highest_kw().max(usual_limit)?;
    Some(Pace::of_cubic_metres_an_hour(Fixed(kw.0 / LITRES_PER_CUBIC_METRE * LITRES_AN_HOUR_PER_KW)))
}

//! Tells metering what a point's contracts and faults mean for it.

use crate::facts::of_type;
use crate::rules::overrun_mean_power;
use crate::{PointFacts, Reference, Terms};
use meterflow_metering::{Bounds, Limits, Protocol, Scale, Setup};
use meterflow_model::contract::{Constant, Contract};
use meterflow_model::point_facts::{MeterFault, RegisterScale};
use meterflow_model::quantity::{Kilowatts, Measure};
use meterflow_model::reading::MAIN;
use meterflow_model::time::{HOUR, MINUTE, QUARTER_HOUR};
use meterflow_model::{Calendar, Date, Days, Exact, Field, Fixed, Interval, Time};

/// Where a contract's terms are not known yet.
const PLAUSIBLE_MULTIPLE: i64 = 20;

impl PointFacts {
    /// A point has one calendar: that of its first contract whose terms are known.
    pub fn calendar(&self, reference: &Reference) -> Calendar {
        of_type!(self, Contract)
            .find_map(|contract| terms_of(contract, reference))
            .map_or_else(Calendar::default, |terms| terms.calendar)
    }

    pub fn setup(&self, reference: &Reference) -> Setup {
        let (calendar, contracts) = (self.calendar(reference), self.contracts());
        let limits = contracts
            .iter()
            .map(|(contract, days)| (calendar.start(days.from), self.limits(contract, *days, reference)));
        let faults = of_type!(self, MeterFault)
            .map(|fault| (fault.channel.as_deref().unwrap_or(MAIN).to_owned(), fault_time(fault, calendar)));
        let excused = of_type!(self, SupplyFault).flat_map(|fault| {
            contracts.iter().filter_map(|(contract, days)| {
                let Constant::Number(hours) = terms_of(contract, reference)?.constant("excused_hours", contract)?
                else {
                    return None;
                };
                let (during, after) = (fault.interval(), millis(&hours.exact(), HOUR));
                Interval::new(during.from, during.to + after).within(calendar.interval(*days))
            })
        });
        let protocols = of_type!(self, PeakProtocol).map(|fact| Protocol { time: fact.time, verdict: fact.verdict });
        let mut protocols: Vec<Protocol> = protocols.collect();
        protocols.sort_by_key(|protocol| protocol.time);
        let scales = of_type!(self, RegisterScale).map(|scale| Scale {
            channel: scale.channel.as_deref().unwrap_or(MAIN).to_owned(),
            register: self.scaled_register(scale),
            interval: scale.interval(),
            factor: scale.factor.fixed(),
        });
        Setup {
            calendar,
            limits: limits.collect(),
            faults: faults.collect(),
            excused: excused.collect(),
            protocols,
            scales: scales.collect(),
        }
    }

    /// Unless the fact names one, it is the register that is billed.
    pub(crate) fn scaled_register(&self, scale: &RegisterScale) -> Field {
        let is_gas = of_type!(self, Contract).any(|contract| is_gas(contract));
        scale.register.unwrap_or(if is_gas { Field::Volume } else { Field::Energy })
    }

    fn limits(&self, contract: &Contract, days: Days, reference: &Reference) -> Limits {
        let terms = terms_of(contract, reference);
        let multiple = terms.map_or(PLAUSIBLE_MULTIPLE.into(), |terms| terms.plausible_multiple.exact());
        let times = |capacity: Exact| {
            Some((&capacity * &multiple).shown().min(Fixed::LIMIT)).filter(|limit| *limit > Fixed::ZERO)
        };
        let base: Exact = contract.capacity_m3.iter().chain(&contract.interruptible_m3).map(|part| part.exact()).sum();
        let reserved = of_type!(self, GasReservation)
            .filter(|booking| base.is_positive() && booking.days().within(days).is_some());
        let reserved: Exact = reserved.map(|booking| booking.capacity_m3.exact()).sum();
        let capacity_m3 = base + reserved;
        let step = contract.register_step.clone().unwrap_or_default();
        let bounds = Bounds {
            capacity_kw: contracted_kw(contract).map(|kw| kw.fixed()).filter(|kw| *kw > Fixed::ZERO),
            capacity_m3_day: capacity_m3.is_positive().then(|| capacity_m3.shown()),
            implied_max_kw: implied_kw(contract).filter(|_| contracted_kw(contract).is_none()).and_then(times),
            implied_max_m3_day: implied_m3_day(contract).filter(|_| !capacity_m3.is_positive()).and_then(times),
            energy_step: step.energy.map(|step| step.fixed()),
            volume_step: step.volume.map(|step| step.fixed()),
            gas: is_gas(contract),
            judges_days: is_gas(contract)
                || terms.is_some_and(|terms| terms.rule(overrun_mean_power::RULE.name).is_some()),
        };
        let rollover = contract.rollover.clone().unwrap_or_default();
        Limits {
            reading_interval: contract
                .reading_interval_min
                .map_or(QUARTER_HOUR, |minutes| millis(&minutes.exact(), MINUTE).max(1)),
            max_kw: contract.max_plausible_kw.map(|kw| kw.fixed()).or_else(|| times(contracted_kw(contract)?.exact())),
            max_m3_day: contract.max_plausible_m3_day.map(|flow| flow.fixed()).or_else(|| times(capacity_m3)),
            rollover: [rollover.energy, rollover.volume, rollover.return_volume, rollover.makeup_volume]
                .map(|modulus| Some(modulus?.fixed())),
            return_temp_limit: contract.return_temp_limit_c.map(|limit| limit.fixed()),
            hot_water_meter: contract.has_hot_water_meter() && !bills_by_payer(contract, terms),
            steam: contract.is_steam(),
            flow_temps: of_type!(self, Deviation).any(|deviation| deviation.days().within(days).is_some()),
            bounds,
        }
    }

    /// The contract in force at a time, if any, and for how long that answer holds.
    pub fn contract_at(&self, time: Time, calendar: Calendar) -> (Option<&Contract>, Interval) {
        let (contracts, date) = (self.contracts(), calendar.date(time));
        let edges = contracts.iter().flat_map(|(_, days)| [days.from, days.to]);
        let (from, to) = (edges.clone().filter(|edge| *edge <= date).max(), edges.filter(|edge| *edge > date).min());
        let holds = calendar.interval(Days::new(from.unwrap_or(Date::MIN), to.unwrap_or(Date::MAX)));
        (contracts.iter().find(|(_, days)| days.contains(date)).map(|(contract, _)| *contract), holds)
    }
}

fn is_gas(contract: &Contract) -> bool {
    contract.pricing.is_some() || contract.calorific_zone.is_some() || contract.capacity_m3.is_some()
}

/// What stands in for a capacity: the declared loads, or a diagram's highest month drawn in a third of its hours.
fn implied_kw(contract: &Contract) -> Option<Exact> {
    const BUSY_SECONDS_A_MONTH: i64 = 240 * 3600;
    let of_payers = contract.payers().iter().filter_map(|payer| payer.heating_kw);
    let declared = contract.heating_kw.into_iter().chain(contract.hot_water_kw).map(|kw| kw.exact()).sum::<Exact>();
    let declared = declared.max(of_payers.map(|kw| kw.exact()).sum());
    if declared.is_positive() {
        return Some(declared);
    }
    let diagram = contract.diagram.as_ref()?;
    let highest_gj = diagram.agreed_gj.iter().chain(&diagram.proposed_gj).flatten().map(|month| month.exact()).max()?;
    Some(highest_gj * Exact::ratio(1_000_000, BUSY_SECONDS_A_MONTH))
}

/// The same for gas: the annual consumption, drawn in a tenth of the year. A cooker burns its day's gas in minutes, so
/// the limit that follows is at least 10 m³ an hour, which is what a household's meter can pass.
fn implied_m3_day(contract: &Contract) -> Option<Exact> {
    const BUSY_DAYS: i64 = 36;
    const M3_PER_MWH: i64 = 95;
    const LEAST_M3_DAY: i64 = 12;
    let from_energy = || Some(contract.annual_mwh?.exact() * Exact::from(M3_PER_MWH));
    let annual = contract.annual_m3.map(|volume| volume.exact()).or_else(from_energy)?;
    Some((annual * Exact::ratio(1, BUSY_DAYS)).max(LEAST_M3_DAY.into()))
}

/// In a group substation `main` is the whole substation, and the hot water is part of it.
fn bills_by_payer(contract: &Contract, terms: Option<&Terms>) -> bool {
    !contract.payers().is_empty() && terms.is_some_and(|terms| terms.rule("group_hot_water").is_some())
}

fn terms_of<'a>(contract: &Contract, reference: &'a Reference) -> Option<&'a Terms> {
    reference.terms(&contract.terms, contract.from).or_else(|| reference.terms_versions(&contract.terms).next())
}

/// The contract's capacity, or that of its payers together.
pub fn contracted_kw(contract: &Contract) -> Option<Kilowatts> {
    let mut payers = contract.payers().iter().filter_map(|payer| payer.capacity_kw);
    contract
        .capacity_kw
        .or_else(|| payers.next().map(|first| payers.fold(first, |sum, kw| Kilowatts(sum.0.saturating_add(kw.0)))))
}

/// A fault of unknown start runs from the start of the month in which it was found.
pub fn fault_time(fault: &MeterFault, calendar: Calendar) -> Interval {
    let month_start = |found| calendar.start(calendar.date(found).month().first_day());
    Interval::new(fault.from.or(fault.found.map(month_start)).unwrap_or(Time::MIN), fault.to.unwrap_or(Time::MAX))
}

fn millis(count: &Exact, each: i64) -> i64 {
    (count * &each.into()).scaled(0).and_then(|millis| millis.try_into().ok()).unwrap_or(i64::MAX)
}

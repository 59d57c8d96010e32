//! Tells metering what a point's contracts and faults mean for it.

use crate::facts::{PointFacts, Reference, channel_or_main, contracted_kw, is_gas, of_type};
use crate::rules::DEFINITIONS;
use crate::terms::Terms;
use meterflow_metering::{Bounds, Correction, Limits, Protocol, Scale, Setup};
use meterflow_model::contract::Contract;
use meterflow_model::quantity::Measure;
use meterflow_model::time::{HOUR, MINUTE, QUARTER_HOUR};
use meterflow_model::{Calendar, Date, Days, Exact, Field, Fixed, Interval};

/// Where a contract's terms are not known yet.
const PLAUSIBLE_MULTIPLE: i64 = 20;

impl PointFacts {
    pub fn setup(&self, reference: &Reference) -> Setup {
        let calendar = self.calendar(reference);
        let contracts = self.contracts();
        let limits = contracts.iter().map(|&(contract, days)| {
            (calendar.start(days.from), self.limits(contract, days, reference.first_terms_of(contract)))
        });
        let faults = of_type!(self, MeterFault)
            .map(|fault| (channel_or_main(&fault.channel).to_owned(), self.time_of_fault(fault, calendar)));
        Setup {
            calendar,
            limits: limits.collect(),
            faults: faults.collect(),
            excused: self.excused_times(&contracts, reference, calendar),
            protocols: self.protocols(),
            scales: self.scales(),
            corrections: self.corrections(calendar),
            outages: of_type!(self, SupplyFault | SupplyBreak).map(|outage| outage.interval()).collect(),
        }
    }

    /// Each supply fault with the hours after it, on the days whose contract and version of the terms excuse them.
    fn excused_times(
        &self,
        contracts: &[(&Contract, Days)],
        reference: &Reference,
        calendar: Calendar,
    ) -> Vec<Interval> {
        let mut excused = Vec::new();
        for fault in of_type!(self, SupplyFault) {
            let during = fault.interval();
            for &(contract, days) in contracts {
                let new_terms = reference.terms_versions(&contract.terms).skip(1).map(|terms| terms.from);
                for days in days.cut_at(new_terms) {
                    if let Some(after_millis) = excused_millis(contract, days.from, reference)
                        && let Some(time) =
                            Interval::new(during.from, during.to + after_millis).within(calendar.interval(days))
                    {
                        excused.push(time);
                    }
                }
            }
        }
        excused
    }

    fn protocols(&self) -> Vec<Protocol> {
        let mut protocols: Vec<Protocol> =
            of_type!(self, PeakProtocol).map(|fact| Protocol { time: fact.time, verdict: fact.verdict }).collect();
        protocols.sort_by_key(|protocol| protocol.time);
        protocols
    }

    fn scales(&self) -> Vec<Scale> {
        let scales = of_type!(self, RegisterScale).map(|scale| Scale {
            channel: channel_or_main(&scale.channel).to_owned(),
            register: self.scaled_register(scale),
            interval: scale.interval(),
            factor: scale.factor.fixed(),
        });
        scales.collect()
    }

    fn corrections(&self, calendar: Calendar) -> Vec<Correction> {
        let corrections = self.errors_of(Field::Energy).map(|error| Correction {
            channel: channel_or_main(&error.channel).to_owned(),
            interval: calendar.interval(self.days_of_error(error)),
            divisor: (Exact::ONE + error.percent.exact() * Exact::ratio(1, 100)).shown(),
        });
        corrections.collect()
    }

    fn limits(&self, contract: &Contract, days: Days, terms: Option<&Terms>) -> Limits {
        let multiple = terms.map_or(PLAUSIBLE_MULTIPLE.into(), |terms| terms.plausible_multiple.exact());
        let plausible = |capacity: Exact| above_zero((&capacity * &multiple).shown().min(Fixed::LIMIT));
        let capacity_kw = contracted_kw(contract);
        let capacity_m3 = self.gas_capacity_m3(contract, days);
        let step = contract.register_step.clone().unwrap_or_default();
        let rollover = contract.rollover.clone().unwrap_or_default();
        // In a group substation `main` is the whole substation, and the hot water is part of it.
        let is_group_substation = !contract.payers().is_empty()
            && terms.is_some_and(|terms| DEFINITIONS.any_rule(terms, |rule| rule.meters_each_payer));
        let judges_days = terms.is_some_and(|terms| DEFINITIONS.any_rule(terms, |rule| rule.judges_days));

        let bounds = Bounds {
            capacity_kw: capacity_kw.and_then(|kw| above_zero(kw.fixed())),
            capacity_m3_day: capacity_m3.as_ref().map(Exact::shown),
            implied_max_kw: if capacity_kw.is_none() { implied_kw(contract).and_then(plausible) } else { None },
            implied_max_m3_day: if capacity_m3.is_none() { implied_m3_day(contract).and_then(plausible) } else { None },
            energy_step: step.energy.map(|step| step.fixed()),
            volume_step: step.volume.map(|step| step.fixed()),
            gas: is_gas(contract),
            judges_days: is_gas(contract) || judges_days,
        };
        Limits {
            reading_interval: match contract.reading_interval_min {
                Some(minutes) => millis(&minutes.exact(), MINUTE).max(1),
                None => QUARTER_HOUR,
            },
            max_kw: contract.max_plausible_kw.map(|kw| kw.fixed()).or_else(|| plausible(capacity_kw?.exact())),
            max_m3_day: contract.max_plausible_m3_day.map(|flow| flow.fixed()).or_else(|| plausible(capacity_m3?)),
            rollover: [rollover.energy, rollover.volume, rollover.return_volume, rollover.makeup_volume]
                .map(|modulus| Some(modulus?.fixed())),
            return_temp_limit: contract.return_temp_limit_c.map(|limit| limit.fixed()),
            hot_water_meter: contract.has_hot_water_meter() && !is_group_substation,
            steam: contract.is_steam(),
            flow_temps: of_type!(self, Deviation).any(|deviation| deviation.days().within(days).is_some()),
            bounds,
        }
    }

    /// A contract's daily capacity with all that is reserved on any of its days, if it has one.
    fn gas_capacity_m3(&self, contract: &Contract, days: Days) -> Option<Exact> {
        let base: Exact = contract.capacity_m3.iter().chain(&contract.interruptible_m3).map(|part| part.exact()).sum();
        if !base.is_positive() {
            return None;
        }
        let reservations =
            of_type!(self, GasReservation).filter(|reservation| reservation.days().within(days).is_some());
        Some(base + reservations.map(|reservation| reservation.capacity_m3.exact()).sum::<Exact>())
    }
}

/// Hours that are out of range excuse nothing here. The rule that declares them holds its lines.
fn excused_millis(contract: &Contract, date: Date, reference: &Reference) -> Option<i64> {
    let terms = reference.terms(&contract.terms, date).or_else(|| reference.first_terms_of(contract))?;
    let (picked, excused_hours) = DEFINITIONS.contributions(terms, |rule| rule.excused_hours).next()?;
    let hours = excused_hours(picked, contract).ok()?;
    Some(millis(hours.value(), HOUR))
}

/// What stands in for a capacity: the declared loads, or a diagram's highest month drawn in a third of its hours.
fn implied_kw(contract: &Contract) -> Option<Exact> {
    const BUSY_SECONDS_A_MONTH: i64 = 240 * 3600;
    const KJ_PER_GJ: i64 = 1_000_000;
    let own_loads: Exact = contract.heating_kw.iter().chain(&contract.hot_water_kw).map(|kw| kw.exact()).sum();
    let payers_loads: Exact = contract.payers().iter().filter_map(|payer| payer.heating_kw).map(|kw| kw.exact()).sum();
    let declared = own_loads.max(payers_loads);
    if declared.is_positive() {
        return Some(declared);
    }
    let diagram = contract.diagram.as_ref()?;
    let highest_gj = diagram.agreed_gj.iter().chain(&diagram.proposed_gj).flatten().map(|month| month.exact()).max()?;
    Some(highest_gj * Exact::ratio(KJ_PER_GJ, BUSY_SECONDS_A_MONTH))
}

/// The same for gas: the annual consumption, drawn in a tenth of the year. A cooker burns its day's gas in minutes, so
/// the limit that follows is at least 10 m³ an hour, which is what a household's meter can pass.
fn implied_m3_day(contract: &Contract) -> Option<Exact> {
    const BUSY_DAYS: i64 = 36;
    const M3_PER_MWH: i64 = 95;
    const LEAST_M3_DAY: i64 = 12;
    let annual_m3 = match contract.annual_m3 {
        Some(volume) => volume.exact(),
        None => contract.annual_mwh?.exact() * Exact::from(M3_PER_MWH),
    };
    Some((annual_m3 * Exact::ratio(1, BUSY_DAYS)).max(LEAST_M3_DAY.into()))
}

fn above_zero(value: Fixed) -> Option<Fixed> {
    if value > Fixed::ZERO { Some(value) } else { None }
}

/// A number of minutes or hours in milliseconds. The ranges of both keep it far from overflowing.
fn millis(count: &Exact, millis_each: i64) -> i64 {
    let millis = (count * &millis_each.into()).scaled(0).and_then(|millis| millis.try_into().ok());
    debug_assert!(millis.is_some(), "{count} × {millis_each} ms overflows");
    millis.unwrap_or(i64::MAX)
}

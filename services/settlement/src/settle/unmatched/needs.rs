//! The table of what each type of point fact needs in order to have an effect.

use super::cover::When;
use crate::facts::{billing_month_of, channel_or_main, fault_time};
use crate::site::Site;
use meterflow_model::names::Id;
use meterflow_model::point_facts::{MeterError, ReservationKind, SpoiledMedium, SubstituteBasis};
use meterflow_model::{Body, Date, Days, Interval, Month, Period, Time};

const SUBSTITUTE_RULES: &[&str] =
    &["substitute_heating_days", "substitute_check_meter", "substitute_reference_month", "gas_substitute"];
const RETURN_RULES: &[&str] = &["unreturned_medium", "condensate_credit", "spoiled_network"];

pub(super) struct Needs<'a> {
    /// The days on which it needs a contract.
    pub when: When,
    pub without_contract: WithoutContract,
    /// The terms must have one of these rules. With none listed, any terms will do.
    pub rules: &'static [&'static str],
    /// Those whom it names must be customers on its days.
    pub customers: &'a [Id],
    pub also: Also<'a>,
}

/// What becomes of a fact on days that no contract covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WithoutContract {
    Nothing,
    /// Its line is held until a contract comes, and that is signalled already.
    Held,
    /// It bears on the readings of those days, which the bills of other days may compare with.
    History,
}

pub(super) enum Also<'a> {
    Nothing,
    Readings,
    Channel(&'a str),
    MeasuredRegister(&'a MeterError),
    UnmeasuredTime(&'a SubstituteBasis),
    ReturnedMedium(&'a SpoiledMedium),
    InterruptibleCapacity(Date),
}

impl<'a> Needs<'a> {
    /// `None` for a fact that is judged elsewhere.
    pub fn of(site: &Site<'_>, body: &'a Body) -> Option<Self> {
        let on = |date: Date| When::Days(Days::one(date));
        let at = |time: Time| on(site.calendar.date(time));
        let during = |time: Interval| When::Days(days_of(site, time));
        let in_month = |month: Month| When::Period(Period::Month(month));
        Some(match body {
            // About a meter or the supply.
            Body::MeterFault(fault) => Self::history(during(fault_time(fault, site.calendar)))
                .and(Also::Channel(channel_or_main(&fault.channel))),
            Body::MeterError(error) => {
                // With no `from` it runs from the last monthly reading, which is at most a month back.
                let days = Days::new(error.from.unwrap_or(error.to.plus_months(-1)), error.to);
                Self::history(When::Days(days)).and(Also::MeasuredRegister(error))
            }
            Body::SupplyFault(outage) | Body::SupplyBreak(outage) => {
                Self::history(during(outage.interval())).naming(outage.payers.as_deref().unwrap_or_default())
            }
            // `watch` has more to say of these two.
            Body::PeakProtocol(protocol) => Self::history(at(protocol.time - 1)).and(Also::Readings),
            Body::RegisterScale(scale) => Self::history(during(scale.interval())),
            Body::SubstituteBasis(basis) => {
                Self::rule(SUBSTITUTE_RULES, in_month(basis.period)).and(Also::UnmeasuredTime(basis))
            }
            Body::SpoiledMedium(spoiled) => {
                Self::rule(RETURN_RULES, When::Days(spoiled.days())).and(Also::ReturnedMedium(spoiled))
            }

            // About what a party did.
            Body::Incident(incident) => {
                let needs = Self::rule(&["penalty"], at(incident.time)).naming(incident.customer.as_slice());
                Self { without_contract: WithoutContract::Held, ..needs }
            }
            Body::Dispute(dispute) => {
                Self::rule(&["dispute"], in_month(dispute.period)).naming(dispute.customer.as_slice())
            }
            Body::ContractBreach(breach) => {
                Self::rule(&["contract_breach"], When::Days(breach.days())).naming(breach.customer.as_slice())
            }
            Body::SupplyDelay(delay) => Self::rule(&["delay_credit"], during(delay.interval()))
                .naming(delay.payers.as_deref().unwrap_or_default()),
            Body::Curtailment(curtailment) => Self::rule(&["curtailment_credit"], When::Days(curtailment.days())),
            Body::Deviation(deviation) => Self::rule(&["deviation"], When::Days(deviation.days())),
            Body::Connection(connection) => {
                Self::rule(&["connection"], When::Days(Days::new(connection.completed, Date::MAX)))
            }

            // About gas.
            Body::GasReservation(reservation) => match reservation.kind {
                ReservationKind::Monthly => Self::rule(&["gas_monthly_capacity"], When::Days(reservation.days())),
                ReservationKind::Sliding => Self::rule(&["gas_sliding_capacity"], When::Days(reservation.days())),
            },
            Body::GasCurtailment(curtailment) => Self::rule(&["gas_curtailment_credit"], on(curtailment.date))
                .and(Also::InterruptibleCapacity(curtailment.date)),

            // A waiver needs a line, and an offtake stands in for a contract. The rest are about no one point.
            Body::Waiver(_)
            | Body::UnauthorisedOfftake(_)
            | Body::Contract(_)
            | Body::Tariff(_)
            | Body::PriceIndex(_)
            | Body::Terms(_)
            | Body::Weather(_)
            | Body::CalorificValue(_)
            | Body::Close(_)
            | Body::Resettle(_) => return None,
        })
    }

    fn rule(rules: &'static [&'static str], when: When) -> Self {
        Self { when, without_contract: WithoutContract::Nothing, rules, customers: &[], also: Also::Nothing }
    }

    fn history(when: When) -> Self {
        Self { without_contract: WithoutContract::History, ..Self::rule(&[], when) }
    }

    fn naming(self, customers: &'a [Id]) -> Self {
        Self { customers, ..self }
    }

    fn and(self, also: Also<'a>) -> Self {
        Self { also, ..self }
    }

    /// The billing month in which the fact starts. A meter's error is known only from its end, when it is tested.
    pub fn month_to_judge(&self, site: &Site<'_>) -> Month {
        let day = match (self.when, &self.also) {
            (When::Period(period), _) => return period.days().from.month(),
            (When::Days(days), Also::MeasuredRegister(_)) => days.last(),
            (When::Days(days), _) => days.from,
        };
        let in_force = site.contracts.iter().find(|(_, days)| days.contains(day));
        in_force.map_or(day.month(), |(contract, _)| billing_month_of(contract, day))
    }
}

/// At least the first day, and all that follow if the time has no end.
fn days_of(site: &Site<'_>, time: Interval) -> Days {
    let first = site.calendar.date(time.from);
    if time.to == Time::MAX {
        return Days::new(first, Date::MAX);
    }
    Days::new(first, site.calendar.date(time.to - 1).max(first) + 1)
}

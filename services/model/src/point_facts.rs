//! What the back office knows of one point, beside its contracts. `schemas/` describes each field.

use crate::contract::Use;
use crate::names::Id;
use crate::quantity::*;
use crate::{Date, Days, Field, Interval, Month, Period, Time, words};
use serde::Deserialize;

/// Declares facts that have an `id` and a `point`.
macro_rules! point_facts {
    ($($(#[$doc:meta])* $name:ident { $($(#[$attribute:meta])* $field:ident: $kind:ty),* $(,)? })+) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            pub id: Id,
            pub point: Id,
            $($(#[$attribute])* pub $field: $kind),*
        }
    )+};
}

point_facts! {
    /// With no `from`, the fault runs from the start of the month in which it was `found`.
    MeterFault { channel: Option<Id>, from: Option<Time>, to: Option<Time>, found: Option<Time> }

    /// A supply fault, a late start, or a break that the customer announced.
    Outage { from: Time, to: Option<Time>, payers: Option<Vec<Id>> }

    Incident { time: Time, kind: Id, amount: Option<Factor>, customer: Option<Id> }

    Waiver { period: Period, code: Id, reason: String, customer: Option<Id> }

    Curtailment { from: Date, to: Date, due_kw: Kilowatts, delivered_kw: Kilowatts }

    GasReservation { kind: ReservationKind, from: Date, to: Date, capacity_m3: CubicMetres, interruptible: Option<bool> }

    /// An operator's word on a substitute, which overrides the formula.
    SubstituteBasis { period: Month, channel: Option<Id>, comparable_month: Option<Month>, quantity: Option<Factor> }

    /// A test found that the meter reads `percent` high.
    MeterError { channel: Option<Id>, percent: ErrorPercent, from: Option<Date>, to: Date }

    /// The medium came back in bad quality.
    SpoiledMedium { from: Date, to: Date, network_t: Option<Tonnes>, enthalpy_gj_t: Option<GigajoulesPerTonne> }

    Dispute { period: Month, filed: Date, due: Option<Date>, resolved: Option<bool> }

    /// Heat taken with no contract, so the fact itself names the customer and the prices.
    UnauthorisedOfftake {
        customer: Id,
        terms: Id,
        tariff: Id,
        discovered: Date,
        #[serde(rename = "use")]
        purpose: Option<Use>,
        input_kw: Option<Kilowatts>,
        metered_gj: Option<Gigajoules>,
        hours_per_day: Option<HoursPerDay>,
        from: Option<Date>,
    }

    /// Heat taken against the contract's conditions.
    ContractBreach { from: Date, to: Date, customer: Option<Id> }

    /// The parties' word on the window that `time` ends or falls in.
    PeakProtocol { time: Time, verdict: ProtocolVerdict, reason: Option<String> }

    /// A register's values from `from` until `to` are to be multiplied by `factor`.
    RegisterScale { channel: Option<Id>, register: Option<Field>, from: Time, to: Option<Time>, factor: Factor }

    Connection { completed: Date, metres: Metres }

    /// One party kept the flow or a temperature beyond its tolerance.
    Deviation { from: Date, to: Date, kind: DeviationKind, agreed_temp_c: Option<Celsius>, agreed_flow_m3_h: Option<Factor> }
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GasCurtailment {
    pub point: Id,
    pub date: Date,
}

words! { ProtocolVerdict { Confirmed = "confirmed", Struck = "struck" } }

words! { ReservationKind { Monthly = "monthly", Sliding = "sliding" } }

words! {
    DeviationKind {
        SupplierRaisedFlow = "supplier_raised_flow",
        SupplierLoweredFlow = "supplier_lowered_flow",
        SupplierRaisedTemp = "supplier_raised_temp",
        SupplierLoweredTemp = "supplier_lowered_temp",
        CustomerRaisedFlow = "customer_raised_flow",
        CustomerLoweredFlow = "customer_lowered_flow",
        CustomerReturnedWarm = "customer_returned_warm",
        CustomerReturnedCold = "customer_returned_cold",
    }
}

impl Outage {
    pub fn interval(&self) -> Interval {
        Interval::new(self.from, self.to.unwrap_or(Time::MAX))
    }
}

impl RegisterScale {
    pub fn interval(&self) -> Interval {
        Interval::new(self.from, self.to.unwrap_or(Time::MAX))
    }
}

macro_rules! with_days {
    ($($name:ident),+) => {$(
        impl $name {
            pub fn days(&self) -> Days {
                Days::new(self.from, self.to)
            }
        }
    )+};
}
with_days!(Curtailment, GasReservation, SpoiledMedium, ContractBreach, Deviation);

//! What the back office knows of one point, beside its contracts. `schemas/` describes each field.

use super::contract_choices::HeatUse;
use crate::calendar::{Date, Days, Month};
use crate::numbers::quantity::*;
use crate::readings::field::Field;
use crate::text::id::Id;
use crate::time::{Interval, Time};
use serde::Deserialize;

pub use super::waiver::Waiver;

/// A meter did not measure. With no `from`, the fault runs from the start of the month in which it was `found`.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeterFault {
    pub id: Id,
    pub point: Id,
    pub channel: Option<Id>,
    pub from: Option<Time>,
    pub to: Option<Time>,
    pub found: Option<Time>,
}

/// A supply fault, a late start, or a break that the customer announced.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outage {
    pub id: Id,
    pub point: Id,
    pub from: Time,
    pub to: Option<Time>,
    pub payers: Option<Vec<Id>>,
}

impl Outage {
    /// With no `to`, it has not ended.
    pub fn interval(&self) -> Interval {
        Interval::new(self.from, self.to.unwrap_or(Time::MAX))
    }
}

/// Something that is fined, or whose cost is passed on.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Incident {
    pub id: Id,
    pub point: Id,
    pub time: Time,
    pub kind: Id,
    pub amount: Option<Factor>,
    pub customer: Option<Id>,
}

/// A signed protocol that less power was delivered than was due.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Curtailment {
    pub id: Id,
    pub point: Id,
    pub from: Date,
    pub to: Date,
    pub due_kw: Kilowatts,
    pub delivered_kw: Kilowatts,
}

/// Gas capacity that is reserved for a time.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GasReservation {
    pub id: Id,
    pub point: Id,
    pub kind: ReservationKind,
    pub from: Date,
    pub to: Date,
    pub capacity_m3: CubicMetres,
    pub interruptible: Option<bool>,
}

words! { ReservationKind { Monthly = "monthly", Sliding = "sliding" } }

/// A gas day on which interruptible capacity was limited.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GasCurtailment {
    pub point: Id,
    pub date: Date,
}

/// An operator's word on a substitute, which overrides the formula.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SubstituteBasis {
    pub id: Id,
    pub point: Id,
    pub period: Month,
    pub channel: Option<Id>,
    pub comparable_month: Option<Month>,
    pub quantity: Option<Factor>,
}

/// A test found that the meter reads `percent` high.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MeterError {
    pub id: Id,
    pub point: Id,
    pub channel: Option<Id>,
    pub percent: ErrorPercent,
    pub from: Option<Date>,
    pub to: Date,
    /// With none, all that the meter counts is wrong.
    pub register: Option<Field>,
}

/// The medium came back in bad quality.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpoiledMedium {
    pub id: Id,
    pub point: Id,
    pub from: Date,
    pub to: Date,
    pub network_t: Option<Tonnes>,
    pub enthalpy_gj_t: Option<GigajoulesPerTonne>,
}

/// A customer disputes a month, and pays a provisional amount meanwhile.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dispute {
    pub id: Id,
    pub point: Id,
    pub period: Month,
    pub filed: Date,
    pub due: Option<Date>,
    pub resolved: Option<bool>,
    /// With none, all the month's customers dispute it.
    pub customer: Option<Id>,
}

/// Heat taken with no contract, so the fact itself names the customer and the prices.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UnauthorisedOfftake {
    pub id: Id,
    pub point: Id,
    pub customer: Id,
    pub terms: Id,
    pub tariff: Id,
    pub discovered: Date,
    #[serde(rename = "use")]
    pub purpose: Option<HeatUse>,
    pub input_kw: Option<Kilowatts>,
    pub metered_gj: Option<Gigajoules>,
    pub hours_per_day: Option<HoursPerDay>,
    pub from: Option<Date>,
}

/// Heat taken against the contract's conditions.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ContractBreach {
    pub id: Id,
    pub point: Id,
    pub from: Date,
    pub to: Date,
    pub customer: Option<Id>,
}

/// The parties' word on the window that `time` ends or falls in.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PeakProtocol {
    pub id: Id,
    pub point: Id,
    pub time: Time,
    pub verdict: ProtocolVerdict,
    pub reason: Option<String>,
}

words! { ProtocolVerdict { Confirmed = "confirmed", Struck = "struck" } }

/// A register's values from `from` until `to` are to be multiplied by `factor`.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegisterScale {
    pub id: Id,
    pub point: Id,
    pub channel: Option<Id>,
    pub register: Option<Field>,
    pub from: Time,
    pub to: Option<Time>,
    pub factor: Factor,
}

impl RegisterScale {
    /// With no `to`, it has not ended.
    pub fn interval(&self) -> Interval {
        Interval::new(self.from, self.to.unwrap_or(Time::MAX))
    }
}

/// A connection to the network was built.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connection {
    pub id: Id,
    pub point: Id,
    pub completed: Date,
    pub metres: Metres,
}

/// One party kept the flow or a temperature beyond its tolerance.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Deviation {
    pub id: Id,
    pub point: Id,
    pub from: Date,
    pub to: Date,
    pub kind: DeviationKind,
    pub agreed_temp_c: Option<Celsius>,
    pub agreed_flow_m3_h: Option<Factor>,
}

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

/// Gives `days` to the facts that run from one date to another.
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

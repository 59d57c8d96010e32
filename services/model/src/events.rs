//! What meterflow publishes. `schemas/` describes each field.

use crate::{Date, Fixed, Money, Period, Time, words};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

words! {
    Kind {
        Charge = "charge",
        Substitute = "substitute",
        Overrun = "overrun",
        Penalty = "penalty",
        Credit = "credit",
        Advance = "advance",
    }
}

/// One revision of a line.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BillingEvent {
    pub id: String,
    pub line: String,
    pub revision: i32,
    pub point: String,
    pub customer: String,
    pub period: Period,
    pub from: Date,
    pub to: Date,
    pub kind: Kind,
    pub code: String,
    pub quantity: Option<Fixed>,
    pub unit: Option<String>,
    pub unit_price: Option<Fixed>,
    pub currency: String,
    pub amount: Money,
    pub delta: Money,
    pub vat_percent: Option<Fixed>,
    pub provisional: bool,
    pub issued_at: Time,
    pub due: Option<Date>,
    pub reason: String,
    pub explanation: Explanation,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    pub terms: String,
    pub clause: String,
    pub formula: String,
    pub inputs: Vec<ExplainedInput>,
    pub readings: Vec<CitedReading>,
    pub decisions: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ExplainedInput {
    pub name: String,
    pub value: Fixed,
    pub unit: String,
    pub about: String,
    /// How the value follows from earlier inputs, unless it is given.
    pub formula: Option<String>,
    /// The value as a fraction, where `value` had to be rounded.
    pub exact: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CitedReading {
    pub channel: String,
    pub field: String,
    pub time: Time,
    pub meter: Option<String>,
    pub value: Fixed,
    pub unit: String,
}

words! { Grain { Day = "day", Month = "month" } }

/// A channel's day or month. A later one for the same point, channel and period replaces it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub point: String,
    pub channel: String,
    pub grain: Grain,
    pub period: String,
    pub from: Time,
    pub to: Time,
    pub energy_gj: Option<Fixed>,
    pub volume_m3: Option<Fixed>,
    pub return_volume_m3: Option<Fixed>,
    pub makeup_volume_m3: Option<Fixed>,
    pub loss_m3: Option<Fixed>,
    pub loss_percent: Option<Fixed>,
    pub quarter_max_kw: Option<Fixed>,
    pub quarter_max_time: Option<Time>,
    pub coverage: Fixed,
    pub interpolated: Fixed,
    pub readings: i32,
    pub ignored_readings: i32,
    pub gaps: i32,
}

words! {
    SignalKind {
        GapOpened = "gap_opened",
        GapClosed = "gap_closed",
        CapacityNear = "capacity_near",
        CapacityExceeded = "capacity_exceeded",
        LossesAboveTolerance = "losses_above_tolerance",
        SuspectReading = "suspect_reading",
        Tamper = "tamper",
        LineHeld = "line_held",
        LineReleased = "line_released",
        NoContract = "no_contract",
        /// A fact or a contract is at odds with its terms.
        TermsNotice = "terms_notice",
        /// A window would raise an overrun, but is not proven.
        PeakInDoubt = "peak_in_doubt",
        /// A month was settled again from the summary that an earlier version made of it.
        SummaryKept = "summary_kept",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Signal {
    pub id: String,
    pub kind: SignalKind,
    pub point: String,
    pub channel: Option<String>,
    pub time: Time,
    pub to: Option<Time>,
    pub period: Option<Period>,
    pub code: Option<String>,
    pub value: Option<Fixed>,
    pub limit: Option<Fixed>,
    pub unit: Option<String>,
    pub message: String,
    pub raised_at: Time,
}

impl Signal {
    /// `raised_at` is stamped, and the id derived, by `raised`.
    pub fn new(kind: SignalKind, point: &str, time: Time, message: String) -> Self {
        let (id, point) = (String::new(), point.to_owned());
        Self {
            id,
            kind,
            point,
            channel: None,
            time,
            to: None,
            period: None,
            code: None,
            value: None,
            limit: None,
            unit: None,
            message,
            raised_at: time,
        }
    }

    pub fn on(self, channel: &str) -> Self {
        Self { channel: Some(channel.into()), ..self }
    }

    pub fn coded(self, code: impl Into<String>) -> Self {
        Self { code: Some(code.into()), ..self }
    }

    pub fn measuring(self, value: Fixed, limit: Fixed, unit: &str) -> Self {
        Self { value: Some(value), limit: Some(limit), unit: Some(unit.into()), ..self }
    }

    pub fn raised(self, now: Time) -> Self {
        let mut id = format!("{}/{}/{}", segment(&self.point), self.kind, self.time);
        for detail in self.channel.iter().chain(&self.code) {
            id = format!("{id}/{}", segment(detail));
        }
        Self { id, raised_at: now, ..self }
    }
}

/// A record that could not be used.
#[derive(Debug, Clone, PartialEq)]
pub struct Rejected {
    pub topic: String,
    pub partition: i32,
    pub offset: i64,
    pub cause: String,
    pub rejected_at: Time,
    pub key: Option<Vec<u8>>,
    pub original: Vec<u8>,
}

/// A name as one part of a `/`-separated id, so that no two ids can be confused.
pub fn segment(name: &str) -> Cow<'_, str> {
    if name.contains(['%', '/', '#']) {
        name.replace('%', "%25").replace('/', "%2F").replace('#', "%23").into()
    } else {
        name.into()
    }
}

//! A notice to the operator. No amount depends on one.

use crate::calendar::Period;
use crate::numbers::fixed::Fixed;
use crate::text::id::id_segment;
use crate::time::Time;
use serde::{Deserialize, Serialize};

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
    /// A draft, with no id yet. `raised` finishes it.
    pub fn new(kind: SignalKind, point: &str, time: Time, message: String) -> Self {
        Self {
            id: String::new(),
            kind,
            point: point.to_owned(),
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

    pub fn with_channel(self, channel: &str) -> Self {
        Self { channel: Some(channel.into()), ..self }
    }

    pub fn with_code(self, code: impl Into<String>) -> Self {
        Self { code: Some(code.into()), ..self }
    }

    /// With what was measured, and the limit that it was held against.
    pub fn with_value(self, value: Fixed, limit: Fixed, unit: &str) -> Self {
        Self { value: Some(value), limit: Some(limit), unit: Some(unit.into()), ..self }
    }

    /// Stamps the signal and gives it its id. The id leaves out `now`, so a signal that is raised again keeps it.
    pub fn raised(self, now: Time) -> Self {
        let mut id = format!("{}/{}/{}", id_segment(&self.point), self.kind, self.time);
        for detail in self.channel.iter().chain(&self.code) {
            id = format!("{id}/{}", id_segment(detail));
        }
        Self { id, raised_at: now, ..self }
    }
}

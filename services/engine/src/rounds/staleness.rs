//! Whether a settled period may be wrong now, and why. The reasons are published with each revision.

use super::effects::Effects;
use crate::fleet::{Causes, Point};
use crate::storage::Meta;
use crate::storage::billing::SettledPeriod;
use meterflow_model::Date;
use meterflow_settlement::Reference;
use std::fmt;

/// Whether a point's own changes can bear on a closed period. It is a quick test, which does not read the store.
#[inline]
pub(crate) fn may_be_stale(point: &Point, meta: &Meta) -> bool {
    if !meta.has_closed() {
        return false;
    }
    let matters_until = point.settled().depends_until.max(meta.closed_by());
    point.causes().has_any_of(Causes::ANY_FACT | Causes::ALL_READINGS)
        || point.changed_times().any(|changed| changed.from < matters_until)
}

/// Why a period is settled.
#[derive(PartialEq)]
pub(super) enum Reason {
    PeriodClosed,
    LateReadings,
    CorrectedReadings,
    PointFact { fact_type: &'static str },
    ReferenceFact { subject: &'static str, name: String },
    Resettled,
    LaterClose { until: Date },
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let in_words = |name: &str| name.replace('_', " ");
        match self {
            Self::PeriodClosed => write!(f, "the period closed"),
            Self::LateReadings => write!(f, "late readings"),
            Self::CorrectedReadings => write!(f, "corrected readings"),
            Self::PointFact { fact_type } => write!(f, "a new, corrected or withdrawn {}", in_words(fact_type)),
            Self::ReferenceFact { subject, name } => write!(f, "new or corrected {} `{name}`", in_words(subject)),
            Self::Resettled => write!(f, "it was settled again on request, under the present rules"),
            Self::LaterClose { until } => write!(f, "the close until {until}"),
        }
    }
}

/// Compares what a point's periods depend on with what has changed since they were settled.
pub(super) struct Staleness<'a> {
    pub point: &'a Point,
    pub effects: &'a Effects<'a>,
    pub meta: &'a Meta,
    pub reference: &'a Reference,
    /// The version of the reference that they were settled under.
    pub settled_version: i64,
}

impl Staleness<'_> {
    /// Empty if the period is still right.
    pub fn reasons(&self, settled: &SettledPeriod) -> Vec<Reason> {
        let causes = self.point.causes();
        let mut reasons = Vec::new();
        if self.have_readings_changed(settled) {
            // A contract or a fault has the same readings metered otherwise, and is then the only reason.
            let is_due_to_facts = causes.has_any_of(Causes::ANY_FACT) && !causes.has_any_of(Causes::NEW_READING);
            if causes.has_any_of(Causes::CORRECTED_READING) {
                reasons.push(Reason::CorrectedReadings);
            } else if !is_due_to_facts {
                reasons.push(Reason::LateReadings);
            }
        }
        // Every period depends on all of its point's facts.
        for fact_type in causes.fact_types() {
            reasons.push(Reason::PointFact { fact_type });
        }
        for (subject, name, days) in &settled.dependencies.references {
            if self.reference.changed_since(self.settled_version, *subject, name, *days) {
                reasons.push(Reason::ReferenceFact { subject: subject.name(), name: name.clone() });
            }
        }
        if self.meta.has_resettled_since(self.settled_version) {
            reasons.push(Reason::Resettled);
        }
        let until = self.meta.closed_until();
        if settled.dependencies.next_close.is_some_and(|next_close| next_close <= until) {
            // To its customer, a period that has published nothing yet closes only now.
            reasons.push(if settled.event_count == 0 { Reason::PeriodClosed } else { Reason::LaterClose { until } });
        }
        reasons
    }

    fn have_readings_changed(&self, settled: &SettledPeriod) -> bool {
        let Some(used) = settled.dependencies.readings else { return false };
        self.point.causes().has_any_of(Causes::ALL_READINGS)
            || self.point.changed_times().any(|changed| changed.overlaps(used))
            || self.effects.moved_runs.iter().any(|run| run.overlaps(used))
    }
}

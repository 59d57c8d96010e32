//! Makes a visit real: publishes and stores what it found, opens gaps, and seals old months.

use super::schedule::Schedule;
use super::seal::Sealer;
use super::visit_result::{Visit, VisitResult};
use crate::fleet::Point;
use crate::options::Options;
use crate::output::{MISSING_AFTER_PANIC, Outbox};
use crate::storage::{Journal, Meta, State, StoreError};
use meterflow_model::Time;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::time::HOUR;
use meterflow_settlement::Reference;

/// After a visit that panicked, the point is tried again when it changes, or after so long.
const RETRY_AFTER_MS: i64 = HOUR;

pub(crate) struct VisitApplier<'a> {
    state: &'a mut State,
    journal: &'a mut Journal,
    meta: &'a mut Meta,
    outbox: &'a mut Outbox,
    reference: &'a Reference,
    /// It knows up to when silence can be judged, and whether this visit ends the round.
    schedule: &'a Schedule,
    keep_days: Option<i64>,
}

impl<'a> VisitApplier<'a> {
    pub fn new(
        state: &'a mut State,
        journal: &'a mut Journal,
        meta: &'a mut Meta,
        reference: &'a Reference,
        outbox: &'a mut Outbox,
        schedule: &'a Schedule,
        options: &Options,
    ) -> Self {
        Self { state, journal, meta, reference, outbox, schedule, keep_days: options.keep_days }
    }

    pub fn apply(&mut self, point: &mut Point, visit: Visit, now: Time) -> Result<(), StoreError> {
        match visit {
            Visit::Done(result) => self.apply_result(point, *result, now),
            Visit::Panicked => self.hold_point(point, now),
        }
    }

    fn apply_result(&mut self, point: &mut Point, result: VisitResult, now: Time) -> Result<(), StoreError> {
        let VisitResult { staged, update, facts } = result;
        self.outbox.append(staged.outbox);
        // With `Options::one_round` nothing is stored, so the point and the sweep stay as if there had been no visit.
        let Some(writes) = staged.writes else { return Ok(()) };
        self.state.put_staged(writes);

        let mut must_save = point.finish_visit(update);
        let gap_check = self.schedule.gap_check();
        if gap_check.may_have_new_gap(point) {
            for signal in gap_check.open_gaps(point, &facts, self.reference) {
                self.outbox.raise(signal, now);
                must_save = true;
            }
        }
        if must_save {
            point.save(self.state, self.journal)?;
        }

        if self.meta.is_sweeping()
            && let Some(keep_days) = self.keep_days
        {
            let mut sealer = Sealer::new(self.state, self.journal, self.meta.closed_until(), keep_days, now);
            sealer.seal_old_months(point, &facts, self.reference)?;
        }
        self.schedule.end_sweep_if_done(self.meta);
        Ok(())
    }

    fn hold_point(&mut self, point: &mut Point, now: Time) -> Result<(), StoreError> {
        point.hold_until(now + RETRY_AFTER_MS);
        let message = format!("every line is held; it lacks {MISSING_AFTER_PANIC}");
        self.outbox.raise(Signal::new(SignalKind::LineHeld, point.id(), now, message).with_code("all"), now);
        self.schedule.end_sweep_if_done(self.meta);
        point.save(self.state, self.journal)
    }
}

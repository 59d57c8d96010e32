//! A round looks at every point that needs it: it measures, settles and opens gaps, one point at a time.

use crate::ledger::{BUG, Ledger, settled_before};
use crate::measure::{Measurer, affected_times};
use crate::months::Months;
use crate::point::{Point, cause};
use crate::store::StoreError;
use crate::survey::fingerprint;
use crate::{Engine, Output, keys};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Date, Time};
use meterflow_settlement::{PointFacts, Site};
use serde::Serialize;

/// The shell's word that the engine has been given all that was sent before a time.
#[derive(Debug, Clone, Copy)]
pub struct Round {
    pub caught_up_at: Time,
    /// What [`Engine::close_requested`] said at that time, or a later date that the shell closes by its clock.
    pub close_until: Date,
    /// Whether to look at changed points without waiting for them to go quiet.
    pub at_once: bool,
}

/// What a look at one point found. It takes effect only if the look succeeds as a whole.
#[derive(Default)]
pub(crate) struct Findings {
    pub outputs: Vec<Output>,
    /// `None` if nothing is to be stored.
    writes: Option<Vec<(Vec<u8>, Vec<u8>)>>,
    /// The point's new `depends_until` and `held_lines`.
    pub book: Option<(Time, u32)>,
    pub loss: Option<u16>,
    /// For each channel.
    pub earlier_days: Vec<u32>,
    surveyed_under: u32,
    has_survey: bool,
}

impl Findings {
    pub fn write(&mut self, key: Vec<u8>, value: &impl Serialize) -> Result<(), StoreError> {
        if let Some(writes) = &mut self.writes {
            let json = serde_json::to_vec(value).map_err(|_| StoreError::at(&key))?;
            writes.push((key, json));
        }
        Ok(())
    }
}

pub(crate) fn closed_by(closed_until: Date) -> Time {
    Time(i64::from(closed_until.0) * DAY) + 2 * DAY
}

impl Engine {
    /// The round before must be over. Returns whether this one will leave no closed period stale.
    pub fn begin_round(&mut self, round: Round) -> bool {
        let (meta, options, now) = (&mut self.meta, self.options, round.caught_up_at);
        if round.close_until > meta.closed_until {
            (meta.closed_until, meta.sweep_wanted) = (round.close_until, true);
            meta.close_requested = meta.close_requested.max(round.close_until);
            self.closed_by = closed_by(round.close_until);
        }
        // In the midst of a burst, a revision would bill substitutes for readings that are still on their way.
        let may_revise = round.at_once
            || self.burst.to + options.burst_pause <= now
            || self.burst.from + options.longest_burst <= now;
        if may_revise {
            self.burst.from = now;
        }
        meta.sweeping = may_revise && std::mem::take(&mut meta.sweep_wanted) && !self.points.is_empty();
        self.caught_up_at = now;
        let is_ripe = |point: &Point| {
            round.at_once
                || point.last_change + options.quiet <= now
                || point.first_change + options.longest_wait <= now
        };
        let needs_a_look = |point: &Point| {
            let is_due = (point.causes != 0 && is_ripe(point))
                || point.channels.iter().any(|channel| self.looks_silent(point, channel));
            self.meta.sweeping || (is_due && (may_revise || !self.may_be_stale(point)))
        };
        let queue = self.points.iter().zip(0..).filter(|(point, _)| needs_a_look(point)).map(|(_, at)| at).collect();
        let is_put_off = |point: &Point| {
            point.causes != 0 && point.first_change < now + HOUR / 2 && self.may_be_stale(point) && !needs_a_look(point)
        };
        let is_complete = !self.meta.sweep_wanted && !self.points.iter().any(is_put_off);
        self.queue = queue;
        is_complete
    }

    #[inline]
    pub(crate) fn note_late_input(&mut self, now: Time) {
        self.burst.to = now;
    }

    /// Whether the point's own changes can bear on a closed period.
    fn may_be_stale(&self, point: &Point) -> bool {
        let settled_until = point.depends_until.max(self.closed_by);
        let touches_the_past =
            point.channels.iter().filter_map(|channel| channel.changed).any(|changed| changed.from < settled_until);
        self.closed_until().is_some() && (touches_the_past || point.causes & (cause::FACTS | cause::NEW_REGISTER) != 0)
    }

    /// The journal does not say which of its readings have been settled, so a restart settles them again. That changes
    /// nothing, unless the rules have changed. So after an upgrade, a shell that knows all to be settled says so.
    pub fn take_replayed_as_settled(&mut self) -> Result<(), StoreError> {
        for at in 0..self.points.len() {
            if self.points[at].causes != 0 && self.may_be_stale(&self.points[at]) {
                self.points[at].forget_changes();
                self.save_point(at)?;
            }
        }
        Ok(())
    }

    /// How many points the round has yet to look at.
    pub fn points_waiting(&self) -> usize {
        self.queue.len()
    }

    /// Looks at the next point of the round.
    pub fn work(&mut self, now: Time) -> Result<(), StoreError> {
        let Some(at) = self.queue.pop_front().map(|at| at as usize) else { return Ok(()) };
        self.conclude(at, self.look(at, now)?, now)
    }

    /// As `work`, for many points, on several threads. No point depends on another.
    pub fn work_together(&mut self, threads: usize, now: Time) -> Result<(), StoreError> {
        const POINTS_EACH: usize = 256;
        let next: Vec<u32> = self.queue.iter().copied().take(threads * POINTS_EACH).collect();
        let engine = &*self;
        let looks = std::thread::scope(|scope| {
            let look_at_all =
                |points: &[u32]| points.iter().map(|at| engine.look(*at as usize, now)).collect::<Vec<_>>();
            let threads: Vec<_> = next
                .chunks(next.len().div_ceil(threads).max(1))
                .map(|points| scope.spawn(move || look_at_all(points)))
                .collect();
            threads
                .into_iter()
                .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect::<Vec<_>>()
        });
        next.into_iter().zip(looks).try_for_each(|(at, look)| {
            self.queue.pop_front();
            self.conclude(at as usize, look?, now)
        })
    }

    /// There are no findings if the look panicked.
    fn look(&self, at: usize, now: Time) -> Result<(PointFacts, Option<Findings>), StoreError> {
        let facts = self.facts_of(at)?;
        let findings =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.look_at(&self.points[at], &facts, now)));
        Ok((facts, findings.ok().transpose()?))
    }

    fn conclude(
        &mut self,
        at: usize,
        (facts, findings): (PointFacts, Option<Findings>),
        now: Time,
    ) -> Result<(), StoreError> {
        let Some(findings) = findings else { return self.hold_point(at, now) };
        self.outputs.extend(findings.outputs);
        let Some(writes) = findings.writes else { return Ok(()) };
        writes.into_iter().for_each(|(key, value)| self.state.put(key, value));

        let point = &mut self.points[at];
        let before = (point.depends_until, point.held_lines, point.loss > 0);
        (point.depends_until, point.held_lines) = findings.book.unwrap_or((point.depends_until, point.held_lines));
        point.loss = findings.loss.unwrap_or(point.loss);
        for (channel, earlier_days) in point.channels.iter_mut().zip(findings.earlier_days) {
            channel.earlier_days = earlier_days;
        }
        point.forget_changes();
        let is_surveyed_anew =
            point.surveyed_under != findings.surveyed_under || point.has_survey != findings.has_survey;
        point.surveyed_under = findings.surveyed_under;
        point.has_survey = findings.has_survey;
        let changed = point.stored_with_causes
            || is_surveyed_anew
            || before != (point.depends_until, point.held_lines, point.loss > 0);
        let point = &self.points[at];
        let is_silent = point.channels.iter().any(|channel| self.looks_silent(point, channel));
        if (is_silent && self.open_gaps(at, &facts, now)) || changed {
            self.save_point(at)?;
        }
        if self.meta.sweeping {
            self.seal_old_months(at, &facts, now)?;
        }
        self.meta.sweeping &= !self.queue.is_empty();
        Ok(())
    }

    /// A fault in metering holds this point, and no other. It is looked at again when it changes, or in an hour.
    fn hold_point(&mut self, at: usize, now: Time) -> Result<(), StoreError> {
        let point = &mut self.points[at];
        (point.causes, point.held_lines) = (point.causes | cause::NEW_REGISTER, point.held_lines.max(1));
        (point.first_change, point.last_change, point.no_gap_before) = (now + HOUR, now + HOUR, now + HOUR);
        let signal = Signal::new(SignalKind::LineHeld, &point.id, now, format!("every line is held; it lacks {BUG}"))
            .coded("all");
        self.signal(signal, now);
        self.meta.sweeping &= !self.queue.is_empty();
        self.save_point(at)
    }

    fn look_at(&self, point: &Point, facts: &PointFacts, now: Time) -> Result<Findings, StoreError> {
        let meta = &self.meta;
        let mut findings = Findings { writes: (!self.options.one_round).then(Vec::new), ..Findings::default() };
        let mut months = Months::new(&self.state, point, facts.setup(&self.reference))?;
        let affected = affected_times(&months)?;
        if months.survey(&affected)? {
            findings.write(keys::of(keys::SURVEY, &point.id), months.surveys())?;
        }
        findings.surveyed_under = fingerprint(&months.setup);
        findings.has_survey = !months.surveys().is_empty();
        let site = Site::new(&point.id, facts, &self.reference, &months, meta.closed_until);
        let is_resettled = meta.sweeping
            && meta.resettle_version > 0
            && settled_before(&self.state, &point.id, meta.resettle_version)?;
        Measurer { months: &months, site: &site, publishes: self.options.live, is_resettled, now }
            .run(&affected, &mut findings)?;

        let was_rerouted = self.closed_until().is_some() && months.rerouted().next().is_some();
        if meta.sweeping || was_rerouted || self.may_be_stale(point) {
            let ledger = Ledger {
                months: &months,
                site: &site,
                reference: &self.reference,
                reference_version: meta.reference_version,
                resettle_version: meta.resettle_version,
                closed_until: meta.closed_until,
                now,
                lacks_readings: !crate::retention::still_holds(&self.state, point, &months.setup)?,
            };
            ledger.run(&mut findings)?;
        }
        months.check().map(|()| findings)
    }
}

//! The engine's facade: it owns the parts, and hands each the others that it needs.

use crate::fleet::{Activity, Checkpoints, Fleet, PointIndex};
use crate::ingest::{Applied, ApplyError, FactIngest, ReadingIngest, replay_journal};
use crate::options::Options;
use crate::output::{Batch, Outbox, Output};
use crate::query::{Curve, Irregularity, PointStatus, Profile, Queries};
use crate::rounds::{Round, Schedule, Visit, VisitApplier, Visitor, may_be_stale};
use crate::storage::{Journal, Meta, State, Store, StoreError, billing, facts};
use meterflow_model::events::{BillingEvent, Measurement};
use meterflow_model::{Date, Fact, Input, Month, Reading, Time};
use meterflow_settlement::{Hold, Reference};
use meterflow_statement::HeldLine;
use std::sync::Arc;

/// A batch that reaches either is to be committed before more is done, which bounds each transaction.
const FULL_BATCH_BYTES: usize = 2 << 20;
const FULL_BATCH_OUTPUTS: usize = 5000;

/// How many points each thread of [`Engine::visit_many`] gets.
const POINTS_PER_THREAD: usize = 256;

/// The billing of one partition. After a [`StoreError`] it must be dropped and opened again.
pub struct Engine {
    options: Options,
    state: State,
    meta: Meta,
    journal: Journal,
    reference: Reference,
    fleet: Fleet,
    checkpoints: Checkpoints,
    schedule: Schedule,
    outbox: Outbox,
}

impl Engine {
    pub fn open(store: Arc<dyn Store>, options: Options, now: Time) -> Result<Self, StoreError> {
        let mut state = State::new(store);
        let meta = Meta::load(&state)?;
        let mut fleet = Fleet::load(&state, now)?;
        let reference = facts::load_reference(&state)?;

        let mut journal = Journal::starting_at(meta.journal_from());
        replay_journal(&mut journal, &mut fleet, &state, &reference, &options, now)?;
        journal.delete_leftovers(&mut state, meta.journal_from())?;
        if !options.journal {
            journal.stop_writing();
        }

        let checkpoints = Checkpoints::new(options.tail_bytes);
        let schedule = Schedule::new(options, now);
        Ok(Self { options, state, meta, journal, reference, fleet, checkpoints, schedule, outbox: Outbox::default() })
    }

    // Inputs.

    /// Stores an input and marks what it changes. The work on that is left to a round.
    #[inline]
    pub fn apply(&mut self, input: &Input<'_>, now: Time) -> Result<Applied, ApplyError> {
        match input {
            Input::Reading(reading) => self.apply_reading(reading, now),
            Input::Fact(fact) => self.apply_fact(fact, now),
        }
    }

    #[inline]
    pub fn apply_reading(&mut self, reading: &Reading<'_>, now: Time) -> Result<Applied, ApplyError> {
        let Self { state, journal, reference, outbox, options, fleet, .. } = self;
        let applied = ReadingIngest::new(state, journal, reference, outbox, options, now).apply(fleet, reading)?;
        if applied == Applied::Changed && self.meta.is_late(reading.sample.time) {
            self.schedule.note_late_input(now);
        }
        Ok(applied)
    }

    pub fn apply_fact(&mut self, fact: &Fact, now: Time) -> Result<Applied, ApplyError> {
        // Any fact may bear on a closed period.
        self.schedule.note_late_input(now);
        let Self { state, journal, meta, reference, options, fleet, .. } = self;
        FactIngest::new(state, journal, meta, reference, options, now).apply(fleet, fact)
    }

    // Rounds.

    /// Picks the points to visit. The round before must be over.
    ///
    /// Returns whether this round will leave no closed period stale.
    pub fn begin_round(&mut self, round: Round) -> bool {
        self.schedule.begin_round(round, &self.fleet, &mut self.meta)
    }

    /// How many points the round has yet to visit.
    pub fn points_waiting(&self) -> usize {
        self.schedule.points_waiting()
    }

    /// Visits the next point of the round, if there is one.
    pub fn visit_next(&mut self, now: Time) -> Result<(), StoreError> {
        let Some(index) = self.schedule.waiting().next() else { return Ok(()) };
        let visit = self.visitor(now).visit(&self.fleet[index]);
        self.apply_visit(index, visit, now)
    }

    /// Visits some hundred points of the round on each of several threads, with the same result as one by one.
    pub fn visit_many(&mut self, threads: usize, now: Time) -> Result<(), StoreError> {
        let threads = threads.max(1);
        let indexes: Vec<PointIndex> = self.schedule.waiting().take(threads * POINTS_PER_THREAD).collect();
        let visits = self.visitor(now).visit_in_parallel(&self.fleet, &indexes, threads);
        for (index, visit) in indexes.into_iter().zip(visits) {
            self.apply_visit(index, visit, now)?;
        }
        Ok(())
    }

    fn visitor(&self, now: Time) -> Visitor<'_> {
        Visitor::new(&self.state, &self.meta, &self.reference, &self.options, now)
    }

    fn apply_visit(
        &mut self,
        index: PointIndex,
        visit: Result<Visit, StoreError>,
        now: Time,
    ) -> Result<(), StoreError> {
        self.schedule.mark_visited(index);
        let Self { state, journal, meta, reference, outbox, schedule, options, fleet, .. } = self;
        let mut applier = VisitApplier::new(state, journal, meta, reference, outbox, schedule, options);
        applier.apply(&mut fleet[index], visit?, now)
    }

    /// Takes the readings that were replayed from the journal to be settled already.
    ///
    /// The journal does not say which of its readings have been settled, so a restart settles them again. That changes
    /// nothing, unless the rules have changed. So after an upgrade, a shell that knows all to be settled says so.
    pub fn take_replayed_as_settled(&mut self) -> Result<(), StoreError> {
        for point in self.fleet.iter_mut() {
            if point.has_changes() && may_be_stale(point, &self.meta) {
                point.forget_changes();
                point.save(&mut self.state, &mut self.journal)?;
            }
        }
        Ok(())
    }

    // Checkpoints.

    /// Does one step of a checkpoint, if one is running or due. Returns whether more remains.
    pub fn checkpoint(&mut self, activity: Activity) -> Result<bool, StoreError> {
        if self.checkpoints.is_due(&self.fleet, &self.journal, activity) {
            self.checkpoints.begin(&mut self.state, &mut self.journal);
        }
        self.checkpoints.step(&mut self.fleet, &mut self.state, &mut self.journal, &mut self.meta)?;
        Ok(self.checkpoints.is_running())
    }

    /// Does a whole checkpoint now, so that every reading is in a block.
    pub fn fold_all(&mut self) -> Result<(), StoreError> {
        self.checkpoints.begin(&mut self.state, &mut self.journal);
        while self.checkpoints.is_running() {
            self.checkpoints.step(&mut self.fleet, &mut self.state, &mut self.journal, &mut self.meta)?;
        }
        Ok(())
    }

    // Batches.

    /// Whether a batch would hold anything.
    pub fn has_changes(&self) -> bool {
        self.meta.has_changed()
            || self.state.has_pending_writes()
            || self.journal.has_open_record()
            || !self.outbox.is_empty()
    }

    /// Whether the batch should be taken before more is done.
    pub fn is_full(&self) -> bool {
        self.state.pending_bytes() >= FULL_BATCH_BYTES || self.outbox.len() >= FULL_BATCH_OUTPUTS
    }

    /// The engine may go on while this batch is made durable, but the batch before it must be in the store by now.
    pub fn take_batch(&mut self) -> Result<Batch, StoreError> {
        self.journal.finish_record(&mut self.state);
        self.meta.save(&mut self.state)?;
        Ok(Batch { writes: self.state.begin_commit(), outputs: self.outbox.take() })
    }

    /// The last batch is in the store, so the engine need not remember it.
    pub fn batch_is_stored(&mut self) {
        self.state.finish_commit();
    }

    /// Takes the outputs alone, for a shell that makes all the writes durable at its end.
    pub fn take_outputs(&mut self) -> Vec<Output> {
        self.outbox.take()
    }

    // Questions about the partition.

    /// The first day that is not closed. `None` before the first close.
    pub fn closed_until(&self) -> Option<Date> {
        if self.meta.has_closed() { Some(self.meta.closed_until()) } else { None }
    }

    /// The latest close that has been asked for, whether or not it has taken effect.
    pub fn close_requested(&self) -> Date {
        self.meta.close_requested()
    }

    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    pub fn point_ids(&self) -> impl Iterator<Item = &str> {
        self.fleet.iter().map(|point| point.id())
    }

    /// The points that keep some months as summaries only.
    pub fn points_with_dropped_readings(&self) -> impl Iterator<Item = &str> {
        self.fleet.iter().filter(|point| point.has_sealed_months()).map(|point| point.id())
    }

    /// The points at which a customer has been billed, or has had a line held.
    pub fn points_of_customer(&self, customer: &str) -> Result<Vec<String>, StoreError> {
        billing::points_of_customer(&self.state, customer)
    }

    /// The same for every customer whose name starts so. A point comes once for each of them.
    pub fn points_of_customers_starting_with(&self, start: &str) -> Result<Vec<String>, StoreError> {
        billing::points_of_customers_starting_with(&self.state, start)
    }

    pub fn point_statuses(&self, now: Time) -> impl Iterator<Item = PointStatus<'_>> {
        self.fleet.iter().map(move |point| PointStatus::of(point, now))
    }

    /// Gives the facts and readings that would give another engine the same state, without closes and dropped readings.
    pub fn each_input<E: From<StoreError>>(&self, on_input: impl FnMut(&Input<'_>) -> Result<(), E>) -> Result<(), E> {
        self.queries().each_input(on_input)
    }

    // Questions about one point. The answer is `None` or empty for a point that is unknown.

    pub fn point_status(&self, point: &str, now: Time) -> Option<PointStatus<'_>> {
        Some(PointStatus::of(self.fleet.get(point)?, now))
    }

    /// Every revision of every line. Each line's revisions come in order.
    pub fn billing_events(&self, point: &str) -> Result<Vec<BillingEvent>, StoreError> {
        billing::events_of_point(&self.state, point)
    }

    /// The lines that are held, and what each lacks.
    pub fn holds(&self, point: &str) -> Result<Vec<Hold>, StoreError> {
        self.queries().holds(point)
    }

    /// Those of them that a customer's statements lack.
    pub fn held_lines(&self, point: &str, customer: &str) -> Result<Vec<HeldLine>, StoreError> {
        self.queries().held_lines(point, customer)
    }

    pub fn profile(&self, point: &str) -> Result<Option<Profile>, StoreError> {
        self.queries().profile(point)
    }

    /// Each channel's days, and then its month.
    pub fn measurements(&self, point: &str, month: Month) -> Result<Option<Vec<Measurement>>, StoreError> {
        self.queries().measurements(point, month)
    }

    /// The gaps of every channel in a month. Time that has not come yet is no gap.
    pub fn gaps(&self, point: &str, month: Month, now: Time) -> Result<Option<Vec<Irregularity>>, StoreError> {
        self.queries().gaps(point, month, now)
    }

    pub fn curve(&self, point: &str, channel: &str, month: Month, now: Time) -> Result<Option<Curve>, StoreError> {
        self.queries().curve(point, channel, month, now)
    }

    fn queries(&self) -> Queries<'_> {
        Queries::new(&self.state, &self.meta, &self.reference, &self.fleet)
    }
}

//! Decides which points a round visits, and which must wait for a later one.

use super::gaps::GapCheck;
use super::staleness::may_be_stale;
use crate::fleet::{Fleet, Point, PointIndex, Wait};
use crate::options::Options;
use crate::storage::Meta;
use meterflow_model::time::MINUTE;
use meterflow_model::{Date, Time};
use std::collections::VecDeque;

/// A point whose retry is further off than this does not keep a round from counting as complete.
const NEAR_RETRY_MS: i64 = 30 * MINUTE;

/// The shell's word that the engine has been given all that was sent before a time.
#[derive(Debug, Clone, Copy)]
pub struct Round {
    pub caught_up_at: Time,
    /// What `Engine::close_requested` said at that time, or a later date that the shell closes by its clock.
    pub close_until: Date,
    /// Whether to visit changed points, and to revise closed periods, without waiting for a pause.
    pub at_once: bool,
}

pub(crate) struct Schedule {
    options: Options,
    /// The points that the current round has yet to visit.
    queue: VecDeque<PointIndex>,
    /// That of the current round.
    caught_up_at: Time,
    /// The last time that a round was free to revise closed periods.
    last_free_to_revise: Time,
    last_late_input: Time,
}

/// What a round does with a point.
enum Decision {
    Visit,
    /// It must wait, and may leave a closed period stale meanwhile.
    PutOff,
    Pass,
}

impl Schedule {
    pub fn new(options: Options, now: Time) -> Self {
        Self {
            options,
            queue: VecDeque::new(),
            caught_up_at: Time::MIN,
            last_free_to_revise: now,
            last_late_input: now,
        }
    }

    /// Notes an input that may bear on a closed period.
    #[inline]
    pub fn note_late_input(&mut self, now: Time) {
        self.last_late_input = now;
    }

    /// Returns whether the round will leave no closed period stale.
    pub fn begin_round(&mut self, round: Round, fleet: &Fleet, meta: &mut Meta) -> bool {
        self.caught_up_at = round.caught_up_at;
        meta.close(round.close_until);

        let may_revise = round.at_once || self.has_waited_out_burst();
        if may_revise {
            self.last_free_to_revise = round.caught_up_at;
        }
        // A sweep lasts for one round. One that a restart cut short is wanted again by now.
        meta.end_sweep();
        if may_revise && meta.is_sweep_wanted() {
            meta.begin_sweep();
        }

        let picker = Picker { options: &self.options, meta, gap_check: self.gap_check(), round, may_revise };
        let mut queue = VecDeque::new();
        let mut is_complete = !meta.is_sweep_wanted();
        for (index, point) in fleet.indexed() {
            match picker.decide(point) {
                Decision::Visit => queue.push_back(index),
                Decision::PutOff => is_complete = false,
                Decision::Pass => {}
            }
        }
        self.queue = queue;
        debug_assert!(!meta.is_sweeping() || self.queue.len() == fleet.len(), "a sweep visits every point");
        self.end_sweep_if_done(meta);
        is_complete
    }

    /// In the midst of a burst of late inputs, a revision would bill substitutes for readings that are on their way.
    fn has_waited_out_burst(&self) -> bool {
        let has_paused = self.last_late_input + self.options.burst_pause <= self.caught_up_at;
        let has_lasted_too_long = self.last_free_to_revise + self.options.longest_burst <= self.caught_up_at;
        has_paused || has_lasted_too_long
    }

    pub(super) fn gap_check(&self) -> GapCheck {
        GapCheck::new(&self.options, self.caught_up_at)
    }

    pub fn points_waiting(&self) -> usize {
        self.queue.len()
    }

    /// The points that the round has yet to visit, in order.
    pub fn waiting(&self) -> impl Iterator<Item = PointIndex> {
        self.queue.iter().copied()
    }

    pub fn mark_visited(&mut self, index: PointIndex) {
        let first = self.queue.pop_front();
        debug_assert_eq!(first, Some(index), "visits take effect in the order of the queue");
        debug_assert!(self.queue.front().is_none_or(|next| *next > index), "a round visits a point once");
    }

    pub(super) fn end_sweep_if_done(&self, meta: &mut Meta) {
        if self.queue.is_empty() && meta.is_sweeping() {
            meta.finish_sweep();
        }
    }
}

/// Picks the points of one round.
struct Picker<'a> {
    options: &'a Options,
    meta: &'a Meta,
    gap_check: GapCheck,
    round: Round,
    may_revise: bool,
}

impl Picker<'_> {
    #[inline]
    fn decide(&self, point: &Point) -> Decision {
        if self.meta.is_sweeping() {
            return Decision::Visit;
        }
        let are_changes_due = point.has_changes() && self.is_over(point.wait());
        let is_due = are_changes_due || self.gap_check.may_have_new_gap(point);
        if is_due && (self.may_revise || !may_be_stale(point, self.meta)) {
            return Decision::Visit;
        }
        let is_expected_soon = point.wait().counts_from() < self.round.caught_up_at + NEAR_RETRY_MS;
        if point.has_changes() && is_expected_soon && may_be_stale(point, self.meta) {
            return Decision::PutOff;
        }
        Decision::Pass
    }

    #[inline]
    fn is_over(&self, wait: Wait) -> bool {
        let has_paused = wait.quiet_from() + self.options.quiet <= self.round.caught_up_at;
        let has_lasted_too_long = wait.counts_from() + self.options.longest_wait <= self.round.caught_up_at;
        self.round.at_once || has_paused || has_lasted_too_long
    }
}

//! Decides when the engine may visit its points, and up to which date it closes.
//!
//! A backlog must not look like silence, and a close must not overtake its readings. So a round notes the time and the
//! ends of the inputs, and begins its visits only when all up to those ends has been read.

use super::failure::Failure;
use super::inputs::Inputs;
use super::log::Log;
use super::position::Position;
use crate::topics::{Offset, PerInput};
use meterflow_engine::{Engine, Round};
use meterflow_model::{Calendar, Date, Time};

const PAUSE_BETWEEN_ROUNDS_MILLIS: i64 = 500;
/// Before asking again after the other partitions, or after the ends.
const ASK_AGAIN_AFTER_MILLIS: i64 = 40;
/// Few, so that a new reading does not wait long during a close.
const POINTS_AT_ONCE: usize = 6;
/// A month closes by the clock so long after its end.
const CLOSE_AFTER_DAYS: i32 = 3;

pub struct Rounds {
    phase: Phase,
    closes_by_the_clock: bool,
    /// How far this machine's clock is ahead of the broker's. Unknown until the first commit.
    clock_lead_millis: Option<i64>,
}

/// A round goes through these in order.
#[derive(Clone, Copy)]
enum Phase {
    Resting {
        until: Time,
    },
    /// A close must first wait for misplaced records that the other partitions have yet to forward.
    AwaitingEnds {
        ask_at: Time,
        close: Option<Close>,
    },
    CatchingUp {
        /// Everything that was sent before the round's time lies before these.
        ends: PerInput<Offset>,
        round: Round,
        close_offset: Offset,
    },
    Visiting {
        /// The ends that the billing topic will reflect afterwards. `None` if the round puts a revision off.
        revised: Option<PerInput<Offset>>,
        close_offset: Offset,
    },
}

#[derive(Clone, Copy)]
struct Close {
    until: Date,
    /// The round settles every close before this offset of the reference topic.
    offset: Offset,
}

/// The parts of the task that a round works with.
pub struct RoundContext<'a, L> {
    pub log: &'a mut L,
    pub inputs: &'a mut Inputs,
    pub engine: &'a mut Engine,
    pub position: &'a mut Position,
    pub now: Time,
}

impl Rounds {
    pub fn new(closes_by_the_clock: bool, now: Time) -> Self {
        Self { phase: Phase::Resting { until: now }, closes_by_the_clock, clock_lead_millis: None }
    }

    pub fn set_clock_lead(&mut self, millis: i64) {
        self.clock_lead_millis = Some(millis);
    }

    pub fn is_resting(&self) -> bool {
        matches!(self.phase, Phase::Resting { .. })
    }

    pub fn is_visiting(&self) -> bool {
        matches!(self.phase, Phase::Visiting { .. })
    }

    /// Does one short piece of the round, so that the task can read and commit in between.
    pub fn advance(&mut self, mut task: RoundContext<'_, impl Log>) -> Result<(), Failure> {
        match self.phase {
            Phase::Resting { until } => {
                if is_due(until, task.now) || task.position.has_unsettled_close() {
                    self.phase = Phase::AwaitingEnds { ask_at: task.now, close: self.wanted_close(&task) };
                }
            }
            Phase::AwaitingEnds { ask_at, close } => {
                if is_due(ask_at, task.now) {
                    self.phase = task.ask_for_ends(close);
                }
            }
            Phase::CatchingUp { ends, round, close_offset } => {
                if task.has_caught_up(ends) {
                    debug_assert_eq!(task.engine.points_waiting(), 0, "the round before must be over");
                    let revises_all = task.engine.begin_round(round);
                    self.phase = Phase::Visiting { revised: revises_all.then_some(ends), close_offset };
                }
            }
            Phase::Visiting { revised, close_offset } => {
                if task.engine.points_waiting() > 0 {
                    task.visit_some_points()?;
                } else {
                    task.record_round(revised, close_offset);
                    self.phase = Phase::Resting { until: task.now + PAUSE_BETWEEN_ROUNDS_MILLIS };
                }
            }
        }
        Ok(())
    }

    fn wanted_close(&self, task: &RoundContext<'_, impl Log>) -> Option<Close> {
        let until = task.engine.close_requested().max(self.close_by_the_clock(task.now));
        let is_wanted = task.position.has_unsettled_close() || until > task.closed_until();
        is_wanted.then_some(Close { until, offset: task.position.close_read })
    }

    /// A close cannot be taken back, so it goes by the earlier of this machine's clock and the broker's.
    fn close_by_the_clock(&self, now: Time) -> Date {
        match self.clock_lead_millis {
            Some(lead) if self.closes_by_the_clock => {
                let today = Calendar::default().date(now - lead.max(0));
                (today - CLOSE_AFTER_DAYS).month().first_day()
            }
            _ => Date::MIN,
        }
    }
}

impl<L: Log> RoundContext<'_, L> {
    fn closed_until(&self) -> Date {
        self.engine.closed_until().unwrap_or(Date::MIN)
    }

    fn ask_for_ends(&mut self, close: Option<Close>) -> Phase {
        let ask_again = Phase::AwaitingEnds { ask_at: self.now + ASK_AGAIN_AFTER_MILLIS, close };
        self.inputs.skip_hidden_offsets(self.log, self.position);
        if close.is_some() && !self.log.peers_have_forwarded() {
            return ask_again;
        }
        let Some(ends) = self.inputs.ask_for_ends(self.log) else { return ask_again };

        let as_before = Close { until: self.closed_until(), offset: self.position.close_settled };
        let close = close.unwrap_or(as_before);
        let was_requested = close.offset > self.position.close_settled;
        let round = Round { caught_up_at: self.now, close_until: close.until, at_once: was_requested };
        Phase::CatchingUp { ends, round, close_offset: close.offset }
    }

    fn has_caught_up(&mut self, ends: PerInput<Offset>) -> bool {
        self.inputs.skip_hidden_offsets(self.log, self.position);
        self.position.has_reached(ends) && self.inputs.are_confirmed()
    }

    fn visit_some_points(&mut self) -> Result<(), Failure> {
        for _ in 0..POINTS_AT_ONCE {
            if self.engine.is_full() {
                break;
            }
            self.engine.visit_next(self.now)?;
        }
        Ok(())
    }

    fn record_round(&mut self, revised: Option<PerInput<Offset>>, close_offset: Offset) {
        if let Some(ends) = revised {
            debug_assert!(self.position.has_reached(ends), "a bill can reflect only what has been read");
            self.position.revised = ends;
            self.position.closed_until = self.closed_until();
        }
        self.position.close_settled = close_offset;
    }
}

/// A time further ahead than any pause means that the clock was set back, and is not waited for.
fn is_due(time: Time, now: Time) -> bool {
    now >= time || time - now > PAUSE_BETWEEN_ROUNDS_MILLIS
}

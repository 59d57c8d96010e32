//! One partition, for as long as one assignment lasts and nothing fails.
//!
//! Each step reads some records, does some of a round, and starts or finishes a commit. The engine runs on while a
//! commit is under way; the store gets a batch only when Kafka has it. After any failure the task is dropped whole.

use crate::log::{Committed, Failure, Log, Record, Transaction};
use crate::position::{Cursor, Place, Position, mark};
use crate::replica::Replica;
use crate::restore::RESTORED_KEY;
use crate::route::{Outbox, Routed, Router};
use crate::topics::Topic;
use meterflow_codec::Decoder;
use meterflow_engine::{Engine, FORMAT, Round, Store, Writes};
use meterflow_model::time::HOUR;
use meterflow_model::{Calendar, Date, Time};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

pub use crate::restore::Restore;
pub use crate::route::{Counts, Fate};

const RECORDS_AT_ONCE: usize = 2000;
/// Few, so that a new reading does not wait long during a close.
const POINTS_AT_ONCE: usize = 6;
const OUTBOX_BYTES: usize = 4 << 20;
const CLOSE_AFTER_DAYS: i32 = 3;
/// Milliseconds between rounds, and between asking after the other partitions or an absent registry.
const ROUND_EVERY: i64 = 500;
const PEERS_EVERY: i64 = 40;
/// With no input for so long, the journal is folded early.
const IDLE_AFTER: i64 = 2000;
/// An idle partition commits this often, so that its offsets in the consumer group do not expire.
const COMMIT_AT_LEAST_EVERY: i64 = HOUR;

#[derive(Clone)]
pub struct TaskSettings {
    pub engine: meterflow_engine::Options,
    pub commit_interval: i64,
    /// A partition that lags by more records is in a backlog.
    pub backlog: i64,
    pub auto_close: bool,
    /// Whether to go on from the oldest record there is, when some have expired unread.
    pub skip_expired: bool,
    pub decoder: Decoder,
}

/// Told of each commit, before and after.
pub trait Observer {
    fn committing(&mut self, _transaction: &Transaction) {}
    fn committed(&mut self, _counts: &Counts, _millis: i64) {}
}

impl Observer for () {}

/// Where the task is on its way to the next round.
enum Phase {
    Resting {
        until: Time,
    },
    /// A close must also wait for misplaced records that other partitions have yet to forward.
    AwaitingPeers {
        until: Time,
        close: Option<(Date, i64)>,
    },
    /// Everything before these ends was sent before the round's time.
    CatchingUp {
        ends: [i64; 3],
        round: Round,
        close_read: i64,
    },
    /// With the ends that it will have answered to, unless it puts a revision off.
    Working {
        close_read: i64,
        revised: Option<[i64; 3]>,
    },
}

struct InFlight {
    writes: Arc<Writes>,
    position: Vec<u8>,
    least_offset: i64,
    counts: Counts,
    since: Time,
}

pub struct Task<L> {
    log: L,
    replica: Replica,
    pub engine: Engine,
    settings: TaskSettings,
    position: Position,
    sent_position: Option<Position>,
    /// The changelog has all the offsets below this.
    changelog_end: i64,
    restored_from: Option<String>,
    /// For each input, the last record of the previous owner, until it has been read again.
    unconfirmed: [Option<(i64, i64)>; 3],
    outbox: Outbox,
    in_flight: Option<InFlight>,
    phase: Phase,
    /// A record that could not be decoded yet, and when to try again.
    stalled: Option<(Stalled, Time)>,
    last_commit: Time,
    last_input: Time,
    /// How far this machine's clock is ahead of the broker's. Unknown until the first commit.
    clock_lead: Option<i64>,
    has_work: bool,
    /// The ends of the inputs when they were last asked for.
    ends: [i64; 3],
}

struct Stalled {
    record: Record<'static>,
    key: Option<Vec<u8>>,
    value: Vec<u8>,
    schema_id: Option<Vec<u8>>,
    cause: String,
}

impl Stalled {
    fn new(record: &Record<'_>, cause: String) -> Self {
        Self {
            record: Record { key: None, value: None, schema_id: None, ..*record },
            key: record.key.map(<[u8]>::to_vec),
            value: record.value.unwrap_or_default().to_vec(),
            schema_id: record.schema_id.map(<[u8]>::to_vec),
            cause,
        }
    }

    fn record(&self) -> Record<'_> {
        Record {
            key: self.key.as_deref(),
            value: Some(&self.value),
            schema_id: self.schema_id.as_deref(),
            ..self.record
        }
    }
}

impl<L: Log> Task<L> {
    /// The restore must have reached its end.
    pub fn open(
        mut log: L,
        store: Arc<dyn Store>,
        restored: Restore,
        place: Place,
        settings: TaskSettings,
        now: Time,
    ) -> Result<Self, Failure> {
        restored.position.iter().try_for_each(|known| place.check_count(known.place.partitions))?;
        let is_settled_upgrade = restored.position.as_ref().is_some_and(Position::is_settled_upgrade);
        let known = restored.position.unwrap_or_else(|| Position::blank(place, now));
        let mut position = Position { format: FORMAT, ..known };
        let (mut starts, mut unconfirmed, mut ends) = (Vec::new(), [None; 3], [0; 3]);
        for (topic, cursor) in Topic::INPUTS.into_iter().zip(&mut position.inputs) {
            let held = log.bounds(topic)?;
            let name = format!("{}.{topic} [{}]", position.place.prefix, topic.partition_for(position.place.partition));
            if cursor.next > held.end {
                return Err(recreated(&name));
            } else if cursor.next < held.start && !settings.skip_expired {
                return Err(Failure::Fatal(format!(
                    "offsets {} to {} of {name} expired before they were read. Send them again, or accept the loss, with --skip-expired",
                    cursor.next,
                    held.start - 1
                )));
            }
            cursor.next = cursor.next.max(held.start);
            unconfirmed[topic as usize] = cursor.last.filter(|(offset, _)| *offset >= held.start);
            ends[topic as usize] = held.end;
            starts.push((topic, unconfirmed[topic as usize].map_or(cursor.next, |(offset, _)| offset)));
        }
        let mut engine = Engine::open(store.clone(), settings.engine, now)?;
        if is_settled_upgrade {
            engine.take_replayed_as_settled()?;
        }
        let restored_from = store.get(RESTORED_KEY)?.map(|id| String::from_utf8_lossy(&id).into_owned());
        log.read_from(&starts)?;
        Ok(Self {
            log,
            replica: Replica::new(store),
            engine,
            settings,
            position,
            sent_position: None,
            changelog_end: restored.end,
            restored_from,
            unconfirmed,
            outbox: Outbox::default(),
            in_flight: None,
            phase: Phase::Resting { until: now },
            stalled: None,
            last_commit: Time::MIN,
            last_input: now,
            clock_lead: None,
            has_work: false,
            ends,
        })
    }

    pub fn step(&mut self, clock: &dyn Fn() -> Time, observer: &mut impl Observer) -> Result<(), Failure> {
        let is_full = self.is_full();
        self.finish_commit(Duration::from_millis(if is_full { 20 } else { 0 }), clock, observer)?;
        // The first commit holds the position alone, so that a changelog exists before any output does.
        if !is_full && self.sent_position.is_some() {
            let read = self.read(clock)?;
            let now = clock();
            if read > 0 {
                self.last_input = now;
            }
            self.has_work = self.engine.tidy(self.last_input + IDLE_AFTER <= now)?;
            self.advance_round(now)?;
        }
        let now = clock();
        if self.is_full() || !(self.last_commit..self.last_commit + self.settings.commit_interval).contains(&now) {
            self.begin_commit(now, observer)?;
        }
        Ok(())
    }

    /// Commits all that has been done, or gives up at the deadline. Either way nothing is lost.
    pub fn drain(
        &mut self,
        deadline: Time,
        clock: &dyn Fn() -> Time,
        observer: &mut impl Observer,
    ) -> Result<(), Failure> {
        while !self.is_committed() && clock() < deadline {
            self.begin_commit(clock(), observer)?;
            self.finish_commit(Duration::from_millis(50), clock, observer)?;
        }
        Ok(())
    }

    pub fn is_committed(&self) -> bool {
        self.in_flight.is_none() && !self.has_changes()
    }

    /// Records that are waiting, by `Topic::INPUTS`, as of the last look at the ends.
    pub fn lag(&self) -> [i64; 3] {
        [0, 1, 2].map(|at| (self.ends[at] - self.position.inputs[at].next).max(0))
    }

    /// Why the input is paused, if it is.
    pub fn stalled(&self) -> Option<&str> {
        self.stalled.as_ref().map(|(stalled, _)| stalled.cause.as_str())
    }

    fn is_full(&self) -> bool {
        self.engine.is_full() || self.outbox.bytes >= OUTBOX_BYTES
    }

    fn has_changes(&self) -> bool {
        self.engine.has_changes() || self.sent_position.as_ref() != Some(&self.position)
    }

    fn read(&mut self, clock: &dyn Fn() -> Time) -> Result<usize, Failure> {
        let is_waiting = self.in_flight.is_some() || self.has_changes() || !matches!(self.phase, Phase::Resting { .. });
        let wait = Duration::from_millis(if self.has_work {
            0
        } else if is_waiting {
            4
        } else {
            50
        });
        let Self { log, engine, outbox, position, unconfirmed, stalled, settings, .. } = self;
        let mut router = Router { place: &position.place, engine, outbox, now: clock() };
        let earlier = stalled.take();
        let mut take = |record: Record<'_>| {
            let at = record.topic as usize;
            if let Some(last) = unconfirmed[at].take() {
                let name = || format!("{}.{}", router.place.prefix, record.topic);
                return if mark(&record) == last { Ok(ControlFlow::Continue(())) } else { Err(recreated(&name())) };
            }
            match router.route(&mut settings.decoder, &record)? {
                Routed::Done => {}
                Routed::Close => position.close_read = record.offset + 1,
                Routed::Later(cause) => {
                    *stalled = Some((Stalled::new(&record, cause), router.now + ROUND_EVERY));
                    return Ok(ControlFlow::Break(()));
                }
            }
            position.inputs[at] = Cursor { next: record.offset + 1, last: Some(mark(&record)) };
            Ok(if router.outbox.bytes < OUTBOX_BYTES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        };
        match earlier {
            None => log.poll(wait, RECORDS_AT_ONCE, &mut take),
            Some((waiting, retry)) if retry <= clock() => take(waiting.record()).map(|_| 1),
            not_yet => {
                *stalled = not_yet;
                log.poll(wait, 0, &mut |_| Ok(ControlFlow::Break(())))
            }
        }
    }

    /// Moves the positions past markers and aborted records, which no sink sees.
    fn sync_positions(&mut self) {
        for (topic, next) in self.log.positions().into_iter().filter(|_| self.stalled.is_none()) {
            if let Some(cursor) = self.position.inputs.get_mut(topic as usize) {
                cursor.next = cursor.next.max(next);
            }
        }
    }

    /// A month closes three days after its end, by the earlier of this machine's clock and the broker's.
    fn close_by_the_clock(&self, now: Time) -> Date {
        match self.clock_lead {
            Some(lead) if self.settings.auto_close => {
                (Calendar::default().date(now - lead.max(0)) - CLOSE_AFTER_DAYS).month().first_day()
            }
            _ => Date::MIN,
        }
    }

    fn advance_round(&mut self, now: Time) -> Result<(), Failure> {
        let Position { close_read, close_settled, .. } = self.position;
        let closed_until = self.engine.closed_until().unwrap_or(Date::MIN);
        let is_due = |until: Time| !(until - ROUND_EVERY..until).contains(&now);
        match self.phase {
            Phase::Resting { until } if is_due(until) || close_read > close_settled => {
                let close_until = self.engine.close_requested().max(self.close_by_the_clock(now));
                let close =
                    (close_read > close_settled || close_until > closed_until).then_some((close_until, close_read));
                self.phase = Phase::AwaitingPeers { until: now, close };
            }
            Phase::AwaitingPeers { until, close } if is_due(until) => {
                self.sync_positions();
                let Some(ends) =
                    (close.is_none() || self.log.peers_have_forwarded()).then(|| self.log.input_ends()).flatten()
                else {
                    self.phase = Phase::AwaitingPeers { until: now + PEERS_EVERY, close };
                    return Ok(());
                };
                let (close_until, close_read) = close.unwrap_or((closed_until, close_settled));
                let round = Round { caught_up_at: now, close_until, at_once: close_read > close_settled };
                (self.ends, self.phase) = (ends, Phase::CatchingUp { ends, round, close_read });
            }
            Phase::CatchingUp { ends, round, close_read } => {
                self.sync_positions();
                if self.position.inputs.iter().zip(ends).all(|(cursor, end)| cursor.next >= end)
                    && self.unconfirmed == [None; 3]
                {
                    let revised = self.engine.begin_round(round).then_some(ends);
                    (self.phase, self.has_work) = (Phase::Working { close_read, revised }, true);
                }
            }
            Phase::Working { close_read, revised } if self.engine.points_waiting() == 0 => {
                if let Some(ends) = revised {
                    (self.position.revised, self.position.closed_until) = (ends, closed_until);
                }
                (self.position.close_settled, self.phase) = (close_read, Phase::Resting { until: now + ROUND_EVERY });
            }
            Phase::Working { .. } => {
                (0..POINTS_AT_ONCE)
                    .try_for_each(|_| if self.engine.is_full() { Ok(()) } else { self.engine.work(now) })?;
                self.has_work = true;
            }
            Phase::Resting { .. } | Phase::AwaitingPeers { .. } => {}
        }
        Ok(())
    }

    fn begin_commit(&mut self, now: Time, observer: &mut impl Observer) -> Result<(), Failure> {
        let is_needed = self.has_changes() || now - self.last_commit >= COMMIT_AT_LEAST_EVERY;
        if self.in_flight.is_some() || !is_needed {
            return Ok(());
        }
        let batch = self.engine.take_batch()?;
        let outbox = std::mem::take(&mut self.outbox);
        self.position.least_offset = self.changelog_end + batch.writes.len() as i64;
        let position = self.position.encode();
        self.in_flight = Some(InFlight {
            writes: batch.writes.clone(),
            position: position.clone(),
            least_offset: self.position.least_offset,
            counts: outbox.counts,
            since: now,
        });
        let mut progress = self.position.progress(self.engine.points_waiting());
        progress.restored_from.clone_from(&self.restored_from);
        let transaction =
            Transaction { batch, rejected: outbox.rejected, forwards: outbox.forwards, position, progress };
        (self.sent_position, self.last_commit) = (Some(self.position.clone()), now);
        observer.committing(&transaction);
        self.log.commit(transaction)
    }

    fn finish_commit(
        &mut self,
        wait: Duration,
        clock: &dyn Fn() -> Time,
        observer: &mut impl Observer,
    ) -> Result<(), Failure> {
        let outcome = if self.in_flight.is_some() { self.log.committed(wait)? } else { None };
        let Some((Committed { changelog_offset, broker_time }, sent)) =
            outcome.and_then(|done| Some((done, self.in_flight.take()?)))
        else {
            return Ok(());
        };
        if changelog_offset < sent.least_offset {
            return Err(crate::restore::recreated(&self.position.place));
        }
        self.changelog_end = changelog_offset + 1;
        let now = clock();
        observer.committed(&sent.counts, now - sent.since);
        self.clock_lead = Some(broker_time.map_or(0, |broker| sent.since - broker));
        let in_backlog = self.lag()[Topic::Readings as usize] > self.settings.backlog;
        // If the write fails, the engine goes with the task.
        self.engine.batch_is_stored();
        Ok(self.replica.write(sent.writes, sent.position, changelog_offset, in_backlog)?)
    }
}

fn recreated(topic: &str) -> Failure {
    Failure::Fatal(format!(
        "{topic} is not the topic that this state was built from: it was recreated or cut short. See \"A topic was recreated\" in docs/operating.md"
    ))
}

//! Workers, their disks and the broker, stepped and broken at random.

use crate::broker::{Broker, Mishap, SharedBroker, Visibility, identity};
use crate::checks::{self, Violation};
use crate::disk::Disk;
use crate::fault::{Fault, FaultCounts, Sabotage};
use crate::panics::fail_on_any_panic;
use crate::runner::Runner;
use crate::story;
use meterflow_engine::{Options, StoreError};
use meterflow_model::time::HOUR;
use meterflow_worker::task::repair::Ending;
use meterflow_worker::task::{Failure, TaskSettings};
use meterflow_worker::topics::{Offset, Topic, home};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use std::rc::Rc;
use std::sync::Arc;

const WORKERS: usize = 2;
/// After the last close, faults go on for so many steps. It must be settled within the second number.
const STEPS_WITH_FAULTS: u32 = 100;
const MOST_STEPS_TO_SETTLE: u32 = 20_000;
/// It would change the bill if it were read.
const ABORTED_READING: &[u8] = br#"{"point":"A","time":"2017-01-02T00:00:00Z","energy":149,"energy_unit":"GJ"}"#;

/// The faults that the world draws from. One that is listed more often is likelier.
const FAULT_DRAW: [Fault; 15] = [
    Fault::Crash,
    Fault::LostDisk,
    Fault::FullDisk,
    Fault::DamagedDisk,
    Fault::AbortedCommit,
    Fault::UnknownOutcome,
    Fault::Zombie,
    Fault::Compaction,
    Fault::Expiry,
    Fault::LostMarkers,
    Fault::LostMarkers,
    Fault::LostMarkers,
    Fault::Revocation,
    Fault::Revocation,
    Fault::Revocation,
];

/// Plays one seed's story to its end, and returns the faults that it met.
pub fn run(seed: u64, sabotage: Option<Sabotage>) -> Result<FaultCounts, Violation> {
    fail_on_any_panic(|| {
        let mut world = World::new(seed, sabotage);
        let mut inputs = story::inputs(&mut world.random);
        world.fault_chance = world.random.random_range(0.0..0.12);
        for input in &inputs {
            world.send(input);
            world.run_a_while()?;
        }
        let last_close = story::close("2017-03-01");
        let close_offset = world.send(&last_close);
        inputs.push(last_close);
        world.run_until_settled(close_offset)?;

        let broker = world.broker.borrow();
        checks::billing_is_right(&broker, &story::right_amounts(&inputs))?;
        checks::garbage_is_rejected_once(&broker, world.garbage_sent)?;
        Ok(broker.faults.clone())
    })
}

struct World {
    broker: SharedBroker,
    random: ChaCha8Rng,
    settings: TaskSettings,
    /// By partition, and then by worker.
    runners: Vec<[Runner; WORKERS]>,
    garbage_sent: usize,
    /// At each step.
    fault_chance: f64,
}

impl World {
    fn new(seed: u64, sabotage: Option<Sabotage>) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let partitions = random.random_range(1..=3);
        // The limits are tiny, so that a short story has checkpoints and backlogs.
        let engine = Options {
            tail_bytes: random.random_range(50..600),
            burst_pause: random.random_range(0..3000),
            ..Options::default()
        };
        let settings = TaskSettings {
            engine,
            commit_interval: 100,
            backlog: random.random_range(-1..3),
            auto_close: random.random(),
            skip_expired: false,
            decoder: Default::default(),
        };
        let clock_lead_millis = random.random_range(-HOUR..HOUR);
        let runners = (0..partitions).map(|_| [Runner::owner(), Runner::standby(clock_lead_millis)]).collect();
        let broker = Broker::new(partitions, ChaCha8Rng::seed_from_u64(!seed), story::NOW, sabotage);
        Self { broker: Rc::new(broker.into()), random, settings, runners, garbage_sent: 0, fault_chance: 0.0 }
    }

    fn partitions(&self) -> i32 {
        self.runners.len() as i32
    }

    fn any_partition(&mut self) -> i32 {
        self.random.random_range(0..self.partitions())
    }

    /// Some records are misplaced, and some come after garbage or an aborted record.
    fn send(&mut self, json: &Value) -> Offset {
        let input = story::input(json);
        let partition = match input.point() {
            Some(point) if self.random.random_bool(0.7) => home(point, self.partitions()),
            _ => self.any_partition(),
        };
        let mut broker = self.broker.borrow_mut();
        let mut append =
            |value: &[u8], visibility| broker.append(Topic::of(&input), partition, b"", Some(value), visibility);
        match self.random.random_range(0..20) {
            0 => {
                append(b"garbage", Visibility::Visible);
                self.garbage_sent += 1;
            }
            1 => {
                append(ABORTED_READING, Visibility::Aborted);
            }
            _ => {}
        }
        append(json.to_string().as_bytes(), Visibility::Visible)
    }

    fn run_a_while(&mut self) -> Result<(), Violation> {
        for _ in 0..self.random.random_range(0..24) {
            self.step()?;
            if let Some(fault) = self.maybe_cause_fault() {
                self.broker.borrow_mut().count(fault);
            }
        }
        Ok(())
    }

    fn run_until_settled(&mut self, close_offset: Offset) -> Result<(), Violation> {
        let mut steps = 0;
        while !self.has_settled(close_offset) {
            if steps > MOST_STEPS_TO_SETTLE {
                return Err(Violation::Stuck);
            } else if steps < STEPS_WITH_FAULTS {
                self.maybe_cause_fault();
            } else if steps == STEPS_WITH_FAULTS {
                self.end_faults();
            }
            self.step()?;
            steps += 1;
        }
        Ok(())
    }

    fn has_settled(&self, close_offset: Offset) -> bool {
        let broker = self.broker.borrow();
        (0..self.partitions()).all(|partition| broker.progress(partition).settled > close_offset)
    }

    /// Each partition is left with one owner.
    fn end_faults(&mut self) {
        self.fault_chance = 0.0;
        for [first, second] in &mut self.runners {
            first.believes_it_owns = true;
            second.revoke();
        }
    }

    /// Time passes, and one partition's broker and workers act.
    fn step(&mut self) -> Result<(), Violation> {
        let partition = self.any_partition();
        let now = self.broker.borrow().now + self.random.random_range(0..400);
        self.broker.borrow_mut().now = now;
        if self.random.random_bool(0.5) {
            self.answer_commit(partition);
        }
        let identity = identity(partition, self.partitions());
        for runner in self.runners[partition as usize].iter_mut().filter(|runner| runner.believes_it_owns) {
            // Two that both think they own it would fence each other for ever if each came back at once.
            let is_backing_off = runner.is_down() && self.random.random_bool(0.5);
            if is_backing_off {
                continue;
            }
            match runner.step(&self.broker, &identity, &self.settings, now) {
                Ok(()) | Err(Failure::Restart(_)) => {}
                Err(Failure::Rebuild(_)) => runner.disk = Arc::default(),
                Err(Failure::Fatal(cause)) => return Err(Violation::Stopped(cause)),
            }
            checks::store_does_not_lead(&runner.disk, &mut self.broker.borrow_mut(), partition)?;
        }
        Ok(())
    }

    fn answer_commit(&mut self, partition: i32) {
        let mut broker = self.broker.borrow_mut();
        // Few transactions bill, and theirs are the markers whose loss can cost money. So they are struck more often.
        let is_struck = broker.is_billing(partition) && self.random.random_bool(6.0 * self.fault_chance);
        let mishap = if is_struck { Mishap::LostMarkers } else { Mishap::None };
        broker.answer_request(partition, Ending::Commit, mishap);
    }

    fn maybe_cause_fault(&mut self) -> Option<Fault> {
        if !self.random.random_bool(self.fault_chance) {
            return None;
        }
        let partition = self.any_partition();
        let worker = self.random.random_range(0..WORKERS);
        let fault = FAULT_DRAW[self.random.random_range(0..FAULT_DRAW.len())];
        self.cause(fault, partition, worker).then_some(fault)
    }

    /// Returns `false` if this fault cannot happen just now.
    fn cause(&mut self, fault: Fault, partition: i32, worker: usize) -> bool {
        let mut broker = self.broker.borrow_mut();
        let runners = &mut self.runners[partition as usize];
        let is_any_restoring = runners.iter().any(Runner::is_restoring);
        let has_zombie = runners.iter().all(|runner| runner.believes_it_owns);
        let runner = &mut runners[worker];
        match fault {
            Fault::Crash => runner.crash(runner.disk.after_losing(self.random.random_range(0..8))),
            Fault::LostDisk => runner.crash(Disk::default()),
            Fault::FullDisk => runner.disk.fail_next_write(StoreError::Unavailable("full".into())),
            Fault::DamagedDisk => runner.disk.fail_next_write(StoreError::Corrupt("damaged".into())),
            Fault::AbortedCommit => return broker.answer_request(partition, Ending::Abort, Mishap::None),
            Fault::UnknownOutcome => return broker.answer_request(partition, Ending::Commit, Mishap::LostAnswer),
            Fault::LostMarkers => return broker.answer_request(partition, Ending::Commit, Mishap::LostMarkers),
            Fault::Zombie if !runner.believes_it_owns => runner.believes_it_owns = true,
            Fault::Revocation if has_zombie => runner.revoke(),
            // Kafka keeps a tombstone for a day, which is longer than any restore.
            Fault::Compaction if !is_any_restoring => broker.compact(partition),
            // A zombie that is far behind would rightly refuse to go on.
            Fault::Expiry if !has_zombie && !is_any_restoring => broker.expire_readings(partition),
            _ => return false,
        }
        true
    }
}

//! Workers, their disks and the broker, stepped and broken at random.

use crate::broker::{Broker, Fate, Mishap, Sabotage};
use crate::connection::Connection;
use crate::disk::Disk;
use crate::story;
use meterflow_engine::{Options, StoreError};
use meterflow_model::Money;
use meterflow_worker::Place;
use meterflow_worker::log::Failure;
use meterflow_worker::repair::{self, Ending};
use meterflow_worker::task::{Restore, Task, TaskSettings};
use meterflow_worker::topics::{Topic, home};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

/// Those of `break_something`, and the three that strike a repair.
pub const KINDS_OF_FAULT: usize = 14;
const WORKERS: usize = 2;

#[derive(Default)]
enum Stage {
    #[default]
    Down,
    Restoring(Box<(Connection, Restore)>),
    Running(Box<Task<Connection>>),
}

/// One worker's hold on one partition. It need not know that it has lost it.
#[derive(Default)]
struct Runner {
    stage: Stage,
    disk: Arc<Disk>,
    believes_it_owns: bool,
    clock_lead: i64,
}

struct World {
    broker: Rc<RefCell<Broker>>,
    random: ChaCha8Rng,
    settings: TaskSettings,
    /// By partition and worker.
    runners: Vec<[Runner; WORKERS]>,
    garbage: usize,
    /// The chance of a fault at each step.
    hardship: f64,
}

pub fn run(seed: u64, sabotage: Option<Sabotage>, faults: &mut BTreeMap<&'static str, u64>) -> Result<(), String> {
    let mut world = World::new(seed, sabotage);
    let mut inputs = story::inputs(&mut world.random);
    world.hardship = world.random.random_range(0.0..0.12);
    for input in &inputs {
        world.send(input);
        for _ in 0..world.random.random_range(0..24) {
            world.step()?;
            if let Some(fault) = world.random.random_bool(world.hardship).then(|| world.break_something()).flatten() {
                world.broker.borrow_mut().count(fault);
            }
        }
    }
    inputs.push(story::close("2017-03-01"));
    let last_close = world.send(&inputs[inputs.len() - 1]);
    for count in 0.. {
        if (0..world.partitions()).all(|partition| world.broker.borrow().progress(partition).settled > last_close) {
            break;
        } else if count > 20_000 {
            return Err("the last close is never settled".into());
        } else if count < 100 && world.random.random_bool(world.hardship) {
            world.break_something();
        } else if count == 100 {
            world.hardship = 0.0;
            world.runners.iter_mut().for_each(|[first, second]| {
                (first.believes_it_owns, second.believes_it_owns, second.stage) = (true, false, Stage::Down)
            });
        }
        world.step()?;
    }
    for (fault, count) in &world.broker.borrow().faults {
        *faults.entry(fault).or_default() += count;
    }
    world.check(&story::right_amounts(&inputs))
}

impl World {
    fn new(seed: u64, sabotage: Option<Sabotage>) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let partitions = random.random_range(1..=3);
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
        let leads = [0, random.random_range(-3_600_000..3_600_000)];
        let runners = (0..partitions).map(|_| {
            [0, 1].map(|worker| Runner {
                believes_it_owns: worker == 0,
                clock_lead: leads[worker],
                ..Runner::default()
            })
        });
        let broker = Broker::new(partitions, ChaCha8Rng::seed_from_u64(!seed), story::NOW, sabotage);
        Self { broker: Rc::new(broker.into()), random, settings, runners: runners.collect(), garbage: 0, hardship: 0.0 }
    }

    fn partitions(&self) -> i32 {
        self.runners.len() as i32
    }

    /// Some records are misplaced, and some come with garbage or with an aborted record that would cost money.
    fn send(&mut self, json: &serde_json::Value) -> i64 {
        let (input, mut broker) = (story::input(json), self.broker.borrow_mut());
        let partition = match input.point() {
            Some(point) if self.random.random_bool(0.7) => home(point, self.runners.len() as i32),
            _ => self.random.random_range(0..self.runners.len() as i32),
        };
        let place = (Topic::of(&input), partition);
        match self.random.random_range(0..20) {
            0 => self.garbage += usize::from(broker.append(place, b"", Some(b"garbage".to_vec()), Fate::Visible) >= 0),
            1 => {
                _ = broker.append(
                    place,
                    b"",
                    Some(br#"{"point":"A","time":"2017-01-02T00:00:00Z","energy":149,"energy_unit":"GJ"}"#.to_vec()),
                    Fate::Aborted,
                )
            }
            _ => {}
        }
        broker.append(place, b"", Some(json.to_string().into_bytes()), Fate::Visible)
    }

    fn step(&mut self) -> Result<(), String> {
        let partition = self.random.random_range(0..self.partitions());
        let now = self.broker.borrow().now + self.random.random_range(0..400);
        self.broker.borrow_mut().now = now;
        if self.random.random_bool(0.5) {
            // Few transactions bill, and theirs are the markers whose loss can cost money.
            let is_struck = self.broker.borrow().is_billing(partition) && self.random.random_bool(6.0 * self.hardship);
            let mishap = if is_struck { Mishap::LostMarkers } else { Mishap::None };
            self.broker.borrow_mut().answer_request(partition, Ending::Commit, mishap);
        }
        let place = Place { cluster: "simulated".into(), prefix: "p".into(), partition, partitions: self.partitions() };
        for runner in self.runners[partition as usize].iter_mut().filter(|runner| runner.believes_it_owns) {
            // Two that both think they own it would fence each other for ever; the group tells one of them in time.
            let is_paused = matches!(runner.stage, Stage::Down) && self.random.random_bool(0.5);
            match if is_paused {
                Ok(())
            } else {
                runner.step(&self.broker, &place, &self.settings, now + runner.clock_lead)
            } {
                Ok(()) | Err(Failure::Restart(_)) => {}
                Err(Failure::Rebuild(_)) => runner.disk = Arc::default(),
                Err(Failure::Fatal(cause)) => return Err(format!("a worker stopped: {cause}")),
            }
        }
        Ok(())
    }

    fn break_something(&mut self) -> Option<&'static str> {
        let (partition, worker) =
            (self.random.random_range(0..self.partitions()), self.random.random_range(0..WORKERS));
        let (runners, mut broker) = (&mut self.runners[partition as usize], self.broker.borrow_mut());
        // Kafka keeps a tombstone for a day, which is longer than any restore.
        let is_restoring = runners.iter().any(|runner| matches!(runner.stage, Stage::Restoring(_)));
        let is_shared = runners.iter().all(|runner| runner.believes_it_owns);
        let runner = &mut runners[worker];
        Some(match self.random.random_range(0..15) {
            0 => {
                (runner.stage, runner.disk) =
                    (Stage::Down, runner.disk.after_losing(self.random.random_range(0..8)).into());
                "crash"
            }
            1 => {
                (runner.stage, runner.disk) = (Stage::Down, Arc::default());
                "lost disk"
            }
            2 => {
                *runner.disk.fault.lock().unwrap() = Some(StoreError::Unavailable("full".into()));
                "full disk"
            }
            3 => {
                *runner.disk.fault.lock().unwrap() = Some(StoreError::Corrupt("damaged".into()));
                "damaged disk"
            }
            4 if broker.answer_request(partition, Ending::Abort, Mishap::None) => "aborted commit",
            5 if broker.answer_request(partition, Ending::Commit, Mishap::LostAnswer) => "commit of unknown outcome",
            6 if !std::mem::replace(&mut runner.believes_it_owns, true) => "rebalance that leaves a zombie",
            7 if !is_restoring => {
                broker.compact(partition);
                "compaction"
            }
            // A zombie that is far behind would rightly refuse to go on.
            8 if !is_shared && !is_restoring => {
                broker.expire_readings(partition);
                "expiry"
            }
            9..12 if broker.answer_request(partition, Ending::Commit, Mishap::LostMarkers) => "lost markers",
            12.. if is_shared => {
                (runner.believes_it_owns, runner.stage) = (false, Stage::Down);
                "revocation"
            }
            _ => return None,
        })
    }

    fn check(&self, right: &BTreeMap<String, Money>) -> Result<(), String> {
        let (broker, mut lines) = (self.broker.borrow(), BTreeMap::new());
        for event in &broker.billed() {
            let (revision, amount) =
                lines.insert(event.line.clone(), (event.revision, event.amount)).unwrap_or_default();
            if (event.revision, event.amount) != (revision + 1, amount + event.delta) {
                return Err(format!("wrong revision: {} follows revision {revision}", event.id));
            }
        }
        let net: BTreeMap<_, _> = lines
            .into_iter()
            .map(|(line, (_, amount))| (line, amount))
            .filter(|(_, amount)| !amount.is_zero())
            .collect();
        let rejected = broker.visible(Topic::Rejected).count();
        match () {
            () if net != *right || net.is_empty() => Err(format!("wrong amounts: {net:?}, not {right:?}")),
            () if rejected != self.garbage => {
                Err(format!("wrong count of rejections: {}, not {}", rejected, self.garbage))
            }
            () => Ok(()),
        }
    }
}

impl Runner {
    /// A failure leaves it down.
    fn step(
        &mut self,
        broker: &Rc<RefCell<Broker>>,
        place: &Place,
        settings: &TaskSettings,
        now: meterflow_model::Time,
    ) -> Result<(), Failure> {
        self.stage = match std::mem::take(&mut self.stage) {
            Stage::Down => {
                let mut connection = Connection::new(broker.clone(), place.partition, self.disk.clone());
                let restore = Restore::begin(&mut connection, &*self.disk, place)?;
                Stage::Restoring((connection, restore).into())
            }
            Stage::Restoring(mut both) => match both.1.step(&mut both.0, &*self.disk)? {
                true => {
                    repair::send_owed(&mut both.0, &*self.disk)?;
                    let task = Task::open(both.0, self.disk.clone(), both.1, place.clone(), settings.clone(), now)?;
                    Stage::Running(task.into())
                }
                false => Stage::Restoring(both),
            },
            Stage::Running(mut task) => task.step(&|| now, &mut ()).map(|()| Stage::Running(task))?,
        };
        Ok(())
    }
}

//! The worker process: a member of the consumer group, which starts and stops partitions as they are handed out.
//!
//! The member subscribes to the readings alone and fetches nothing. Whoever has a partition of the readings has that
//! partition of every topic, so the three can never part, whatever the assignor.

use crate::kafka::{Kafka, Probe, Quiet};
use crate::metrics::{Metrics, Watched};
use crate::partition::{self, Handle};
use crate::position::Place;
use crate::task::TaskSettings;
use crate::topic_watch::{CHECK_EVERY, TopicWatch};
use crate::topics::Topic;
use anyhow::{Context, Result, bail};
use meterflow_codec::Encoder;
use meterflow_console::Access;
use meterflow_store::Memory;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::types::RDKafkaRespErr;
use rdkafka::{ClientContext, Offset, TopicPartitionList};
use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub struct Settings {
    pub kafka: Kafka,
    pub state: PathBuf,
    pub listen: SocketAddr,
    pub access: Access,
    /// Where other workers reach this one, if not at `listen`.
    pub advertise: Option<String>,
    pub watched: Watched,
    /// The static member's name. If absent, one is made up and kept in the state folder.
    pub instance_id: Option<String>,
    pub memory_bytes: usize,
    pub encoder: Encoder,
    pub task: TaskSettings,
}

/// What the group, the partitions and the HTTP server have in common.
pub(crate) struct Shared {
    pub settings: Settings,
    pub probe: Arc<Probe>,
    pub memory: Memory,
    pub metrics: Metrics,
    /// Where other workers reach this one.
    pub address: String,
    pub partition_count: OnceLock<i32>,
    pub has_joined: AtomicBool,
    /// Whether the brokers answered when they were last asked.
    pub connected: AtomicBool,
    partitions: Mutex<BTreeMap<i32, Arc<Handle>>>,
    fatal: OnceLock<String>,
}

impl Shared {
    pub fn partitions(&self) -> MutexGuard<'_, BTreeMap<i32, Arc<Handle>>> {
        self.partitions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn fail(&self, cause: String) {
        self.fatal.get_or_init(|| cause);
    }

    /// An eighth of the budget is for readings that wait for their blocks, shared as if all partitions were here.
    pub fn task_settings(&self, partitions: i32) -> TaskSettings {
        let mut settings = self.settings.task.clone();
        settings.engine.tail_bytes = self.settings.memory_bytes / 8 / partitions.max(1) as usize;
        settings
    }
}

/// Runs until `stop` is set, or until going on would be guessing.
pub fn run(settings: Settings, stop: &AtomicBool) -> Result<()> {
    std::fs::create_dir_all(&settings.state)
        .with_context(|| format!("cannot create the state folder {}", settings.state.display()))?;
    let (_lock, instance_id) = claim(&settings.state)?;
    let instance_id = settings.instance_id.clone().unwrap_or(instance_id);
    let listener = settings.access.bind(settings.listen)?;
    let bound = listener.local_addr()?;
    let host = std::fs::read_to_string("/proc/sys/kernel/hostname").ok().filter(|_| bound.ip().is_unspecified());
    let address = settings
        .advertise
        .clone()
        .or(host.map(|host| format!("{}:{}", host.trim(), bound.port())))
        .unwrap_or(bound.to_string());
    let shared = Arc::new(Shared {
        probe: Arc::new(settings.kafka.probe()?),
        memory: Memory::new(settings.memory_bytes / 64, 4 << 20),
        metrics: Metrics::new(settings.watched.clone())?,
        partition_count: OnceLock::new(),
        address,
        has_joined: AtomicBool::new(false),
        connected: AtomicBool::new(false),
        partitions: Mutex::default(),
        fatal: OnceLock::new(),
        settings,
    });
    crate::http::serve(listener, shared.clone())?;
    tracing::info!("listening on http://{bound}");

    let layout = loop {
        match shared.probe.layout_within(Duration::from_secs(2)) {
            _ if stop.load(Ordering::Relaxed) => return Ok(()),
            Ok(layout) => break layout,
            Err(error) => tracing::warn!("waiting for the brokers: {error}"),
        }
    };
    let place = Place {
        cluster: shared.probe.cluster_id()?,
        prefix: shared.settings.kafka.prefix.clone(),
        partition: 0,
        partitions: layout.common()?,
    };
    watch_topics(&shared)?;
    shared.partition_count.get_or_init(|| place.partitions);
    // A coordinator that has just taken over can fence a member that has no twin, so only a repeat proves one.
    let mut fenced: Vec<Instant> = Vec::new();
    while let Some(reason) = be_member(&shared, &place, &instance_id, stop)? {
        fenced.retain(|time| time.elapsed() < Duration::from_secs(60));
        fenced.push(Instant::now());
        if fenced.len() >= 3 {
            bail!("another worker seems to have the --instance-id {instance_id}: {reason}");
        }
        tracing::warn!("joining the consumer group again: {reason}");
    }
    shared.fatal.get().map_or(Ok(()), |cause| bail!("{cause}"))
}

/// The first check comes before any partition is taken. Later ones must not hold up the group, so they have a thread.
fn watch_topics(shared: &Arc<Shared>) -> Result<()> {
    let mut watch = TopicWatch::default();
    watch.check(&shared.probe)?;
    let shared = shared.clone();
    std::thread::Builder::new().name("topics".into()).spawn(move || {
        while shared.fatal.get().is_none() {
            std::thread::sleep(CHECK_EVERY);
            watch.check(&shared.probe).unwrap_or_else(|error| shared.fail(error.to_string()));
        }
    })?;
    Ok(())
}

/// Returns the reason, if it was the group that ended the membership.
fn be_member(shared: &Arc<Shared>, place: &Place, instance_id: &str, stop: &AtomicBool) -> Result<Option<String>> {
    let member =
        Member { quiet: Quiet::default(), shared: shared.clone(), place: place.clone(), threads: Mutex::default() };
    let defaults = [("session.timeout.ms", "10000"), ("heartbeat.interval.ms", "1000")];
    let fixed = [("group.instance.id", instance_id), ("partition.assignment.strategy", "cooperative-sticky")];
    let consumer = shared.settings.kafka.consumer(&defaults, &fixed, member)?;
    consumer.subscribe(&[&shared.settings.kafka.topic(Topic::Readings)])?;
    let expelled = attend(&consumer, stop);

    shared.has_joined.store(false, Ordering::Relaxed);
    consumer.context().give_up(None);
    // Leaving waits for the brokers. A static member has nothing to tell them, so it need not wait long.
    let leaving = std::thread::spawn(move || drop(consumer));
    let asked = Instant::now();
    while !leaving.is_finished() && asked.elapsed() < Duration::from_secs(2) {
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(expelled)
}

fn attend(consumer: &BaseConsumer<Member>, stop: &AtomicBool) -> Option<String> {
    let Member { shared, place, .. } = &**consumer.context();
    let mut checked: Option<Instant> = None;
    while !stop.load(Ordering::Relaxed) && shared.fatal.get().is_none() {
        match consumer.poll(Duration::from_millis(50)) {
            Some(Err(KafkaError::MessageConsumption(RDKafkaErrorCode::GroupAuthorizationFailed))) => {
                shared.fail(format!("access to the consumer group {} is denied", shared.settings.kafka.group()));
            }
            Some(Err(_)) => {
                if let Some((_, reason)) = consumer.client().fatal_error() {
                    return Some(reason);
                }
            }
            _ => {}
        }
        if checked.is_none_or(|checked| checked.elapsed() > Duration::from_secs(5)) {
            shared.probe.tend();
            let layout = shared.probe.layout_within(Duration::from_secs(2));
            shared.connected.store(layout.is_ok(), Ordering::Relaxed);
            let counts = layout.iter().flat_map(|layout| &layout.partitions);
            // A broker that has just started may know of fewer partitions than there are, but never of more.
            for (topic, count) in
                counts.filter(|(topic, count)| **count > if **topic == Topic::Reference { 1 } else { place.partitions })
            {
                shared.fail(format!("the partition count of {}.{topic} has changed to {count}. See \"More partitions\" in docs/operating.md", place.prefix));
            }
            checked = Some(Instant::now());
        }
    }
    None
}

/// Locks the state folder, and returns the name that its worker goes by.
fn claim(state: &Path) -> Result<(std::fs::File, String)> {
    use std::io::{Read, Write};
    let path = state.join("instance");
    let mut file = std::fs::File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(&path)
        .with_context(|| format!("cannot open {}", path.display()))?;
    file.try_lock().with_context(|| format!("another worker is using the state folder {}", state.display()))?;
    let mut name = String::new();
    if file.read_to_string(&mut name).is_err() || !name.starts_with("worker-") {
        name =
            format!("worker-{:016x}", std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), crate::now()));
        file.set_len(0)
            .and_then(|()| file.write_all(name.as_bytes()))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok((file, name))
}

struct Member {
    quiet: Quiet,
    shared: Arc<Shared>,
    place: Place,
    threads: Mutex<BTreeMap<i32, JoinHandle<()>>>,
}

impl Member {
    fn take(&self, partitions: &[i32]) {
        for &partition in partitions.iter().filter(|partition| **partition < self.place.partitions) {
            match partition::spawn(self.shared.clone(), Place { partition, ..self.place.clone() }) {
                Ok((handle, thread)) => {
                    self.shared.partitions().insert(partition, handle);
                    self.threads.lock().unwrap_or_else(PoisonError::into_inner).insert(partition, thread);
                }
                Err(error) => self.shared.fail(format!("cannot start partition {partition}: {error}")),
            }
        }
    }

    /// Waits for their last commits. `None` is all of them.
    fn give_up(&self, partitions: Option<&[i32]>) {
        let mut leaving = Vec::new();
        self.shared.partitions().retain(|partition, handle| {
            let stays = partitions.is_some_and(|partitions| !partitions.contains(partition));
            if !stays {
                handle.stop();
                leaving.push(*partition);
            }
            stays
        });
        let mut threads = self.threads.lock().unwrap_or_else(PoisonError::into_inner);
        for thread in leaving.iter().filter_map(|partition| threads.remove(partition)) {
            thread.join().unwrap_or_default();
        }
    }
}

impl ClientContext for Member {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        self.quiet.log(level, facility, message);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.quiet.error(error, reason);
    }
}

impl ConsumerContext for Member {
    fn rebalance(&self, consumer: &BaseConsumer<Self>, event: RDKafkaRespErr, list: &mut TopicPartitionList) {
        let partitions: Vec<i32> = list.elements().iter().map(|element| element.partition()).collect();
        let is_assignment = event == RDKafkaRespErr::RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS;
        if !partitions.is_empty() {
            tracing::info!("{} partitions {partitions:?}", if is_assignment { "taking" } else { "giving up" });
            self.shared.metrics.rebalanced();
        }
        // A member that has lost its place must say so at once: its last commits may never end.
        let is_lost = !is_assignment && consumer.assignment_lost();
        if !is_lost {
            self.give_up(Some(&partitions));
        }
        let answered = if is_assignment {
            self.take(&partitions);
            self.shared.has_joined.store(true, Ordering::Relaxed);
            list.set_all_offsets(Offset::End)
                .and_then(|()| consumer.incremental_assign(list))
                .and_then(|()| consumer.pause(list))
        } else {
            consumer.incremental_unassign(list)
        };
        if is_lost {
            self.give_up(Some(&partitions));
        }
        answered.unwrap_or_else(|error| tracing::warn!("the rebalance did not go through: {error}"));
    }
}

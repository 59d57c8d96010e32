//! One partition's view of Kafka: a consumer of its own, and a thread that commits while the task runs on.

use super::backlog::{Backlog, Fetched};
use super::commit::Committer;
use super::commit_thread::CommitThread;
use super::own::Own;
use super::read::header;
use super::sender::{Sender, TRANSACTION_TIMEOUT};
use super::{PATIENCE, Probe, Quiet, assign, restart};
use crate::log::{Committed, Failure, Log, Record, Sink, Transaction};
use crate::position::Place;
use crate::repair;
use crate::topics::Topic;
use meterflow_codec::{Encoder, SCHEMA_ID_HEADER};
use meterflow_engine::Store;
use rdkafka::consumer::Consumer;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode};
use rdkafka::message::BorrowedMessage;
use rdkafka::{Message, Offset};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A partition that makes no progress for so long holds up the others' close no further. Its forwards are then late data.
const PEER_PATIENCE: Duration = Duration::from_secs(60);

pub struct PartitionLog {
    probe: Arc<Probe>,
    place: Place,
    backlog: Backlog<Quiet>,
    reading: Vec<(String, Topic)>,
    encoder: Encoder,
    address: String,
    /// It is dropped before the commit thread's share, so that only that thread waits for the producer to close.
    sender: Option<Arc<Sender>>,
    committer: Option<CommitThread>,
    peers: Option<Peers>,
}

struct Peers {
    ends: Vec<[i64; 2]>,
    behind: i64,
    last_progress: Instant,
}

impl PartitionLog {
    pub fn new(probe: Arc<Probe>, place: Place, encoder: Encoder, address: String) -> Result<Self, Failure> {
        // Each fetched record costs librdkafka about 300 bytes beside its own, so the queue is bounded by count too.
        let bounded = [
            ("queued.min.messages", "10000"),
            ("queued.max.messages.kbytes", "16384"),
            ("max.partition.fetch.bytes", "524288"),
        ];
        let consumer = probe.kafka.consumer(&bounded, &[("auto.offset.reset", "error")], Quiet::outside_the_group());
        let consumer = consumer.map_err(|error| Failure::Fatal(error.to_string()))?;
        let backlog = Backlog::new(consumer).ok_or_else(|| Failure::Fatal("the consumer has no group".into()))?;
        Ok(Self {
            probe,
            place,
            backlog,
            reading: Vec::new(),
            encoder,
            address,
            sender: None,
            committer: None,
            peers: None,
        })
    }

    /// Sends the outputs of a hanging transaction again. It comes between the restore and the first commit.
    pub fn send_owed(&self, store: &dyn Store) -> Result<(), Failure> {
        self.sender.iter().try_for_each(|sender| repair::send_owed(&mut self.own().for_repair(sender), store))
    }

    fn own(&self) -> Own {
        Own { probe: self.probe.clone(), partition: self.place.partition }
    }

    fn fenced(&mut self) -> Result<&mut CommitThread, Failure> {
        self.committer.as_mut().ok_or_else(|| Failure::Restart("the partition has no producer yet".into()))
    }

    fn here(&self, topic: Topic) -> (Topic, i32) {
        (topic, topic.partition_for(self.place.partition))
    }
}

impl Log for PartitionLog {
    fn fence(&mut self) -> Result<(), Failure> {
        let group =
            self.backlog.consumer.group_metadata().ok_or_else(|| Failure::Fatal("the consumer has no group".into()))?;
        let mut committer =
            Committer::fence(self.own(), group, self.encoder.clone(), self.address.clone()).map_err(restart)?;
        repair::end_hanging(&mut self.own().for_repair(&committer.sender))?;
        self.sender = Some(committer.sender.clone());
        // By then the broker has aborted the transaction anyway.
        let patience = TRANSACTION_TIMEOUT + Duration::from_secs(2);
        let thread =
            CommitThread::spawn(self.place.partition, patience, move |transaction| committer.commit(transaction));
        self.committer = Some(thread.map_err(restart)?);
        Ok(())
    }

    fn bounds(&mut self, topic: Topic) -> Result<Range<i64>, Failure> {
        self.probe.held(topic, topic.partition_for(self.place.partition), PATIENCE / 3).map_err(restart)
    }

    fn input_ends(&mut self) -> Option<[i64; 3]> {
        self.probe
            .offsets(Offset::End, &Topic::INPUTS.map(|topic| self.here(topic)), Duration::from_secs(1))
            .ok()?
            .try_into()
            .ok()
    }

    fn read_from(&mut self, starts: &[(Topic, i64)]) -> Result<(), Failure> {
        self.backlog.clear();
        let kafka = &self.probe.kafka;
        self.reading = starts.iter().map(|(topic, _)| (kafka.topic(*topic), *topic)).collect();
        let starts = starts.iter().map(|(topic, offset)| (*topic, self.here(*topic).1, Offset::Offset(*offset)));
        assign(&self.backlog.consumer, &kafka.list(starts)).map_err(restart)
    }

    fn poll(&mut self, wait: Duration, most: usize, sink: &mut Sink<'_>) -> Result<usize, Failure> {
        if most == 0 {
            std::thread::sleep(wait);
            return Ok(0);
        }
        let (reading, mut count) = (&self.reading, 0);
        let mut pass = |fetched: KafkaResult<Fetched<'_>>| match fetched {
            Ok(Fetched { topic, offset, timestamp, key, value, schema_id }) => {
                match reading.iter().find(|(known, _)| known.as_bytes() == topic) {
                    Some((_, topic)) => {
                        count += 1;
                        sink(Record { topic: *topic, offset, timestamp, key, value, schema_id })
                    }
                    None => Ok(ControlFlow::Continue(())),
                }
            }
            Err(error) if passes(&error) => Ok(ControlFlow::Break(())),
            Err(error) => Err(restart(error)),
        };
        // The crate's own poll does the waiting, and hands logs and connection errors to our context.
        if self.backlog.is_empty() {
            let flow = match self.backlog.consumer.poll(wait) {
                None => return Ok(0),
                Some(Ok(message)) => pass(Ok(fetched(&message)))?,
                Some(Err(error)) => pass(Err(error))?,
            };
            if flow.is_break() {
                return Ok(count);
            }
            self.backlog.refill(most - 1);
        }
        while self.backlog.take(&mut pass).transpose()? == Some(ControlFlow::Continue(())) {}
        Ok(count)
    }

    fn positions(&mut self) -> Vec<(Topic, i64)> {
        let (true, Ok(list)) = (self.backlog.is_empty(), self.backlog.consumer.position()) else { return Vec::new() };
        let position = |(name, topic): &(String, Topic)| match list.find_partition(name, self.here(*topic).1)?.offset()
        {
            Offset::Offset(offset) => Some((*topic, offset)),
            _ => None,
        };
        self.reading.iter().filter_map(position).collect()
    }

    fn peers_have_forwarded(&mut self) -> bool {
        let Place { partition, partitions, .. } = self.place;
        let begin = || {
            Some(Peers {
                ends: self.probe.point_input_ends(partitions).ok()?,
                behind: i64::MAX,
                last_progress: Instant::now(),
            })
        };
        let Some(mut peers) = self.peers.take().or_else(begin) else { return false };
        if let Ok(progress) = self.probe.progress(partitions) {
            let others = peers.ends.iter().zip(&progress).zip(0..).filter(|(_, other)| *other != partition);
            let behind = others
                .flat_map(|((ends, done), _)| ends.iter().zip(done.offsets).map(|(end, next)| (end - next).max(0)))
                .sum();
            if behind < peers.behind {
                (peers.behind, peers.last_progress) = (behind, Instant::now());
            }
            if behind == 0 || peers.last_progress.elapsed() > PEER_PATIENCE {
                return true;
            }
        }
        self.peers = Some(peers);
        false
    }

    fn commit(&mut self, transaction: Transaction) -> Result<(), Failure> {
        self.fenced()?.begin(transaction).map_err(restart)
    }

    fn committed(&mut self, wait: Duration) -> Result<Option<Committed>, Failure> {
        self.fenced()?.outcome(wait).map_err(restart)
    }
}

/// librdkafka reconnects by itself after these, and loses no record.
fn passes(error: &KafkaError) -> bool {
    use RDKafkaErrorCode::*;
    matches!(
        error,
        KafkaError::MessageConsumption(
            BrokerTransportFailure | AllBrokersDown | Resolve | OperationTimedOut | Authentication | SSL
        )
    )
}

fn fetched<'a>(message: &'a BorrowedMessage<'_>) -> Fetched<'a> {
    Fetched {
        topic: message.topic().as_bytes(),
        offset: message.offset(),
        timestamp: message.timestamp().to_millis().unwrap_or(0).max(0),
        key: message.key(),
        value: message.payload(),
        schema_id: message.payload().and(header(message.headers(), SCHEMA_ID_HEADER)),
    }
}

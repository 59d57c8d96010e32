//! Puts a partition's consumer, its producer and the thread that commits together as a [`Log`].

use super::commit_thread::CommitThread;
use super::committer::Committer;
use super::consumer::PartitionConsumer;
use super::peers::PeerWait;
use super::producer::PartitionProducer;
use super::repair_log::KafkaRepairLog;
use crate::kafka::cluster::Cluster;
use crate::kafka::config::REQUEST_TIMEOUT;
use crate::kafka::sender::TRANSACTION_TIMEOUT;
use crate::task::{Committed, Failure, Log, PartitionIdentity, Sink, Transaction, repair};
use crate::topics::{Offset, Topic, TopicPartition};
use meterflow_codec::Encoder;
use meterflow_engine::Store;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// By then the broker has aborted the transaction anyway.
const COMMIT_TIMEOUT: Duration = TRANSACTION_TIMEOUT.saturating_add(Duration::from_secs(2));
/// Short, as the task does nothing else meanwhile, and can ask again.
const INPUT_ENDS_TIMEOUT: Duration = Duration::from_secs(1);

pub struct PartitionLog {
    cluster: Arc<Cluster>,
    identity: PartitionIdentity,
    consumer: PartitionConsumer,
    encoder: Encoder,
    /// Where this worker serves HTTP.
    address: String,
    /// `None` until the fence.
    writer: Option<Writer>,
    peer_wait: Option<PeerWait>,
}

/// Closing a producer can block, which must not hold up the partition's thread. So this share of it comes first and is
/// dropped first, and the commit thread's is the last.
struct Writer {
    producer: Arc<PartitionProducer>,
    commit_thread: CommitThread,
}

impl PartitionLog {
    pub fn new(
        cluster: Arc<Cluster>,
        identity: PartitionIdentity,
        encoder: Encoder,
        address: String,
    ) -> Result<Self, Failure> {
        let consumer = PartitionConsumer::new(&cluster.kafka)?;
        Ok(Self { cluster, identity, consumer, encoder, address, writer: None, peer_wait: None })
    }

    /// Sends the outputs of a hanging transaction again. It comes between the restore and the first commit.
    pub fn send_owed(&mut self, store: &dyn Store) -> Result<(), Failure> {
        repair::send_owed(&mut KafkaRepairLog::new(&self.writer()?.producer), store)
    }

    fn writer(&mut self) -> Result<&mut Writer, Failure> {
        self.writer.as_mut().ok_or_else(|| Failure::Restart("the partition has no producer yet".into()))
    }

    fn partition_of(&self, topic: Topic) -> TopicPartition {
        topic.at(topic.partition_for(self.identity.partition))
    }
}

impl Log for PartitionLog {
    fn fence(&mut self) -> Result<(), Failure> {
        let partition = self.identity.partition;
        let group = self.consumer.group_metadata()?;
        let producer = Arc::new(PartitionProducer::fence(self.cluster.clone(), partition).map_err(Failure::restart)?);
        repair::end_hanging(&mut KafkaRepairLog::new(&producer))?;

        let mut committer = Committer::new(producer.clone(), group, self.encoder.clone(), self.address.clone());
        let commit = move |transaction| committer.commit(&transaction);
        let commit_thread = CommitThread::spawn(partition, COMMIT_TIMEOUT, commit).map_err(Failure::restart)?;
        self.writer = Some(Writer { producer, commit_thread });
        Ok(())
    }

    fn bounds(&mut self, topic: Topic) -> Result<Range<Offset>, Failure> {
        self.cluster.partition_bounds(self.partition_of(topic), REQUEST_TIMEOUT / 3).map_err(Failure::restart)
    }

    fn input_ends(&mut self) -> Option<[Offset; 3]> {
        let inputs = Topic::INPUTS.map(|topic| self.partition_of(topic));
        let ends = self.cluster.ends(&inputs, INPUT_ENDS_TIMEOUT).ok()?;
        Some(std::array::from_fn(|input| ends[input]))
    }

    fn read_from(&mut self, starts: &[(Topic, Offset)]) -> Result<(), Failure> {
        let starts: Vec<_> = starts.iter().map(|(topic, offset)| (self.partition_of(*topic), *offset)).collect();
        self.consumer.read_from(&self.cluster.kafka, &starts).map_err(Failure::restart)
    }

    fn poll(&mut self, wait: Duration, most: usize, sink: &mut Sink<'_>) -> Result<usize, Failure> {
        self.consumer.poll(wait, most, sink)
    }

    fn positions(&mut self) -> Vec<(Topic, Offset)> {
        self.consumer.positions()
    }

    fn peers_have_forwarded(&mut self) -> bool {
        // While the brokers do not answer, the wait cannot begin, and the task asks again.
        if self.peer_wait.is_none() {
            self.peer_wait = PeerWait::begin(&self.cluster, &self.identity).ok();
        }
        let is_over = self.peer_wait.as_mut().is_some_and(|wait| wait.is_over(&self.cluster, &self.identity));
        if is_over {
            self.peer_wait = None;
        }
        is_over
    }

    fn commit(&mut self, transaction: Transaction) -> Result<(), Failure> {
        self.writer()?.commit_thread.begin(transaction).map_err(Failure::restart)
    }

    fn committed(&mut self, wait: Duration) -> Result<Option<Committed>, Failure> {
        self.writer()?.commit_thread.outcome(wait).map_err(Failure::restart)
    }
}

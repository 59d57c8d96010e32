//! Sends each input to its topic, and there to its point's home.

use super::outage::OutageWatch;
use super::patience::Patience;
use crate::kafka::cluster::Cluster;
use crate::kafka::layout::Layout;
use crate::kafka::sender::{Receipt, Sender};
use crate::topics::{Offset, Topic, home};
use anyhow::{Context, Result};
use meterflow_codec::Encoder;
use meterflow_model::Input;
use std::borrow::Cow;
use std::sync::Arc;

pub struct Publisher {
    sender: Arc<Sender>,
    layout: Layout,
    encoder: Encoder,
    /// Each input is encoded into this, which spares an allocation.
    value: Vec<u8>,
    patience: Patience,
    _outage_watch: OutageWatch,
}

impl Publisher {
    pub fn new(cluster: &Cluster, encoder: Encoder) -> Result<Self> {
        Self::with_patience(cluster, encoder, Patience::default())
    }

    pub fn with_patience(cluster: &Cluster, encoder: Encoder, patience: Patience) -> Result<Self> {
        let layout = cluster.connect()?;
        let timeout = patience.message_timeout_millis().to_string();
        let defaults = [("linger.ms", "10"), ("message.timeout.ms", &timeout)];
        let sender = Arc::new(Sender::new(&cluster.kafka, &defaults)?);
        let outage_watch = OutageWatch::start(sender.clone(), patience.stop.clone())?;
        Ok(Self { sender, layout, encoder, value: Vec::new(), patience, _outage_watch: outage_watch })
    }

    #[inline]
    pub fn send(&mut self, input: &Input<'_>) -> Result<()> {
        self.enqueue(input, Receipt::NotWanted)
    }

    /// Sends one input, waits for it and all before it, and returns its offset.
    pub fn send_and_wait(&mut self, input: &Input<'_>) -> Result<Offset> {
        self.enqueue(input, Receipt::Wanted)?;
        let delivery = self.sender.flush()?.context("the record was not delivered")?;
        Ok(delivery.offset)
    }

    /// Waits until the brokers have everything.
    pub fn flush(&mut self) -> Result<()> {
        self.sender.flush()?;
        Ok(())
    }

    /// Whether the brokers showed it any of the topics.
    pub fn has_topics(&self) -> bool {
        !self.layout.partitions.is_empty()
    }

    /// How many records the brokers have confirmed.
    pub fn delivered(&self) -> u64 {
        self.sender.delivered()
    }

    #[inline]
    fn enqueue(&mut self, input: &Input<'_>, receipt: Receipt) -> Result<()> {
        if let Err(error) = self.encoder.input(input, &mut self.value) {
            self.patience.await_registry(error, || self.encoder.input(input, &mut self.value))?;
        }
        let topic = Topic::of(input);
        let key = record_key(input);
        let partition = topic.partition_for(home(&key, self.layout.of(topic)?));
        self.sender.send(topic.at(partition), Some(key.as_bytes()), Some(&self.value), receipt)
    }
}

/// An input's point, or the fact's own key if it is of no point.
#[inline]
fn record_key<'a>(input: &'a Input<'_>) -> Cow<'a, str> {
    match input {
        Input::Reading(reading) => Cow::Borrowed(&reading.point),
        Input::Fact(fact) => match fact.key.point.as_deref() {
            Some(point) => Cow::Borrowed(point),
            None => Cow::Owned(fact.key.to_string()),
        },
    }
}

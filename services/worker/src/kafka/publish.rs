//! Sends readings and facts to their topics.

use super::Probe;
use super::outage::Watch;
use super::sender::Sender;
use crate::topics::{Topic, home};
use anyhow::{Context, Result};
use meterflow_codec::{DecodeError, Encoder};
use meterflow_model::Input;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How a publisher waits for brokers or a registry that are away.
#[derive(Clone)]
pub struct Patience {
    /// `None` is for ever.
    pub limit: Option<Duration>,
    /// Whoever sets this ends the wait after a few more seconds. The publisher sets it when it has failed.
    pub stop: Arc<AtomicBool>,
}

impl Default for Patience {
    fn default() -> Self {
        Self { limit: Some(Duration::from_secs(30)), stop: Arc::default() }
    }
}

pub struct Publisher {
    sender: Arc<Sender>,
    layout: super::Layout,
    encoder: Encoder,
    value: Vec<u8>,
    patience: Patience,
    _watch: Watch,
}

impl Publisher {
    pub fn new(probe: &Probe, encoder: Encoder) -> Result<Self> {
        Self::with_patience(probe, encoder, Patience::default())
    }

    pub fn with_patience(probe: &Probe, encoder: Encoder, patience: Patience) -> Result<Self> {
        let layout = probe.connect()?;
        // To librdkafka, 0 is for ever.
        let timeout = patience.limit.map_or(0, |limit| limit.as_millis().min(i32::MAX as u128)).to_string();
        let defaults = [("linger.ms", "10"), ("message.timeout.ms", &timeout)];
        let sender = Arc::new(Sender::new(&probe.kafka, &defaults, &[])?);
        let watch = Watch::start(sender.clone(), patience.stop.clone())?;
        Ok(Self { sender, layout, encoder, value: Vec::new(), patience, _watch: watch })
    }

    #[inline]
    pub fn send(&mut self, input: &Input<'_>) -> Result<()> {
        self.send_marked(input, false)
    }

    /// Sends one input, waits for it and all before it, and returns its offset.
    pub fn send_and_wait(&mut self, input: &Input<'_>) -> Result<i64> {
        self.send_marked(input, true)?;
        Ok(self.sender.flush()?.context("the record was not delivered")?.changelog_offset)
    }

    #[inline]
    fn send_marked(&mut self, input: &Input<'_>, marked: bool) -> Result<()> {
        let topic = Topic::of(input);
        if let Err(error) = self.encoder.input(input, &mut self.value) {
            self.patience.wait_for_registry(error, || self.encoder.input(input, &mut self.value))?;
        }
        let key: std::borrow::Cow<'_, str> = match (input.point(), input) {
            (None, Input::Fact(fact)) => fact.key.to_string().into(),
            (point, _) => point.unwrap_or_default().into(),
        };
        let partition = topic.partition_for(home(&key, self.layout.of(topic)?));
        self.sender.send((topic, Some(partition)), Some(key.as_bytes()), Some(&self.value), marked)
    }

    /// Whether the brokers showed it any of the topics.
    pub fn has_topics(&self) -> bool {
        !self.layout.partitions.is_empty()
    }

    /// How many records the brokers have confirmed.
    pub fn delivered(&self) -> u64 {
        self.sender.delivered()
    }

    /// Waits until the brokers have everything.
    pub fn flush(&mut self) -> Result<()> {
        self.sender.flush().map(drop)
    }
}

impl Patience {
    /// Whether a wait that began then should go on.
    pub fn goes_on(&self, since: Instant) -> bool {
        self.limit.is_none_or(|limit| since.elapsed() < limit) && !self.stop.load(Ordering::Relaxed)
    }

    /// Tries again for as long as the error is one that passes.
    #[cold]
    fn wait_for_registry(
        &self,
        mut error: DecodeError,
        mut attempt: impl FnMut() -> Result<(), DecodeError>,
    ) -> Result<(), DecodeError> {
        let since = Instant::now();
        let mut told: Option<Instant> = None;
        while let DecodeError::Unavailable(cause) = &error
            && self.goes_on(since)
        {
            if told.is_none_or(|told| told.elapsed() > super::outage::TELL_EVERY) {
                tracing::warn!("waiting for {cause}");
                told = Some(Instant::now());
            }
            std::thread::sleep((since.elapsed() / 2).clamp(Duration::from_millis(100), Duration::from_secs(2)));
            match attempt() {
                Ok(()) => {
                    tracing::info!("the schema registry answers again");
                    return Ok(());
                }
                Err(next) => error = next,
            }
        }
        Err(error)
    }
}

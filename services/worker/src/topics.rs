//! The topics, their partitions, and which of those is a point's home.

pub use meterflow_model::home;
use meterflow_model::{Input, words};
use serde::{Deserialize, Serialize};
use std::ops::{Index, IndexMut};

/// The number of a record within its partition.
pub type Offset = i64;

words! {
    Topic {
        Readings = "readings",
        Facts = "facts",
        Reference = "reference",
        Billing = "billing",
        Measurements = "measurements",
        Signals = "signals",
        Rejected = "rejected",
        Changelog = "changelog",
    }
}

// Public arrays such as `Progress::offsets` are indexed with `topic as usize`, and are stored in that order.
const _: () = assert!(Topic::Readings as usize == 0 && Topic::Facts as usize == 1 && Topic::Reference as usize == 2);

impl Topic {
    pub const INPUTS: [Self; 3] = [Self::Readings, Self::Facts, Self::Reference];
    pub const OUTPUTS: [Self; 4] = [Self::Billing, Self::Measurements, Self::Signals, Self::Rejected];

    /// The topic that an input belongs on.
    pub fn of(input: &Input<'_>) -> Self {
        match input {
            Input::Reading(_) => Self::Readings,
            Input::Fact(fact) if fact.key.point.is_some() => Self::Facts,
            Input::Fact(_) => Self::Reference,
        }
    }

    /// Which partition of this topic the task of `partition` uses.
    ///
    /// A close must come after the tariffs that were sent before it, so the reference topic has only one.
    pub fn partition_for(self, partition: i32) -> i32 {
        if self == Self::Reference { 0 } else { partition }
    }

    /// How many partitions this topic has in an installation of `partitions`.
    pub(crate) fn partition_count(self, partitions: i32) -> i32 {
        if self == Self::Reference { 1 } else { partitions }
    }

    pub(crate) fn at(self, partition: i32) -> TopicPartition {
        TopicPartition { topic: self, partition }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct TopicPartition {
    pub topic: Topic,
    pub partition: i32,
}

/// One of the three topics that a task reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InputTopic {
    Readings,
    Facts,
    Reference,
}

impl InputTopic {
    pub const ALL: [Self; 3] = [Self::Readings, Self::Facts, Self::Reference];

    #[inline]
    pub fn of(topic: Topic) -> Option<Self> {
        match topic {
            Topic::Readings => Some(Self::Readings),
            Topic::Facts => Some(Self::Facts),
            Topic::Reference => Some(Self::Reference),
            _ => None,
        }
    }

    pub fn topic(self) -> Topic {
        match self {
            Self::Readings => Topic::Readings,
            Self::Facts => Topic::Facts,
            Self::Reference => Topic::Reference,
        }
    }
}

/// A value for each input topic. It is stored as an array, in the order of [`Topic::INPUTS`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[T; 3]", into = "[T; 3]", bound(serialize = "T: Serialize + Clone"))]
pub struct PerInput<T> {
    pub readings: T,
    pub facts: T,
    pub reference: T,
}

impl<T> PerInput<T> {
    pub fn from_fn(value_of: impl FnMut(InputTopic) -> T) -> Self {
        InputTopic::ALL.map(value_of).into()
    }
}

impl<T> From<[T; 3]> for PerInput<T> {
    fn from([readings, facts, reference]: [T; 3]) -> Self {
        Self { readings, facts, reference }
    }
}

impl<T> From<PerInput<T>> for [T; 3] {
    fn from(values: PerInput<T>) -> Self {
        [values.readings, values.facts, values.reference]
    }
}

impl<T> Index<InputTopic> for PerInput<T> {
    type Output = T;

    #[inline]
    fn index(&self, input: InputTopic) -> &T {
        match input {
            InputTopic::Readings => &self.readings,
            InputTopic::Facts => &self.facts,
            InputTopic::Reference => &self.reference,
        }
    }
}

impl<T> IndexMut<InputTopic> for PerInput<T> {
    #[inline]
    fn index_mut(&mut self, input: InputTopic) -> &mut T {
        match input {
            InputTopic::Readings => &mut self.readings,
            InputTopic::Facts => &mut self.facts,
            InputTopic::Reference => &mut self.reference,
        }
    }
}

//! A partition's answer, and its form as JSON. This is the only place where the API handles untyped JSON.

use crate::refusal::Refusal;
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use std::marker::PhantomData;

pub enum Answer<T> {
    Found(T),
    UnknownPoint,
}

impl<T: Serialize> Answer<T> {
    pub fn into_json(self) -> Value {
        match self {
            Self::Found(found) => json!(found),
            Self::UnknownPoint => Value::Null,
        }
    }
}

impl<T> Answer<Relayed<T>> {
    pub fn from_json(json: Value) -> Self {
        match json {
            Value::Null => Self::UnknownPoint,
            found => Self::Found(Relayed::new(found)),
        }
    }
}

/// A `T` as its partition wrote it. A route passes it on as it is, and decodes only what it has to look into.
///
/// During an upgrade the partition may be on another version, whose `T` has more fields or fewer. Decoding would drop
/// the first, and fail on the second.
pub struct Relayed<T> {
    json: Value,
    shape: PhantomData<T>,
}

impl<T> Relayed<T> {
    fn new(json: Value) -> Self {
        Self { json, shape: PhantomData }
    }
}

impl<T: DeserializeOwned> Relayed<T> {
    pub fn decode(self) -> Result<T, Refusal> {
        serde_json::from_value(self.json).map_err(Refusal::unavailable)
    }
}

impl<T> Relayed<Vec<T>> {
    pub fn into_items(self) -> Result<Vec<Relayed<T>>, Refusal> {
        let Value::Array(items) = self.json else { return Err(Refusal::unavailable("a partition sent no list")) };
        Ok(items.into_iter().map(Relayed::new).collect())
    }
}

impl<T> Serialize for Relayed<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}

//! Puts a query to the partition that holds a point, or to all of them.

use crate::backend::Backend;
use crate::partition::answer::{Answer, Relayed};
use crate::partition::query::Query;
use crate::refusal::Refusal;
use meterflow_model::home;
use meterflow_model::invalid::quoted;
use serde::de::DeserializeOwned;
use std::sync::Arc;

/// Its calls may block. In each, `T` is what `partition::lookup` gives for the query.
#[derive(Clone)]
pub struct Partitions(Arc<dyn Backend>);

impl Partitions {
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        Self(backend)
    }

    /// Asks the home of `point`, for a query about that point.
    pub fn ask_home<T>(&self, point: &str, query: &Query) -> Result<Relayed<T>, Refusal> {
        let partition = home(point, self.0.partitions()?);
        match self.ask(partition, query)? {
            Answer::Found(found) => Ok(found),
            Answer::UnknownPoint => Err(Refusal::not_found(format!("the point {} is unknown", quoted(point)))),
        }
    }

    /// Joins the lists of all partitions. If one does not answer, the whole is refused, since a part would mislead.
    pub fn ask_all<T: DeserializeOwned>(&self, query: &Query) -> Result<Vec<T>, Refusal> {
        let mut items = Vec::new();
        for partition in 0..self.0.partitions()? {
            if let Answer::Found(list) = self.ask::<Vec<T>>(partition, query)? {
                items.extend(list.decode()?);
            }
        }
        Ok(items)
    }

    fn ask<T>(&self, partition: i32, query: &Query) -> Result<Answer<Relayed<T>>, Refusal> {
        self.0.ask(partition, query).map(Answer::from_json)
    }
}

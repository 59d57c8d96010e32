//! Paths and names that a release made public, kept so that programs written against it still compile.

use crate::engine::Engine;
use crate::fleet::Activity;
use crate::query::PointStatus;
use crate::storage::StoreError;
use meterflow_model::Time;

pub use crate::ingest::ApplyError as Fault;
pub use crate::query::{Irregularity as Stretch, PointStatus as Standing};
pub use crate::storage::OnRecord as Visit;

impl Engine {
    #[doc(hidden)]
    pub fn work(&mut self, now: Time) -> Result<(), StoreError> {
        self.visit_next(now)
    }

    #[doc(hidden)]
    pub fn work_together(&mut self, threads: usize, now: Time) -> Result<(), StoreError> {
        self.visit_many(threads, now)
    }

    #[doc(hidden)]
    pub fn tidy(&mut self, idle: bool) -> Result<bool, StoreError> {
        self.checkpoint(if idle { Activity::Idle } else { Activity::Busy })
    }

    #[doc(hidden)]
    pub fn standing(&self, point: &str, now: Time) -> Option<PointStatus<'_>> {
        self.point_status(point, now)
    }

    #[doc(hidden)]
    pub fn standings(&self, now: Time) -> impl Iterator<Item = PointStatus<'_>> {
        self.point_statuses(now)
    }

    #[doc(hidden)]
    pub fn points_of(&self, customer: &str, whole: bool) -> Result<Vec<String>, StoreError> {
        if whole { self.points_of_customer(customer) } else { self.points_of_customers_starting_with(customer) }
    }
}

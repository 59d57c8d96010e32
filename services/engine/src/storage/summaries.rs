//! What is kept of sealed months, whose readings are dropped: a summary of each, and the setup that metered them.

use super::keys::Key;
use super::state::State;
use super::store::StoreError;
use meterflow_metering::{MonthUsage, Setup};
use meterflow_model::Month;

/// The summary of a month that is known to be sealed.
pub(crate) fn summary(state: &State, point: &str, month: Month) -> Result<MonthUsage, StoreError> {
    let key = Key::Summary { point, month };
    state.get_json(key)?.ok_or_else(|| key.unreadable())
}

pub(crate) fn put_summary(state: &mut State, point: &str, usage: &MonthUsage) -> Result<(), StoreError> {
    state.put_json(Key::Summary { point, month: usage.month }, usage)
}

pub(crate) fn sealed_setup(state: &State, point: &str) -> Result<Option<Setup>, StoreError> {
    state.get_json(Key::SealedSetup { point })
}

pub(crate) fn put_sealed_setup(state: &mut State, point: &str, setup: &Setup) -> Result<(), StoreError> {
    state.put_json(Key::SealedSetup { point }, setup)
}

//! The facts and readings that a state holds, as the inputs that give another engine the same.

use crate::fleet::Point;
use crate::storage::{State, StoreError, facts};
use meterflow_model::{Input, Reading};

pub(super) fn reference_inputs<E: From<StoreError>>(
    state: &State,
    on_input: &mut impl FnMut(&Input<'_>) -> Result<(), E>,
) -> Result<(), E> {
    for fact in facts::reference_facts(state)? {
        on_input(&Input::Fact(Box::new(fact)))?;
    }
    Ok(())
}

/// Its facts, and then the readings of each channel, the withdrawn ones too.
pub(super) fn point_inputs<E: From<StoreError>>(
    state: &State,
    point: &Point,
    on_input: &mut impl FnMut(&Input<'_>) -> Result<(), E>,
) -> Result<(), E> {
    for fact in point.load_facts(state)?.all() {
        on_input(&Input::Fact(Box::new(fact.clone())))?;
    }
    for channel in point.channels() {
        let series = point.readings(state, channel).load_all()?;
        for row in &series.rows {
            on_input(&Input::Reading(Reading {
                point: point.id().into(),
                channel: channel.name().into(),
                meter: series.serial(row).into(),
                sample: row.with_meter(()),
                partial: false,
            }))?;
        }
    }
    Ok(())
}

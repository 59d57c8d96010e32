//! Reads what the topics hold by now.

use anyhow::{Context, Result};
use meterflow_codec::Decoder;
use meterflow_model::events::BillingEvent;
use meterflow_worker::kafka::{Cluster, Message, ReadRange, read_topic};
use meterflow_worker::topics::Topic;
use std::ops::ControlFlow;

/// By partition.
pub fn end_offsets(cluster: &Cluster, topic: Topic) -> Result<Vec<i64>> {
    Ok(cluster.bounds(topic)?.iter().map(|offsets| offsets.end).collect())
}

/// Visits every committed record of a range that has an end.
pub fn read_each(
    cluster: &Cluster,
    topic: Topic,
    range: &ReadRange,
    mut visit: impl FnMut(&Message<'_>) -> Result<()>,
) -> Result<()> {
    read_topic(cluster, topic, range, |message| {
        if let Some(message) = message {
            visit(&message)?;
        }
        Ok(ControlFlow::Continue(()))
    })
}

/// Each line's revisions come in order, though its point has moved to another partition.
pub fn read_billing(decoder: &mut Decoder, cluster: &Cluster, visit: impl FnMut(BillingEvent)) -> Result<()> {
    read_billing_since(decoder, cluster, &[], visit)
}

/// The same from an offset of each partition on.
pub fn read_billing_since(
    decoder: &mut Decoder,
    cluster: &Cluster,
    starts: &[i64],
    mut visit: impl FnMut(BillingEvent),
) -> Result<()> {
    let ends = end_offsets(cluster, Topic::Billing)?;
    // A point only ever moves to a higher partition, so reading them one after another keeps its events in order.
    for (partition, end) in ends.iter().enumerate() {
        let mut only_this = vec![0; ends.len()];
        only_this[partition] = *end;
        read_each(cluster, Topic::Billing, &ReadRange::Below(only_this), |message| {
            let is_wanted = starts.get(partition).is_none_or(|start| message.offset >= *start);
            if is_wanted {
                let fault = || format!("offset {} of partition {partition} is no billing event", message.offset);
                visit(billing_event(decoder, message.value).with_context(fault)?);
            }
            Ok(())
        })?;
    }
    Ok(())
}

fn billing_event(decoder: &mut Decoder, record: &[u8]) -> Result<BillingEvent> {
    Ok(serde_json::from_value(decoder.json(record)?)?)
}

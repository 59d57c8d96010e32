//! Gives a fresh engine the input topics, as the workers took them.

use crate::cli::KafkaArgs;
use crate::local::Local;
use crate::output::progress;
use anyhow::{Context, Result};
use meterflow_codec::{DecodeError, rejected_from_json};
use meterflow_model::Input;
use meterflow_worker::kafka::{Probe, Span};
use meterflow_worker::topics::{Topic, home};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

/// `ends` are by `Topic::INPUTS` and partition.
pub fn replay(probe: &Probe, kafka: &KafkaArgs, ends: &[Vec<i64>; 3], local: &mut Local) -> Result<()> {
    let mut decoder = kafka.decoder()?;
    let mut rejected = BTreeMap::<Vec<u8>, BTreeSet<_>>::new();
    // What was too early or too old when it came would be taken now.
    probe.read(Topic::Rejected, &Span::ToTheEnd, |message| {
        if let Some(message) = message {
            let record =
                rejected_from_json(&decoder.json(message.value)?).context("the rejected topic holds something else")?;
            rejected.entry(record.original).or_default().insert((record.partition, record.offset));
        }
        Ok(ControlFlow::Continue(()))
    })?;
    let bar = progress("reading the input", ends.iter().flatten().sum::<i64>().unsigned_abs());
    for (topic, ends) in Topic::INPUTS.into_iter().zip(ends).rev() {
        // Of two values with one key, the later at the point's home stands. So if any were misplaced, the homes are read again.
        let mut any_misplaced = false;
        for homes_only in [false, true] {
            if homes_only && !any_misplaced {
                break;
            }
            probe.read(topic, &Span::Below(ends.clone()), |message| {
                let Some(message) = message else { return Ok(ControlFlow::Continue(())) };
                bar.inc(1);
                let mut apply = |input: &Input<'_>, bytes: &[u8]| {
                    let is_home = input.point().is_none_or(|point| home(point, ends.len() as i32) == message.partition);
                    any_misplaced |= !is_home;
                    let was_rejected = rejected
                        .get(bytes)
                        .is_some_and(|places| !is_home || places.contains(&(message.partition, message.offset)));
                    if was_rejected || (homes_only && !is_home) { Ok(()) } else { local.apply(input).map(drop) }
                };
                let applied = decoder.inputs(message.value, |parts| {
                    parts.iter().try_for_each(|(input, own)| {
                        input.as_ref().map_or(Ok(()), |input| apply(input, own.as_deref().unwrap_or(message.value)))
                    })
                });
                match applied {
                    Err(DecodeError::Invalid(_)) => {}
                    other => other??,
                }
                Ok(ControlFlow::Continue(()))
            })?;
        }
    }
    Ok(())
}

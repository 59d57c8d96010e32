//! What must hold during a run, and at its end.

use crate::broker::{Broker, Visibility};
use crate::disk::Disk;
use meterflow_engine::Store;
use meterflow_model::events::BillingEvent;
use meterflow_model::{Fixed, Money};
use meterflow_worker::topics::{Offset, Topic};
use std::collections::BTreeMap;

/// By line.
pub type Amounts = BTreeMap<String, Booked>;

/// An amount with its VAT rate and its mark. A change of any of them is a revision.
#[derive(Debug, Default, PartialEq)]
pub struct Booked {
    amount: Money,
    vat_percent: Option<Fixed>,
    provisional: bool,
}

impl Booked {
    pub fn of(event: &BillingEvent) -> Self {
        Self { amount: event.amount, vat_percent: event.vat_percent, provisional: event.provisional }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Violation {
    #[error("wrong {0}")]
    WrongOutput(String),
    #[error("a store has offset {0}, which its changelog has not committed")]
    StoreLeadsChangelog(Offset),
    #[error("a worker stopped: {0}")]
    Stopped(String),
    #[error("the last close is never settled")]
    Stuck,
    #[error("{0}")]
    Panic(String),
}

pub fn store_does_not_lead(disk: &Disk, broker: &mut Broker, partition: i32) -> Result<(), Violation> {
    let Some(bytes) = disk.get(b"~offset").unwrap() else { return Ok(()) };
    let offset = Offset::from_be_bytes(bytes.try_into().unwrap());
    let entry = broker.partition(Topic::Changelog, partition).entries.get(offset as usize);
    match entry.map(|entry| entry.visibility) {
        // Compaction may have dropped it since.
        Some(Visibility::Visible | Visibility::Gone) => Ok(()),
        Some(Visibility::Open { .. } | Visibility::Aborted) | None => Err(Violation::StoreLeadsChangelog(offset)),
    }
}

/// Each line's revisions must run 1, 2, 3, each delta must fit, and the last must book what is right.
pub fn billing_is_right(broker: &Broker, right: &Amounts) -> Result<(), Violation> {
    let mut revisions = BTreeMap::new();
    let mut amounts = Amounts::new();
    for event in broker.billed() {
        // Before its first event, a line is at revision 0 with no amount.
        let revision_before = revisions.insert(event.line.clone(), event.revision).unwrap_or_default();
        let amount_before = amounts.insert(event.line.clone(), Booked::of(&event)).unwrap_or_default().amount;
        if event.revision != revision_before + 1 || event.amount != amount_before + event.delta {
            return Err(Violation::WrongOutput(format!("revision: {} follows revision {revision_before}", event.id)));
        }
    }
    amounts.retain(|_, booked| !booked.amount.is_zero());
    if amounts != *right || amounts.is_empty() {
        return Err(Violation::WrongOutput(format!("amounts: {amounts:?}, not {right:?}")));
    }
    Ok(())
}

pub fn garbage_is_rejected_once(broker: &Broker, garbage: usize) -> Result<(), Violation> {
    let rejected = broker.visible(Topic::Rejected).count();
    if rejected != garbage {
        return Err(Violation::WrongOutput(format!("count of rejections: {rejected}, not {garbage}")));
    }
    Ok(())
}

//! The stored facts: those of each point, and the reference facts that all points share.

use super::keys::{Key, Prefix};
use super::state::State;
use super::store::StoreError;
use meterflow_model::{Fact, fact};
use meterflow_settlement::{PointFacts, Reference};

/// The facts of a point that is known to have some.
pub(crate) fn load_point_facts(state: &State, point: &str) -> Result<PointFacts, StoreError> {
    let key = Key::Facts { point };
    let stored = state.get(key)?.ok_or_else(|| key.unreadable())?;
    decode_point_facts(&stored).ok_or_else(|| key.unreadable())
}

/// A point's facts are one record of JSON Lines.
pub(crate) fn encode_point_facts(facts: &PointFacts) -> Vec<u8> {
    let lines: Vec<&str> = facts.all().iter().map(|fact| fact.json.as_str()).collect();
    lines.join("\n").into_bytes()
}

pub(crate) fn decode_point_facts(stored: &[u8]) -> Option<PointFacts> {
    let mut facts = PointFacts::default();
    for json in std::str::from_utf8(stored).ok()?.lines() {
        facts.insert(Fact::parse(json).ok()?);
    }
    Some(facts)
}

/// A reference fact is a record of its own: the version of the reference that it made, a space, and its JSON.
struct ReferenceRecord {
    version: i64,
    fact: Fact,
}

impl ReferenceRecord {
    fn decode(stored: &[u8]) -> Option<Self> {
        let (version, json) = std::str::from_utf8(stored).ok()?.split_once(' ')?;
        Some(Self { version: version.parse().ok()?, fact: Fact::parse(json).ok()? })
    }
}

pub(crate) fn put_reference_fact(state: &mut State, fact: &Fact, version: i64) {
    let record = format!("{version} {}", fact.json);
    state.put(Key::Reference { fact: &fact.key }, record.into_bytes());
}

pub(crate) fn reference_fact(state: &State, fact: &fact::FactKey) -> Result<Option<Fact>, StoreError> {
    let key = Key::Reference { fact };
    let Some(stored) = state.get(key)? else { return Ok(None) };
    let record = ReferenceRecord::decode(&stored).ok_or_else(|| key.unreadable())?;
    Ok(Some(record.fact))
}

/// In the order in which they were applied.
pub(crate) fn reference_facts(state: &State) -> Result<Vec<Fact>, StoreError> {
    let mut records = state.read_all(Prefix::ReferenceFacts, |_, stored| ReferenceRecord::decode(stored))?;
    records.sort_by_key(|record| record.version);
    Ok(records.into_iter().map(|record| record.fact).collect())
}

/// Rebuilds the reference from facts that were accepted before. Whether to accept a new one is decided in `ingest`.
pub(crate) fn load_reference(state: &State) -> Result<Reference, StoreError> {
    let mut reference = Reference::default();
    state.for_each(Prefix::ReferenceFacts, |_, stored| {
        let record = ReferenceRecord::decode(stored)?;
        reference.insert_stored(&record.fact, record.version).ok()
    })?;
    Ok(reference)
}

//! How far a partition has come. It is the last record of each transaction, so it always fits the state before it.

use super::failure::Failure;
use super::identity::PartitionIdentity;
use super::keys::POSITION_KEY;
use super::log::Record;
use super::progress::Progress;
use crate::topics::{InputTopic, Offset, PerInput};
use meterflow_engine::{FORMAT, Store, StoreError};
use meterflow_model::{Date, Time};
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub format: u32,
    #[serde(rename = "place")]
    pub identity: PartitionIdentity,
    /// When the changelog was begun, in milliseconds since 1970. It tells a recreated one from the original.
    pub lineage: i64,
    pub inputs: PerInput<Cursor>,
    /// The offset in the reference topic past the last close that was read.
    pub close_read: Offset,
    /// The same for the last close that is settled.
    pub close_settled: Offset,
    /// The billing topic reflects all input before these offsets, as of `closed_until`.
    pub revised: PerInput<Offset>,
    /// `Date::MIN` before the first close.
    pub closed_until: Date,
    /// The changelog holds the whole state from this offset on, so only what lies before it may be deleted.
    #[serde(default)]
    pub whole_from: Offset,
    /// The lowest changelog offset that this record can get. If it is found lower, the topic was recreated or cut
    /// short while its writer ran.
    #[serde(default)]
    pub least_offset: Offset,
}

/// How far one input has been read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    pub next: Offset,
    pub last: Option<LastRecord>,
}

/// Enough of a record to recognise it. If it reads differently after a restart, the topic is another one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "(Offset, i64)", into = "(Offset, i64)")]
pub struct LastRecord {
    pub offset: Offset,
    fingerprint: i64,
}

impl Position {
    /// That of a partition that has read nothing.
    pub(crate) fn blank(identity: PartitionIdentity, now: Time) -> Self {
        Self {
            format: FORMAT,
            identity,
            lineage: now.0,
            inputs: PerInput::default(),
            close_read: 0,
            close_settled: 0,
            revised: PerInput::default(),
            closed_until: Date::MIN,
            whole_from: 0,
            least_offset: 0,
        }
    }

    /// The one that a store holds.
    pub(crate) fn load(store: &dyn Store) -> Result<Option<Self>, Failure> {
        match store.get(POSITION_KEY)? {
            Some(bytes) => Self::decode(&bytes).map(Some),
            None => Ok(None),
        }
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, Failure> {
        // What is no JSON is refused below, as any other value of the wrong shape is.
        let json = serde_json::from_slice(bytes).unwrap_or(Value::Null);
        // A newer format may have any shape, so it must be noticed before the shape is checked.
        if let Some(format) = json["format"].as_u64()
            && format > FORMAT.into()
        {
            return Err(StoreError::TooNew(u32::try_from(format).unwrap_or(u32::MAX)).into());
        }
        serde_json::from_value(json)
            .map_err(|error| StoreError::Corrupt(format!("its position cannot be read: {error}")).into())
    }

    pub(crate) fn encode(&self) -> Result<Vec<u8>, Failure> {
        serde_json::to_vec(self).map_err(|error| Failure::Fatal(format!("the position cannot be written: {error}")))
    }

    pub(crate) fn next_offsets(&self) -> PerInput<Offset> {
        PerInput::from_fn(|input| self.inputs[input].next)
    }

    /// Whether every input has been read up to these ends.
    pub(super) fn has_reached(&self, ends: PerInput<Offset>) -> bool {
        InputTopic::ALL.into_iter().all(|input| self.inputs[input].next >= ends[input])
    }

    pub(super) fn has_unsettled_close(&self) -> bool {
        self.close_read > self.close_settled
    }

    /// Whether an older format wrote it, and had settled all that it had read.
    pub(crate) fn is_settled_upgrade(&self) -> bool {
        let is_settled = |input| self.inputs[input].last.is_none_or(|last| last.offset < self.revised[input]);
        self.format < FORMAT && InputTopic::ALL.into_iter().all(is_settled)
    }

    /// The address and the backup's id are left empty, as a position does not know them.
    pub fn progress(&self, points_waiting: usize) -> Progress {
        Progress {
            offsets: self.next_offsets().into(),
            settled: self.close_settled,
            revised: self.revised.into(),
            closed_until: (self.closed_until > Date::MIN).then_some(self.closed_until),
            partitions: self.identity.partitions,
            points_waiting,
            address: String::new(),
            restored_from: None,
        }
    }
}

impl Cursor {
    /// One that knows nothing of the record before it.
    pub(crate) fn at(next: Offset) -> Self {
        Self { next, last: None }
    }

    #[inline]
    pub(super) fn advance_past(&mut self, record: &Record<'_>) {
        // `next` may lie past markers that a broker has since lost, so only the last record is a sure bound.
        debug_assert!(self.last.is_none_or(|last| last.offset < record.offset), "{} went back", record.topic);
        self.next = record.offset + 1;
        self.last = Some(LastRecord::of(record));
    }
}

impl LastRecord {
    /// It is worked out for every record, so it takes only the timestamp and the length. It is stored, so it must
    /// stay as it is.
    #[inline]
    pub(super) fn of(record: &Record<'_>) -> Self {
        let fingerprint = record.timestamp.wrapping_mul(4096).wrapping_add(record.bytes().len() as i64);
        Self { offset: record.offset, fingerprint }
    }
}

impl From<(Offset, i64)> for LastRecord {
    fn from((offset, fingerprint): (Offset, i64)) -> Self {
        Self { offset, fingerprint }
    }
}

impl From<LastRecord> for (Offset, i64) {
    fn from(last: LastRecord) -> Self {
        (last.offset, last.fingerprint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topics::Topic;

    const STORED: &str = concat!(
        r#"{"format":1,"place":{"cluster":"c","prefix":"p","partition":2,"partitions":4},"lineage":5,"#,
        r#""inputs":[{"next":11,"last":[10,77]},{"next":12,"last":null},{"next":13,"last":null}],"#,
        r#""close_read":7,"close_settled":6,"revised":[1,2,3],"closed_until":"2017-02-01","#,
        r#""whole_from":8,"least_offset":9}"#,
    );

    #[test]
    fn a_position_keeps_its_stored_form() {
        let position = Position::decode(STORED.as_bytes()).unwrap();
        assert_eq!(position.next_offsets(), PerInput { readings: 11, facts: 12, reference: 13 });
        assert_eq!(position.encode().unwrap(), STORED.as_bytes());
    }

    #[test]
    fn progress_keeps_its_stored_form() {
        let progress = Position::decode(STORED.as_bytes()).unwrap().progress(14);
        let stored = concat!(
            r#"{"offsets":[11,12,13],"settled":6,"revised":[1,2,3],"closed_until":"2017-02-01","partitions":4,"#,
            r#""points_waiting":14,"address":"","restored_from":null}"#,
        );
        assert_eq!(serde_json::to_string(&progress).unwrap(), stored);
    }

    #[test]
    fn a_fingerprint_keeps_its_stored_form() {
        let record =
            Record { topic: Topic::Facts, offset: 10, timestamp: 2, key: None, value: Some(b"abc"), schema_id: None };
        assert_eq!(serde_json::to_string(&LastRecord::of(&record)).unwrap(), "[10,8195]");
    }

    #[test]
    fn a_newer_format_stops_the_worker_and_damage_rebuilds_the_store() {
        assert!(matches!(Position::decode(br#"{"format":4000}"#), Err(Failure::Fatal(_))));
        assert!(matches!(Position::decode(br#"{"format":1}"#), Err(Failure::Rebuild(_))));
        assert!(matches!(Position::decode(b"garbage"), Err(Failure::Rebuild(_))));
    }
}

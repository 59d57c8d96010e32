//! How far a partition has come. It is the last record of each transaction, so it always fits the state before it.

use crate::log::{Failure, Progress, Record};
use meterflow_engine::{FORMAT, StoreError};
use meterflow_model::{Date, Time};
use serde::{Deserialize, Serialize};

/// Which partition of which installation a state belongs to.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub cluster: String,
    pub prefix: String,
    pub partition: i32,
    pub partitions: i32,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    pub format: u32,
    pub place: Place,
    /// When the changelog was begun. It tells a recreated one from the original.
    pub lineage: i64,
    /// By `Topic::INPUTS`.
    pub inputs: [Cursor; 3],
    /// The reference offsets past the last close that was read, and past the last that is settled.
    pub close_read: i64,
    pub close_settled: i64,
    /// The billing topic answers to all input before these offsets, as of `closed_until`.
    pub revised: [i64; 3],
    pub closed_until: Date,
    /// The changelog holds the whole state from this offset on, so only what lies before it may be deleted.
    #[serde(default)]
    pub whole_from: i64,
    /// Its own offset in the changelog is no lower. If it is, the topic was recreated or cut short under its writer.
    #[serde(default)]
    pub least_offset: i64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    pub next: i64,
    /// The offset and a mark of the last record. If it reads differently after a restart, this is another topic.
    pub last: Option<(i64, i64)>,
}

#[inline]
pub fn mark(record: &Record<'_>) -> (i64, i64) {
    (record.offset, record.timestamp.wrapping_mul(4096).wrapping_add(record.value.map_or(0, <[u8]>::len) as i64))
}

impl Position {
    /// Of a partition that has read nothing.
    pub fn blank(place: Place, now: Time) -> Self {
        Self {
            format: FORMAT,
            place,
            lineage: now.0,
            inputs: Default::default(),
            close_read: 0,
            close_settled: 0,
            revised: [0; 3],
            closed_until: Date::MIN,
            whole_from: 0,
            least_offset: 0,
        }
    }

    /// Whether an older format wrote it, and had settled all that it had read.
    pub fn is_settled_upgrade(&self) -> bool {
        let is_settled = |(cursor, revised): (&Cursor, i64)| cursor.last.is_none_or(|(offset, _)| offset < revised);
        self.format < FORMAT && self.inputs.iter().zip(self.revised).all(is_settled)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, Failure> {
        let json: serde_json::Value = serde_json::from_slice(bytes).unwrap_or_default();
        match json["format"].as_u64().map(|format| u32::try_from(format).unwrap_or(u32::MAX)) {
            Some(format) if format > FORMAT => Err(StoreError::TooNew(format).into()),
            _ => serde_json::from_value(json)
                .map_err(|error| StoreError::Corrupt(format!("its position cannot be read: {error}")).into()),
        }
    }

    pub fn progress(&self, points_waiting: usize) -> Progress {
        Progress {
            offsets: self.inputs.map(|cursor| cursor.next),
            settled: self.close_settled,
            revised: self.revised,
            closed_until: Some(self.closed_until).filter(|date| *date > Date::MIN),
            partitions: self.place.partitions,
            points_waiting,
            address: String::new(),
            restored_from: None,
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        serde_json::to_vec(self).unwrap_or_default()
    }
}

impl Place {
    /// A state folder must not be used elsewhere.
    pub fn check(&self, stored: &Self) -> Result<(), Failure> {
        if (&stored.cluster, &stored.prefix, stored.partition) == (&self.cluster, &self.prefix, self.partition) {
            return Ok(());
        }
        Err(Failure::Fatal(format!(
            "the state belongs to another cluster or prefix: it is partition {} of `{}` on cluster {}, not partition {} of `{}` on cluster {}. \
                 Check --brokers and --prefix, or use an empty state folder",
            stored.partition, stored.prefix, stored.cluster, self.partition, self.prefix, self.cluster
        )))
    }

    /// Points must not change their homes without their state.
    pub fn check_count(&self, stored: i32) -> Result<(), Failure> {
        if stored == self.partitions {
            return Ok(());
        }
        Err(Failure::Fatal(format!(
            "the topics' partition count has changed from {} to {}, so points would move without their state. \
                 See \"More partitions\" in docs/operating.md",
            stored, self.partitions
        )))
    }
}

#[test]
fn a_position_keeps_its_stored_form() {
    let stored = concat!(
        r#"{"format":1,"place":{"cluster":"c","prefix":"p","partition":2,"partitions":4},"lineage":5,"#,
        r#""inputs":[{"next":11,"last":[10,77]},{"next":12,"last":null},{"next":13,"last":null}],"#,
        r#""close_read":7,"close_settled":6,"revised":[1,2,3],"closed_until":"2017-02-01","#,
        r#""whole_from":8,"least_offset":9}"#,
    );
    let position = Position::decode(stored.as_bytes()).unwrap();
    assert_eq!(position.encode(), stored.as_bytes());
    assert_eq!(
        serde_json::to_string(&position.progress(14)).unwrap(),
        concat!(
            r#"{"offsets":[11,12,13],"settled":6,"revised":[1,2,3],"closed_until":"2017-02-01","partitions":4,"#,
            r#""points_waiting":14,"address":"","restored_from":null}"#,
        )
    );
}

//! Tells a row that only repeats a meter's last telegram, as a gateway does while it hears nothing new.

use super::rows::Telegram;
use crate::files::values::written_time::WrittenTime;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

const MAX_REMEMBERED_TELEGRAMS: usize = 200_000;

#[derive(Default)]
pub struct StaleRows {
    last: BTreeMap<Sender, Heard>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sender {
    meter: String,
    telegram: u32,
}

struct Heard {
    /// As reports write it, which sorts by time.
    created: String,
    /// A hash of the other cells, with the meter's own clock among them.
    content: u64,
}

impl StaleRows {
    /// Without the meter's own clock, a repeat looks like a time with no draw, and is kept.
    pub fn is_stale(&mut self, telegram: Telegram<'_>) -> bool {
        let header = telegram.header;
        let created = telegram.cell(header.time);
        let has_times =
            [created, telegram.cell(header.own_clock)].iter().all(|text| WrittenTime::parse(text).is_some());
        if header.own_clock.is_none() || !has_times {
            return false;
        }
        let mut hasher = DefaultHasher::new();
        for column in header.values.iter().map(|value| value.column).chain(header.status) {
            telegram.row.cell(column).hash(&mut hasher);
        }
        let content = hasher.finish();
        let sender = Sender { meter: telegram.meter().into(), telegram: telegram.number() };
        let last = self.last.get(&sender);
        if last.is_some_and(|last| last.content == content && last.created.as_str() < created) {
            return true;
        }
        if last.is_some() || self.last.len() < MAX_REMEMBERED_TELEGRAMS {
            self.last.insert(sender, Heard { created: created.into(), content });
        }
        false
    }
}

//! The layout of the state. A first byte, once used, is never given another meaning. `~` is the shell's.
//!
//! Ids hold no control character, so a zero byte ends one.

use meterflow_model::{Month, Period, Time};

pub const META: &[u8] = b"m";
pub const POINT: u8 = b'p';
pub const FACTS: u8 = b'f';
pub const BOOK: u8 = b'b';
pub const REFERENCE: u8 = b'x';
pub const JOURNAL: u8 = b'j';
pub const BLOCK: u8 = b'r';
pub const EVENT: u8 = b'e';
pub const SIGNALLED: u8 = b'n';
pub const CUSTOMER: u8 = b'c';
pub const SUMMARY: u8 = b's';
pub const SEALED_SETUP: u8 = b'u';
pub const RESETTLE: u8 = b'o';
pub const SURVEY: u8 = b'l';

/// The point that a record belongs to. `None` for one that is its partition's.
pub fn point_of_key(key: &[u8]) -> Option<&str> {
    let (kind, names) =
        key.split_first().filter(|(kind, _)| ![META[0], REFERENCE, RESETTLE, JOURNAL, b'~'].contains(kind))?;
    std::str::from_utf8(names.split(|byte| *byte == 0).nth(usize::from(*kind == CUSTOMER))?).ok()
}

/// Whether a record is a billing event that was published. In the order of their keys, each line's revisions ascend.
pub fn is_billing_event(key: &[u8]) -> bool {
    key.first() == Some(&EVENT)
}

pub fn of(kind: u8, name: &str) -> Vec<u8> {
    [&[kind], name.as_bytes()].concat()
}

/// The start of all keys of a kind under these names.
pub fn under(kind: u8, names: &[&str]) -> Vec<u8> {
    let mut key = Vec::with_capacity(48);
    key.push(kind);
    for name in names {
        key.extend_from_slice(name.as_bytes());
        key.push(0);
    }
    key
}

/// The first key past all that start with `prefix`.
pub fn past(prefix: &[u8]) -> Vec<u8> {
    let mut key = prefix.to_vec();
    key.last_mut().into_iter().for_each(|last| *last += 1);
    key
}

pub fn journal(sequence: u64) -> Vec<u8> {
    [&[JOURNAL][..], &sequence.to_be_bytes()].concat()
}

/// The number of a journal record, from its key.
pub fn journal_number(key: &[u8]) -> Option<u64> {
    key.strip_prefix(&[JOURNAL])?.try_into().ok().map(u64::from_be_bytes)
}

pub fn block(point: &str, channel: &str, start: Time) -> Vec<u8> {
    let mut key = under(BLOCK, &[point, channel]);
    key.extend_from_slice(&(start.clamp(Time::MIN, Time::MAX) - Time::MIN).to_be_bytes()[2..]);
    key
}

pub fn block_start(key: &[u8]) -> Time {
    Time::MIN + key.iter().skip(key.len().saturating_sub(6)).fold(0, |millis, byte| millis << 8 | i64::from(*byte))
}

pub fn events(point: &str, unit: Period) -> Vec<u8> {
    under(EVENT, &[point, &unit.to_string()])
}

pub fn event(point: &str, unit: Period, number: u32) -> Vec<u8> {
    [events(point, unit), number.to_be_bytes().to_vec()].concat()
}

pub fn month(kind: u8, point: &str, month: Month) -> Vec<u8> {
    under(kind, &[point, &month.to_string()])
}

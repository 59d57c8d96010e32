//! The key of each stored record.
//!
//! A key is one byte for the kind of record, and then its fields. Ids hold no control character, so a zero byte can
//! end one. Numbers are big-endian, so that keys sort as the numbers do.

use super::store::StoreError;
use meterflow_model::{Month, Period, Time, fact};

/// The first byte of a key. The compiler refuses two kinds with one byte. A byte is never given another meaning.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Kind {
    SettledPeriods = b'b',
    Customer = b'c',
    Event = b'e',
    Facts = b'f',
    Journal = b'j',
    Surveys = b'l',
    Meta = b'm',
    RaisedSignals = b'n',
    Resettle = b'o',
    Point = b'p',
    Block = b'r',
    Summary = b's',
    SealedSetup = b'u',
    Reference = b'x',
    /// Left to the program that drives the engine, for records of its own.
    Shell = b'~',
}

/// The kinds that belong to a partition as a whole, and to none of its points.
const PARTITION_KINDS: [Kind; 5] = [Kind::Meta, Kind::Reference, Kind::Resettle, Kind::Journal, Kind::Shell];

const END_OF_NAME: u8 = 0;

/// A time in a key is the milliseconds since `Time::MIN`, in so many bytes.
const TIME_BYTES: usize = 6;
const _: () = assert!(Time::MIN.0 == -2_208_988_800_000, "stored times count from 1900");
const _: () = assert!(Time::MAX.0 - Time::MIN.0 < 1 << (8 * TIME_BYTES));

#[derive(Clone, Copy)]
pub(crate) enum Key<'a> {
    Meta,
    Reference {
        fact: &'a fact::FactKey,
    },
    /// A `resettle` request that was applied.
    Resettle {
        fact: &'a fact::FactKey,
    },
    Journal {
        number: u64,
    },
    Point {
        point: &'a str,
    },
    Facts {
        point: &'a str,
    },
    Surveys {
        point: &'a str,
    },
    Block {
        point: &'a str,
        channel: &'a str,
        start: Time,
    },
    SettledPeriods {
        point: &'a str,
    },
    /// A billing event, numbered from 0 within its period.
    Event {
        point: &'a str,
        period: Period,
        number: u32,
    },
    /// That the customer has been billed at the point, or has had a line held there.
    Customer {
        customer: &'a str,
        point: &'a str,
    },
    RaisedSignals {
        point: &'a str,
        month: Month,
    },
    Summary {
        point: &'a str,
        month: Month,
    },
    SealedSetup {
        point: &'a str,
    },
}

impl Key<'_> {
    pub fn to_bytes(self) -> Vec<u8> {
        let key = match self {
            Self::Meta => KeyBytes::of(Kind::Meta),
            Self::Reference { fact } => KeyBytes::of(Kind::Reference).text(&fact.to_string()),
            Self::Resettle { fact } => KeyBytes::of(Kind::Resettle).text(&fact.to_string()),
            Self::Journal { number } => KeyBytes::of(Kind::Journal).bytes(&number.to_be_bytes()),
            Self::Point { point } => KeyBytes::of(Kind::Point).text(point),
            Self::Facts { point } => KeyBytes::of(Kind::Facts).text(point),
            Self::Surveys { point } => KeyBytes::of(Kind::Surveys).text(point),
            Self::Block { point, channel, start } => KeyBytes::of(Kind::Block).name(point).name(channel).time(start),
            Self::SettledPeriods { point } => KeyBytes::of(Kind::SettledPeriods).text(point),
            Self::Event { point, period, number } => {
                KeyBytes::of(Kind::Event).name(point).name(&period.to_string()).bytes(&number.to_be_bytes())
            }
            Self::Customer { customer, point } => KeyBytes::of(Kind::Customer).name(customer).name(point),
            Self::RaisedSignals { point, month } => {
                KeyBytes::of(Kind::RaisedSignals).name(point).name(&month.to_string())
            }
            Self::Summary { point, month } => KeyBytes::of(Kind::Summary).name(point).name(&month.to_string()),
            Self::SealedSetup { point } => KeyBytes::of(Kind::SealedSetup).text(point),
        };
        key.0
    }

    /// The error for a record under this key that is damaged, or missing where there must be one.
    pub fn unreadable(self) -> StoreError {
        StoreError::unreadable(&self.to_bytes())
    }
}

/// What a group of keys starts with.
#[derive(Clone, Copy)]
pub(crate) enum Prefix<'a> {
    Points,
    ReferenceFacts,
    EventsOfPoint { point: &'a str },
    EventsOfPeriod { point: &'a str, period: Period },
    Customer { customer: &'a str },
    CustomersStartingWith { start: &'a str },
}

impl Prefix<'_> {
    /// The lowest key of the group.
    pub(super) fn start(self) -> Vec<u8> {
        let prefix = match self {
            Self::Points => KeyBytes::of(Kind::Point),
            Self::ReferenceFacts => KeyBytes::of(Kind::Reference),
            Self::EventsOfPoint { point } => KeyBytes::of(Kind::Event).name(point),
            Self::EventsOfPeriod { point, period } => KeyBytes::of(Kind::Event).name(point).name(&period.to_string()),
            Self::Customer { customer } => KeyBytes::of(Kind::Customer).name(customer),
            Self::CustomersStartingWith { start } => KeyBytes::of(Kind::Customer).text(start),
        };
        prefix.0
    }

    /// The lowest key after the group.
    pub(super) fn end(self) -> Vec<u8> {
        let mut key = self.start();
        if let Some(last) = key.last_mut() {
            // This cannot overflow, as UTF-8 has no byte 0xff.
            *last += 1;
        }
        key
    }
}

struct KeyBytes(Vec<u8>);

impl KeyBytes {
    /// Enough for most keys, so that they are built in one allocation.
    const USUAL_BYTES: usize = 48;

    fn of(kind: Kind) -> Self {
        Self(Vec::with_capacity(Self::USUAL_BYTES)).bytes(&[kind as u8])
    }

    fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend_from_slice(bytes);
        self
    }

    /// Text that nothing follows.
    fn text(self, text: &str) -> Self {
        self.bytes(text.as_bytes())
    }

    /// Text with its end marked, so that more can follow.
    fn name(self, name: &str) -> Self {
        self.text(name).bytes(&[END_OF_NAME])
    }

    fn time(self, time: Time) -> Self {
        let millis = time.clamp(Time::MIN, Time::MAX) - Time::MIN;
        self.bytes(&millis.to_be_bytes()[size_of::<i64>() - TIME_BYTES..])
    }
}

/// The point that a record belongs to. `None` for a record of the partition as a whole.
pub fn point_of_key(key: &[u8]) -> Option<&str> {
    let (&first_byte, fields) = key.split_first()?;
    if PARTITION_KINDS.iter().any(|kind| *kind as u8 == first_byte) {
        return None;
    }
    let mut names = fields.split(|byte| *byte == END_OF_NAME);
    if first_byte == Kind::Customer as u8 {
        let _customer = names.next();
    }
    std::str::from_utf8(names.next()?).ok()
}

/// Whether a record is a billing event that was published. In the order of their keys, each line's revisions ascend.
pub fn is_billing_event(key: &[u8]) -> bool {
    key.first() == Some(&(Kind::Event as u8))
}

/// The number of a journal record. `None` for a record of another kind.
pub fn journal_number(key: &[u8]) -> Option<u64> {
    let number = key.strip_prefix(&[Kind::Journal as u8])?;
    Some(u64::from_be_bytes(number.try_into().ok()?))
}

/// The `start` in the key of a block.
pub(super) fn block_start(key: &[u8]) -> Time {
    let time_bytes = &key[key.len().saturating_sub(TIME_BYTES)..];
    let millis = time_bytes.iter().fold(0, |millis, byte| millis << 8 | i64::from(*byte));
    Time::MIN + millis
}

#[cfg(test)]
mod tests {
    use super::*;
    use meterflow_model::Fact;

    #[test]
    fn keys_have_their_stored_bytes_and_name_their_point() {
        let point = "P";
        let month: Month = "2017-03".parse().unwrap();
        let keys: [(Key<'_>, &[u8]); 10] = [
            (Key::Point { point }, b"pP"),
            (Key::Facts { point }, b"fP"),
            (Key::Surveys { point }, b"lP"),
            (Key::Block { point, channel: "main", start: Time::MIN + 258 }, b"rP\0main\0\0\0\0\0\x01\x02"),
            (Key::SettledPeriods { point }, b"bP"),
            (Key::Event { point, period: Period::Month(month), number: 7 }, b"eP\x002017-03\0\0\0\0\x07"),
            (Key::Customer { customer: "C", point }, b"cC\0P\0"),
            (Key::RaisedSignals { point, month }, b"nP\x002017-03\0"),
            (Key::Summary { point, month }, b"sP\x002017-03\0"),
            (Key::SealedSetup { point }, b"uP"),
        ];
        for (key, stored) in keys {
            assert_eq!(key.to_bytes(), stored);
            assert_eq!(point_of_key(stored), Some(point));
        }
    }

    #[test]
    fn the_keys_of_a_partition_name_no_point() {
        let fact = &Fact::parse(r#"{"type": "resettle", "id": "1"}"#).unwrap().key;
        let keys = [
            (Key::Meta, b'm'),
            (Key::Reference { fact }, b'x'),
            (Key::Resettle { fact }, b'o'),
            (Key::Journal { number: 1 }, b'j'),
        ];
        for (key, first_byte) in keys {
            assert_eq!(key.to_bytes()[0], first_byte);
            assert_eq!(point_of_key(&key.to_bytes()), None);
        }
        assert_eq!(point_of_key(b"~offset"), None);
    }

    #[test]
    fn numbers_and_times_come_back_from_their_keys() {
        assert_eq!(journal_number(&Key::Journal { number: 258 }.to_bytes()), Some(258));
        let start = Time(1_700_000_000_000);
        assert_eq!(block_start(&Key::Block { point: "P", channel: "main", start }.to_bytes()), start);
    }
}

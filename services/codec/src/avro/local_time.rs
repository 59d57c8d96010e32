//! Avro's local timestamps: what a clock on the wall showed, in a zone that the record does not name.

use chrono::{DateTime, MappedLocalTime, NaiveDateTime, TimeZone};
use chrono_tz::Tz;
use meterflow_model::Time;
use meterflow_model::time::DAY;

pub struct LocalTime(NaiveDateTime);

impl LocalTime {
    pub fn from_millis(millis: i64) -> Option<Self> {
        // Far enough out to be refused in any zone, and near enough for the calendar.
        let millis = millis.clamp(Time::MIN.0 - 2 * DAY, Time::MAX.0 + 2 * DAY);
        Some(Self(DateTime::from_timestamp_millis(millis)?.naive_utc()))
    }

    pub fn instant(&self, zone: Option<Tz>) -> Result<Time, String> {
        let Some(zone) = zone else {
            return Err("is a local timestamp, which names no zone; \
                        send `timestamp-millis`, or set `zone` under `[gateway]`"
                .into());
        };
        match zone.from_local_datetime(&self.0) {
            MappedLocalTime::Single(time) => Time::checked(time.timestamp_millis()),
            MappedLocalTime::Ambiguous(..) => {
                Err(format!("{self} comes twice in {zone}, as the clocks go back; send `timestamp-millis`"))
            }
            MappedLocalTime::None => {
                Err(format!("{self} does not exist in {zone}, as the clocks go forward; send `timestamp-millis`"))
            }
        }
    }
}

impl std::fmt::Display for LocalTime {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}T{}", self.0.date(), self.0.time())
    }
}

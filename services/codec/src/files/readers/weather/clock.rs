//! The zone in which a table of weather is stamped, and that whose days it is averaged over. They often differ.

use crate::files::readers::local_times::DEFAULT_ZONE;
use crate::files::readers::readings::zone_in;
use crate::files::table::layout::Table;
use crate::files::values::written_time::Moment;
use chrono::{FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone};
use chrono_tz::Tz;
use meterflow_model::Time;

/// Columns that only DWD and Meteostat have. Both give times in UTC.
const UTC_COLUMNS: [&str; 2] = ["MESS_DATUM", "temp_source"];
/// Above its header, Open-Meteo has a row with these names, and their values below.
const OPEN_METEO_OFFSET: &str = "utc_offset_seconds";
const OPEN_METEO_ZONE: &str = "timezone";

pub struct Clock {
    stamps: Stamps,
    pub days: Tz,
}

/// How times with no offset are meant.
enum Stamps {
    Zone(Tz),
    Offset(FixedOffset),
}

/// What a moment can be. The two differ only in the repeated hour.
pub struct Instants {
    pub earlier: Time,
    pub later: Time,
}

impl Clock {
    pub fn of(table: &Table<'_>) -> Self {
        // Open-Meteo's `GMT` is only its default, and tells nothing of the place.
        let of_the_place = above_header(table, OPEN_METEO_ZONE).filter(|name| name.contains('/'));
        // UTC or a fixed offset is how a logger stamps its rows, and no place has its days by it.
        let given = table.options.zone;
        let days = given
            .filter(|zone| is_of_a_place(*zone))
            .or(of_the_place.and_then(|name| name.parse().ok()))
            .unwrap_or(DEFAULT_ZONE);
        let offset = above_header(table, OPEN_METEO_OFFSET).and_then(|seconds| seconds.parse().ok());
        let stamps = match offset.and_then(FixedOffset::east_opt) {
            Some(offset) => Stamps::Offset(offset),
            None if table.header.names.iter().any(|name| UTC_COLUMNS.contains(&name.as_str())) => {
                Stamps::Zone(chrono_tz::UTC)
            }
            None => Stamps::Zone(zone_in(&table.header).or(given).unwrap_or(days)),
        };
        Self { stamps, days }
    }

    pub fn instants(&self, moment: Moment) -> Result<Instants, String> {
        let (earlier, later) = match (moment, &self.stamps) {
            (Moment::Instant(time), _) => (time.0, time.0),
            (Moment::Local(local), Stamps::Zone(zone)) => millis_in(zone, local)?,
            (Moment::Local(local), Stamps::Offset(offset)) => millis_in(offset, local)?,
        };
        Ok(Instants { earlier: Time::checked(earlier)?, later: Time::checked(later)? })
    }

    pub fn date_of(&self, time: Time) -> NaiveDate {
        time.utc().with_timezone(&self.days).date_naive()
    }

    /// In milliseconds: 23 or 25 hours when the clocks change.
    pub fn length_of(&self, date: NaiveDate) -> Option<i64> {
        Some(self.start_of(date.succ_opt()?)? - self.start_of(date)?)
    }

    /// Some zones skip midnight when the clocks go forward.
    fn start_of(&self, date: NaiveDate) -> Option<i64> {
        let midnight = date.and_time(NaiveTime::MIN);
        let starts = [midnight, midnight + TimeDelta::hours(1)];
        starts.iter().find_map(|local| Some(self.days.from_local_datetime(local).earliest()?.timestamp_millis()))
    }
}

fn is_of_a_place(zone: Tz) -> bool {
    !["Etc/", "UTC", "GMT"].iter().any(|start| zone.name().starts_with(start))
}

fn millis_in(zone: &impl TimeZone, local: NaiveDateTime) -> Result<(i64, i64), String> {
    let times = zone.from_local_datetime(&local).map(|time| time.timestamp_millis());
    times.earliest().zip(times.latest()).ok_or_else(|| {
        format!("{local} does not exist: the clock skipped that hour. For a logger that keeps winter time, give --zone Etc/GMT-1")
    })
}

/// The cell below `name`, in the rows above the header.
fn above_header<'a>(table: &'a Table<'_>, name: &str) -> Option<&'a str> {
    let [names, values, ..] = &table.head[..] else { return None };
    let column = names.row.cells().position(|cell| cell == name)?;
    if values.line < table.header.last_line { Some(values.row.cell(column)) } else { None }
}

//! The zone that a header such as `Time (UTC+1)` names.

use crate::files::table::header::Header;
use crate::files::table::role::Role;
use crate::files::values::phrase::Phrase;
use chrono_tz::Tz;

pub fn zone_in(header: &Header) -> Option<Tz> {
    [Role::Time, Role::Date].into_iter().find_map(|role| zone_in_name(&header.names[header.column(role)?]))
}

fn zone_in_name(name: &str) -> Option<Tz> {
    if !Phrase::new(name).has("utc gmt") {
        return None;
    }
    let name = name.to_uppercase().replace(' ', "");
    let (_, offset) = name.split_once("UTC").or(name.split_once("GMT"))?;
    let hours_after = |sign: char| -> Option<u8> {
        let digits = offset.strip_prefix(sign)?.split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse().ok()
    };
    // The zones of Etc have their signs the other way round.
    if let Some(hours) = hours_after('+') {
        format!("Etc/GMT-{hours}").parse().ok()
    } else if let Some(hours) = hours_after('-') {
        format!("Etc/GMT+{hours}").parse().ok()
    } else {
        Some(chrono_tz::UTC)
    }
}

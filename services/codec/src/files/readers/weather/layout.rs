//! Whether a table holds weather, and in which columns.

use super::{column, term_columns};
use crate::files::error::FileError;
use crate::files::options::Options;
use crate::files::table::header::Header;
use crate::files::table::role::Role;

/// What a column can hold in a table of weather, besides the temperature.
const ROLES: [Role; 10] = [
    Role::Time,
    Role::Date,
    Role::Year,
    Role::Month,
    Role::Day,
    Role::Minute,
    Role::Station,
    Role::Heating,
    Role::Element,
    Role::Quality,
];
/// NASA POWER has these beside its `YEAR`.
const NASA_DATE: [(Role, &str); 2] = [(Role::Month, "MO"), (Role::Day, "DY")];
const DWD_STATION: &str = "STATIONS_ID";

#[derive(Clone, Copy, PartialEq)]
pub enum WeatherLayout {
    /// ČHMÚ's workbooks have a row for each month, and a column for each day.
    MonthInARow,
    /// A row for each day, or for each time of day, with its temperature in this column.
    Dated { temperature_column: usize },
}

impl WeatherLayout {
    /// `None` if the table holds no weather. If it does, `header` is left with only the roles of weather.
    pub fn of(header: &mut Header, options: &Options) -> Result<Option<Self>, FileError> {
        if header.has(Role::Year) && header.has(Role::Month) && column_of_day(header, 28).is_some() {
            return Ok(Some(Self::MonthInARow));
        }
        let Some(temperature_column) = temperature_column(header, options)? else { return Ok(None) };
        *header = with_roles_of_weather(header, temperature_column, options)?;
        if header.has(Role::Month) && ![Role::Day, Role::Date, Role::Time].into_iter().any(|role| header.has(role)) {
            return Err(header.refusal("its rows have a month and no day, and weather is needed for each day"));
        }
        Ok(Some(Self::Dated { temperature_column }))
    }
}

/// The column that is named `5` or `5.` for the fifth of the month.
pub fn column_of_day(header: &Header, day: u32) -> Option<usize> {
    header.names.iter().position(|name| name.trim_end_matches('.').parse() == Ok(day))
}

/// Whether `--column` names a column for it.
pub fn is_given(role: Role, options: &Options) -> bool {
    options.columns.iter().any(|(given, name)| given == role.name() && !name.is_empty())
}

fn temperature_column(header: &Header, options: &Options) -> Result<Option<usize>, FileError> {
    // If there is no such column, the header's check says so.
    if is_given(Role::MeanTemp, options) {
        return Ok(header.column(Role::MeanTemp));
    }
    let is_asked_for = options.station.is_some() || options.temperature_unit.is_some();
    if !is_asked_for && is_of_a_meter(header, options) {
        return Ok(None);
    }
    let value = header.column(Role::Value);
    if value.is_some() && (header.has(Role::Element) || is_given(Role::Value, options)) {
        return Ok(value);
    }
    let flag = "`meterflow import --column mean_temp_c=HEADER`";
    let mut candidates = column::candidates(header);
    if let Some(first) = term_columns::first_in(header) {
        candidates.retain(|column| !(first..first + term_columns::TERMS.len()).contains(column));
        if candidates.is_empty() {
            return Ok(Some(first));
        }
    }
    match candidates[..] {
        [only] => Ok(Some(only)),
        [] if !is_asked_for => Ok(None),
        [] if value.is_some() && !header.has_field() => Ok(value),
        [] => Err(header.refusal(format!("no column is known to hold the temperature outside; name it with {flag}"))),
        ref several => {
            let names: Vec<String> = several.iter().map(|column| header.describe(*column)).collect();
            Err(header
                .refusal(format!("each of {} could be the temperature outside; choose with {flag}", names.join(", "))))
        }
    }
}

/// A meter's table may have the temperature outside too.
fn is_of_a_meter(header: &Header, options: &Options) -> bool {
    let has_a_meters_value = header.has(Role::Value) && !(header.has(Role::Station) && header.has(Role::Element));
    let is_of_a_point = options.point.is_some() || header.has(Role::Point);
    let has_a_flag_of_readings = options.flags_for_readings().next().is_some();
    header.has_field() || has_a_flag_of_readings || has_a_meters_value || (is_of_a_point && !header.has(Role::MeanTemp))
}

/// The header is made again, as if `--column` had named the temperature and left out all that a meter has.
fn with_roles_of_weather(header: &Header, temperature_column: usize, options: &Options) -> Result<Header, FileError> {
    let mut columns = options.columns.clone();
    columns.retain(|(role, _)| Role::named(role).is_some_and(|role| ROLES.contains(&role)));
    let mut give = |role: Role, name: String| columns.push((role.to_string(), name));
    give(Role::MeanTemp, name_or_number(header, temperature_column));
    for (role, name) in NASA_DATE {
        if header.has(Role::Year) && !header.has(role) && header.find_column(name).is_some() {
            give(role, name.to_owned());
        }
    }
    let is_station_left_out =
        options.columns.iter().any(|(role, name)| role == Role::Station.name() && name.is_empty());
    if let Some(station) = header.column(Role::Station).or(header.find_column(DWD_STATION))
        && !is_station_left_out
    {
        give(Role::Station, name_or_number(header, station));
    }
    for role in Role::all().filter(|role| !ROLES.contains(role) && *role != Role::MeanTemp) {
        if role != Role::Value && is_given(role, options) {
            let cause = format!("--station or `--column mean_temp_c=` makes it weather, which has no `{role}`");
            return Err(header.refusal(cause));
        }
        give(role, String::new());
    }
    Ok(Header::new(header.last_line, header.names.clone(), &Options { columns, ..options.clone() }))
}

fn name_or_number(header: &Header, column: usize) -> String {
    let name = &header.names[column];
    let is_unique = !name.is_empty() && header.find_column(name) == Some(column);
    if is_unique { name.clone() } else { (column + 1).to_string() }
}

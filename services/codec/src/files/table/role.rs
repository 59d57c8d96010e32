//! What a column can hold.

use meterflow_model::Field;
use std::fmt;

/// The fields of a reading, and after them what only a table has. `--column` takes their names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Point,
    Time,
    Type,
    Channel,
    Meter,
    EnergyUnit,
    QuarterMaxTime,
    Status,
    Tamper,
    Revision,
    Void,
    Partial,
    Field(Field),
    Date,
    Year,
    Month,
    Day,
    Minute,
    /// Energy or volume, as its unit says. In weather, what `Element` says.
    Value,
    Unit,
    Station,
    MeanTemp,
    Heating,
    /// What a weather station measured, such as `T` for the temperature.
    Element,
    Quality,
}

impl Role {
    pub fn all() -> impl Iterator<Item = Self> {
        use Role::*;
        let of_a_reading =
            [Point, Time, Type, Channel, Meter, EnergyUnit, QuarterMaxTime, Status, Tamper, Revision, Void, Partial];
        let numbers = meterflow_model::Field::ALL.iter().copied().map(Field);
        let of_a_table = [Date, Year, Month, Day, Minute, Value, Unit, Station, MeanTemp, Heating, Element, Quality];
        of_a_reading.into_iter().chain(numbers).chain(of_a_table)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|role| role.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Time => "time",
            Self::Type => "type",
            Self::Channel => "channel",
            Self::Meter => "meter",
            Self::EnergyUnit => "energy_unit",
            Self::QuarterMaxTime => "quarter_max_time",
            Self::Status => "status",
            Self::Tamper => "tamper",
            Self::Revision => "revision",
            Self::Void => "void",
            Self::Partial => "partial",
            Self::Field(field) => field.name(),
            Self::Date => "date",
            Self::Year => "year",
            Self::Month => "month",
            Self::Day => "day",
            Self::Minute => "minute",
            Self::Value => "value",
            Self::Unit => "unit",
            Self::Station => "station",
            Self::MeanTemp => "mean_temp_c",
            Self::Heating => "heating",
            Self::Element => "element",
            Self::Quality => "quality",
        }
    }

    /// Whether its column holds one of a reading's numbers.
    pub fn is_measured(self) -> bool {
        matches!(self, Self::Field(_) | Self::Value)
    }

    /// Whether its column holds a row's time, or a part of it.
    pub fn is_of_the_time(self) -> bool {
        matches!(self, Self::Time | Self::Date | Self::Year | Self::Month | Self::Day | Self::Minute)
    }

    pub fn is_register(self) -> bool {
        matches!(self, Self::Field(field) if field.is_register())
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[test]
fn every_field_of_a_reading_is_a_role() {
    for name in meterflow_model::reading::field_names() {
        assert!(Role::named(name).is_some(), "{name}");
    }
}

//! The OpenAPI schemas of the types that are written as text. The structs derive theirs.

use crate::calendar::{Date, Month, Period};
use crate::numbers::fixed::Fixed;
use crate::numbers::money::Money;
use crate::published::billing::LineKind;
use crate::published::measurement::Grain;
use crate::time::Time;
use std::borrow::Cow;
use utoipa::openapi::{KnownFormat, ObjectBuilder, RefOr, Schema, SchemaFormat, Type};
use utoipa::{PartialSchema, ToSchema};

/// Gives a type its name in the API, and its schema.
macro_rules! schema {
    ($type:ty, $name:literal, $schema:expr) => {
        impl PartialSchema for $type {
            fn schema() -> RefOr<Schema> {
                $schema.into()
            }
        }
        impl ToSchema for $type {
            fn name() -> Cow<'static, str> {
                $name.into()
            }
        }
    };
}

schema!(Fixed, "Decimal", matching(r"^-?\d+(\.\d+)?$", "An exact decimal."));
schema!(Money, "Money", matching(r"^-?\d+\.\d\d$", "An exact amount."));
schema!(Time, "Time", in_format(KnownFormat::DateTime));
schema!(Date, "Date", in_format(KnownFormat::Date).description(Some("In the point's time zone.")));
schema!(Month, "Month", matching(r"^\d{4}-\d\d$", "Such as 2017-01."));
schema!(Period, "Period", matching(r"^\d{4}(-\d\d)?$", "A month or a year."));
schema!(LineKind, "Kind", one_of(LineKind::ALL));
schema!(Grain, "Grain", one_of(Grain::ALL));

fn text() -> ObjectBuilder {
    ObjectBuilder::new().schema_type(Type::String)
}

fn matching(pattern: &str, description: &str) -> ObjectBuilder {
    text().pattern(Some(pattern)).description(Some(description))
}

fn in_format(format: KnownFormat) -> ObjectBuilder {
    text().format(Some(SchemaFormat::KnownFormat(format)))
}

fn one_of(words: &[impl ToString]) -> ObjectBuilder {
    text().enum_values(Some(words.iter().map(ToString::to_string)))
}

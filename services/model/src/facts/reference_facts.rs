//! Facts that hold for all points. `schemas/` describes each field.

use crate::calendar::{Date, Month};
use crate::numbers::exact::Exact;
use crate::numbers::quantity::*;
use crate::text::as_text::text_of;
use crate::text::id::Id;
use crate::text::invalid::Invalid;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use std::collections::BTreeMap;

/// The prices from a date on, by name.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tariff {
    pub id: Id,
    pub from: Date,
    pub currency: Id,
    pub vat_percent: Option<Percent>,
    pub prices: BTreeMap<String, Price>,
    /// The company whose tariff this is.
    pub owner: Option<String>,
    /// For each price that is passed on from another company's tariff, that company.
    pub price_owners: Option<BTreeMap<String, String>>,
}

/// One number, or bands with rising upper limits.
#[derive(Debug, Clone, PartialEq)]
pub struct Price(pub Vec<Band>);

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Band {
    pub up_to: Option<Factor>,
    pub price: Number,
}

impl Band {
    fn ends_before(&self, next: &Self) -> bool {
        match (self.up_to, next.up_to) {
            (Some(limit), Some(next_limit)) => limit < next_limit,
            (Some(_), None) => true,
            (None, _) => false,
        }
    }
}

impl Price {
    /// The price if it does not depend on any size.
    pub fn flat(&self) -> Option<&Band> {
        self.0.first().filter(|band| band.up_to.is_none())
    }

    /// The first band whose limit `size` does not pass.
    pub fn band(&self, size: &Exact) -> Option<&Band> {
        self.0.iter().find(|band| band.up_to.is_none_or(|limit| *size <= limit.exact()))
    }
}

impl<'de> Deserialize<'de> for Price {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bands: Vec<Band> = match Value::deserialize(deserializer)? {
            bands @ Value::Array(_) => Invalid::parse(&bands).map_err(D::Error::custom)?,
            number => {
                let price = text_of(&number).and_then(str::parse).map_err(D::Error::custom)?;
                vec![Band { up_to: None, price }]
            }
        };
        let is_rising = bands.windows(2).all(|pair| pair[0].ends_before(&pair[1]));
        if bands.is_empty() || !is_rising {
            return Err(D::Error::custom("bands must have rising `up_to` limits, and only the last may have none"));
        }
        Ok(Self(bands))
    }
}

/// From `date`, the energy price of tariff `id` follows its inputs.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PriceIndex {
    pub id: Id,
    pub date: Date,
    pub inputs: Vec<IndexInput>,
}

/// A cost that makes up `weight` of the price, and has moved from `old` to `new`.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IndexInput {
    pub name: Id,
    pub weight: Factor,
    pub old: Factor,
    pub new: Factor,
}

/// A dated version of a set of terms, as the text of its file.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermsText {
    pub id: Id,
    pub from: Date,
    pub toml: String,
}

/// One day at a weather station.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weather {
    pub station: Id,
    pub date: Date,
    pub mean_temp_c: AirCelsius,
    pub heating: Option<bool>,
}

/// The energy in a zone's gas, for a `date` or for a `month`.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CalorificValue {
    pub zone: Id,
    pub date: Option<Date>,
    pub month: Option<Month>,
    pub kwh_m3: KilowattHoursPerCubicMetre,
}

/// Asks for every month and year that ends by `until` to be billed.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Close {
    pub until: Date,
}

/// Asks for every closed period to be settled again, under the rules of the version that reads it.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Resettle {
    pub id: Id,
}

//! A supply contract. `schemas/contract.avsc` describes each field.

use crate::names::Id;
use crate::quantity::*;
use crate::{Date, Days, Invalid, words};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

words! { Use { Heating = "heating", HotWater = "hot_water", Mixed = "mixed" } }
words! { Medium { Water = "water", Steam = "steam" } }
words! { Standing { Capacity = "capacity", Quantity = "quantity", None = "none" } }
words! { Advance { Monthly = "monthly", Annual = "annual", Default = "default" } }
words! { LossesBilled { All = "all", Excess = "excess" } }
words! { ColdCorrection { Printed = "printed", Physical = "physical" } }
words! { MeasuredOn { Energy = "energy", Condensate = "condensate", Nothing = "nothing" } }
words! { Volumes { Mass = "mass", AsMetered = "as_metered" } }
words! { Network { HighPressure = "high_pressure", Local = "local" } }
words! { Metering { A = "A", B = "B", C = "C" } }
words! { Role { Consumer = "consumer", Producer = "producer", HandOver = "hand_over" } }
words! {
    Pricing {
        Band = "band",
        Capacity = "capacity",
        Single = "single",
        Trial = "trial",
        HistoricalMax = "historical_max",
        Cng = "cng",
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contract {
    pub point: Id,
    pub from: Date,
    pub to: Option<Date>,
    pub customer: Option<Id>,
    pub terms: Id,
    pub tariff: Id,
    pub reading_interval_min: Option<Minutes>,
    pub rollover: Option<Rollover>,
    pub register_step: Option<RegisterStep>,
    pub max_plausible_kw: Option<Kilowatts>,
    pub max_plausible_m3_day: Option<CubicMetres>,
    pub month_starts_on: Option<Whole>,
    pub payment_days: Option<Whole>,
    /// Constants of the terms that the parties agreed otherwise.
    pub overrides: Option<BTreeMap<String, Constant>>,

    #[serde(rename = "use")]
    pub purpose: Option<Use>,
    pub medium: Option<Medium>,
    pub standing: Option<Standing>,
    pub capacity_kw: Option<Kilowatts>,
    pub heating_kw: Option<Kilowatts>,
    pub hot_water_kw: Option<Kilowatts>,
    pub weather_station: Option<Id>,
    pub hot_water_meter: Option<bool>,
    pub energy_price_factor: Option<Factor>,
    pub indoor_temp_c: Option<AirCelsius>,
    pub heating_hours: Option<HoursPerDay>,
    pub hot_water_hours: Option<HoursPerDay>,
    pub volumes: Option<Volumes>,
    pub bill_medium_losses: Option<LossesBilled>,
    pub makeup_delta_k: Option<Kelvins>,
    pub return_temp_limit_c: Option<Celsius>,
    pub cold_correction: Option<ColdCorrection>,
    pub diagram: Option<Diagram>,
    pub advance: Option<Advance>,
    pub use_check_meter: Option<bool>,
    pub measured_on: Option<MeasuredOn>,
    pub return_share_percent: Option<Percent>,
    pub steam_enthalpy_gj_t: Option<GigajoulesPerTonne>,
    pub return_pipe: Option<bool>,
    pub agreed_condensate_t: Option<Tonnes>,
    pub residential_percent: Option<Percent>,
    pub left_without_notice: Option<bool>,

    pub payers: Option<Vec<Payer>>,
    pub billed_whole: Option<bool>,
    pub base_load_gj_day: Option<Gigajoules>,
    pub floor_area_m2: Option<SquareMetres>,
    pub design_delta_k: Option<Kelvins>,
    pub into_network: Option<bool>,
    pub regulation_table: Option<Vec<RegulationStep>>,

    pub pricing: Option<Pricing>,
    pub network: Option<Network>,
    pub metering: Option<Metering>,
    pub role: Option<Role>,
    pub calorific_zone: Option<Id>,
    pub capacity_m3: Option<CubicMetres>,
    pub interruptible_m3: Option<CubicMetres>,
    pub annual_mwh: Option<MegawattHours>,
    pub annual_m3: Option<CubicMetres>,
}

/// The value at which each register starts again from zero, in the readings' unit.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rollover {
    pub energy: Option<Factor>,
    pub volume: Option<Factor>,
    pub return_volume: Option<Factor>,
    pub makeup_volume: Option<Factor>,
}

/// The least by which a register moves, in the readings' unit.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegisterStep {
    pub energy: Option<Factor>,
    pub volume: Option<Factor>,
}

impl RegisterStep {
    fn is_given(&self) -> bool {
        let steps = || self.energy.iter().chain(&self.volume);
        steps().next().is_some() && steps().all(|step| !step.0.is_zero())
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Diagram {
    pub agreed_gj: Option<Vec<Gigajoules>>,
    pub proposed_gj: Option<Vec<Gigajoules>>,
    pub reference_year: Option<Whole>,
    pub fixed_term: Option<bool>,
}

/// One of several customers behind one meter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Payer {
    pub customer: Id,
    pub capacity_kw: Option<Kilowatts>,
    pub heating_kw: Option<Kilowatts>,
    pub floor_area_m2: Option<SquareMetres>,
    pub heat_channel: Option<Id>,
    pub water_channel: Option<Id>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegulationStep {
    pub outdoor_c: AirCelsius,
    pub share: Factor,
}

/// A constant of a rule: a number, a word, or a list or table of them.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Constant {
    Number(Number),
    Word(String),
    List(Vec<Constant>),
    Table(BTreeMap<String, Constant>),
}

impl TryFrom<&serde_json::Value> for Constant {
    type Error = String;
    fn try_from(value: &serde_json::Value) -> Result<Self, String> {
        use serde_json::Value;
        Ok(match value {
            Value::Null => return Err("a constant must have a value".into()),
            Value::Bool(truth) => Self::Word(truth.to_string()),
            Value::Number(number) => Self::Number(number.as_str().parse()?),
            Value::String(text) => text.parse().map_or_else(|_| Self::Word(text.clone()), Self::Number),
            Value::Array(items) => Self::List(items.iter().map(Self::try_from).collect::<Result<_, _>>()?),
            Value::Object(entries) => {
                let entries = entries.iter().map(|(name, value)| Ok((name.clone(), value.try_into()?)));
                Self::Table(entries.collect::<Result<_, String>>()?)
            }
        })
    }
}

impl<'de> Deserialize<'de> for Constant {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::try_from(&serde_json::Value::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

impl std::fmt::Display for Constant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<String> = match self {
            Self::Number(number) => return number.fmt(f),
            Self::Word(word) => return f.write_str(word),
            Self::List(items) => items.iter().map(Self::to_string).collect(),
            Self::Table(entries) => entries.iter().map(|(name, value)| format!("{name}: {value}")).collect(),
        };
        write!(f, "[{}]", parts.join(", "))
    }
}

impl Contract {
    pub fn days(&self) -> Days {
        Days::new(self.from, self.to.unwrap_or(Date::MAX))
    }

    pub fn payers(&self) -> &[Payer] {
        self.payers.as_deref().unwrap_or_default()
    }

    /// Everyone who pays under this contract.
    pub fn customers(&self) -> impl Iterator<Item = &Id> {
        self.customer.iter().chain(self.payers().iter().map(|payer| &payer.customer))
    }

    pub fn is_steam(&self) -> bool {
        self.medium == Some(Medium::Steam)
    }

    pub fn has_hot_water_meter(&self) -> bool {
        self.hot_water_meter == Some(true)
    }

    /// The contract's own value for a constant of its terms.
    pub fn own(&self, name: &str) -> Option<Constant> {
        let number = |decimal| Constant::Number(Number(decimal));
        let field = match name {
            "indoor_temp_c" => self.indoor_temp_c.map(|value| number(value.0)),
            "heating_hours" => self.heating_hours.map(|value| number(value.0)),
            "hot_water_hours" => self.hot_water_hours.map(|value| number(value.0)),
            "return_share_percent" => self.return_share_percent.map(|value| number(value.0)),
            "bill_medium_losses" => self.bill_medium_losses.map(|value| Constant::Word(value.to_string())),
            "cold_correction" => self.cold_correction.map(|value| Constant::Word(value.to_string())),
            _ => None,
        };
        field.or_else(|| self.overrides.as_ref()?.get(name).cloned())
    }

    /// What can be told without the terms.
    pub(crate) fn check(&self) -> Result<(), Invalid> {
        let diagrams = self.diagram.iter().flat_map(|d| [("agreed_gj", &d.agreed_gj), ("proposed_gj", &d.proposed_gj)]);
        for (name, months) in diagrams {
            if let Some(months) = months.as_ref().filter(|months| !matches!(months.len(), 0 | 12)) {
                return Err(Invalid::field(format!("diagram.{name}"), format!("has {} months, not 12", months.len())));
            }
        }
        let payers = self.payers();
        let repeated =
            |(at, payer): (usize, &Payer)| payers[..at].iter().any(|earlier| earlier.customer == payer.customer);
        let year = self.diagram.as_ref().and_then(|diagram| diagram.reference_year);
        let faults = [
            ("customer", self.customer.is_none() && payers.is_empty(), "is missing, and there are no `payers`"),
            ("payers", self.customer.is_some() && !payers.is_empty(), "stands in place of `customer`, not beside it"),
            ("payers", payers.len() > 400, "has more than the limit of 400"),
            ("payers", payers.iter().take(400).enumerate().any(repeated), "names one customer twice"),
            (
                "register_step",
                self.register_step.as_ref().is_some_and(|step| !step.is_given()),
                "needs an `energy` or a `volume` above 0",
            ),
            (
                "reading_interval_min",
                self.reading_interval_min.is_some_and(|minutes| minutes.0.is_zero()),
                "must be above 0",
            ),
            (
                "month_starts_on",
                self.month_starts_on.is_some_and(|day| !(1..=28).contains(&day.0)),
                "must be from 1 to 28",
            ),
            (
                "diagram.reference_year",
                year.is_some_and(|year| !(Date::MIN.year()..=Date::MAX.year()).contains(&year.0)),
                "is not a year",
            ),
        ];
        faults.iter().find(|fault| fault.1).map_or(Ok(()), |(field, _, cause)| Err(Invalid::field(field, cause)))
    }
}

//! The envelope of every back-office fact: its type, key and revision.

use crate::contract::Contract;
use crate::invalid::unknown;
use crate::names::{Id, text_of};
use crate::point_facts::*;
use crate::quantity::{Measure, Whole};
use crate::reference_facts::*;
use crate::{Date, Exact, Invalid, Month, Reading, Time};
use serde_json::{Map, Value};

macro_rules! bodies {
    ($($variant:ident($kind:ty) = $name:literal, key $key:expr;)+) => {
        #[derive(Debug, Clone, PartialEq)]
        pub enum Body { $($variant($kind)),+ }

        /// Each type of fact, with the fields of its key. Stored points refer to their positions, so add at the end.
        pub const TYPES: &[(&str, &[&str])] = &[$(($name, &$key)),+];

        impl Body {
            fn parse(kind: &str, fields: &Value) -> Result<Self, Invalid> {
                match kind {
                    $($name => Invalid::parse(fields).map(Self::$variant),)+
                    _ => Err(unknown_type(kind)),
                }
            }
        }
    };
}

bodies! {
    Contract(Box<Contract>) = "contract", key ["point", "from"];
    MeterFault(MeterFault) = "meter_fault", key ["point", "id"];
    SupplyFault(Outage) = "supply_fault", key ["point", "id"];
    SupplyDelay(Outage) = "supply_delay", key ["point", "id"];
    SupplyBreak(Outage) = "supply_break", key ["point", "id"];
    Incident(Incident) = "incident", key ["point", "id"];
    Waiver(Waiver) = "waiver", key ["point", "id"];
    Curtailment(Curtailment) = "curtailment", key ["point", "id"];
    GasReservation(GasReservation) = "gas_reservation", key ["point", "id"];
    GasCurtailment(GasCurtailment) = "gas_curtailment", key ["point", "date"];
    SubstituteBasis(SubstituteBasis) = "substitute_basis", key ["point", "id"];
    MeterError(MeterError) = "meter_error", key ["point", "id"];
    SpoiledMedium(SpoiledMedium) = "spoiled_medium", key ["point", "id"];
    Dispute(Dispute) = "dispute", key ["point", "id"];
    UnauthorisedOfftake(UnauthorisedOfftake) = "unauthorised_offtake", key ["point", "id"];
    ContractBreach(ContractBreach) = "contract_breach", key ["point", "id"];
    Connection(Connection) = "connection", key ["point", "id"];
    Deviation(Deviation) = "deviation", key ["point", "id"];
    Tariff(Tariff) = "tariff", key ["id", "from"];
    PriceIndex(PriceIndex) = "price_index", key ["id", "date"];
    Terms(TermsText) = "terms", key ["id", "from"];
    Weather(Weather) = "weather", key ["station", "date"];
    CalorificValue(CalorificValue) = "calorific_value", key ["zone", "date"];
    Close(Close) = "close", key ["until"];
    PeakProtocol(PeakProtocol) = "peak_protocol", key ["point", "id"];
    RegisterScale(RegisterScale) = "register_scale", key ["point", "id"];
    Resettle(Resettle) = "resettle", key ["id"];
}

fn unknown_type(kind: &str) -> Invalid {
    Invalid::field("type", unknown("type", kind, TYPES.iter().map(|(name, _)| *name).chain(["reading"])))
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub kind: &'static str,
    pub point: Option<Id>,
    /// The `id`, `station` or `zone`.
    pub name: Option<Id>,
    /// The `from`, `date` or `until`, or the first day of `month`.
    pub date: Option<Date>,
    pub whole_month: bool,
}

impl Key {
    /// Whether the fact tells the workers to do something, and says nothing of the world.
    pub fn is_order(&self) -> bool {
        matches!(self.kind, "close" | "resettle")
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.kind)?;
        for id in self.point.iter().chain(&self.name) {
            write!(f, "/{}", crate::events::segment(id))?;
        }
        match self.date {
            Some(date) if self.whole_month => write!(f, "/{}", date.month()),
            Some(date) => write!(f, "/{date}"),
            None => Ok(()),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Fact {
    pub key: Key,
    pub revision: i32,
    /// `None` when the fact is withdrawn.
    pub body: Option<Body>,
    /// As it was given, on one line.
    pub json: String,
}

impl Fact {
    pub fn parse(json: &str) -> Result<Self, Invalid> {
        Self::from_json(serde_json::from_str(json).map_err(Invalid::new)?)
    }

    pub fn from_json(mut fields: Map<String, Value>) -> Result<Self, Invalid> {
        fields.retain(|_, value| !value.is_null());
        let json = serde_json::to_string(&fields).map_err(Invalid::new)?;
        let kind = fields.shift_remove("type").ok_or_else(|| Invalid::field("type", "is missing"))?;
        let key = key_of(text_of(&kind).map_err(|cause| Invalid::field("type", cause))?, &fields)?;
        let revision = read(&fields, "revision", str::parse::<Whole>)?.unwrap_or_default().0;
        fields.shift_remove("revision");
        let body = match fields.shift_remove("void") {
            Some(Value::Bool(true)) if key.is_order() => {
                return Err(Invalid::field("void", format!("a {} cannot be withdrawn", key.kind)));
            }
            Some(Value::Bool(true)) => None,
            Some(Value::Bool(false)) | None => Some(Body::parse(key.kind, &fields.into())?),
            Some(_) => return Err(Invalid::field("void", "must be true or false")),
        };
        body.iter().try_for_each(Body::check)?;
        Ok(Self { key, revision, body, json })
    }

    pub fn close(until: Date) -> Self {
        let key = Key { kind: "close", point: None, name: None, date: Some(until), whole_month: false };
        Self {
            key,
            revision: 0,
            body: Some(Body::Close(Close { until })),
            json: format!(r#"{{"type":"close","until":"{until}"}}"#),
        }
    }

    /// The time at which it is asked for tells one request from another.
    pub fn resettle(asked_at: Time) -> Result<Self, Invalid> {
        Self::parse(&format!(r#"{{"type":"resettle","id":"{asked_at}"}}"#))
    }
}

fn read<T>(
    fields: &Map<String, Value>,
    name: &str,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Result<Option<T>, Invalid> {
    fields
        .get(name)
        .map(|value| text_of(value).and_then(parse).map_err(|cause| Invalid::field(name, cause)))
        .transpose()
}

fn key_of(kind: &str, fields: &Map<String, Value>) -> Result<Key, Invalid> {
    let (kind, parts) = TYPES.iter().find(|(name, _)| *name == kind).ok_or_else(|| unknown_type(kind))?;
    let mut key = Key { kind, point: None, name: None, date: None, whole_month: false };
    for &part in *parts {
        match part {
            "date" if *kind == "calorific_value" && fields.contains_key("month") => {
                key.date = read(fields, "month", str::parse)?.map(Month::first_day);
                key.whole_month = true;
            }
            _ if !fields.contains_key(part) => {
                let typo = crate::invalid::nearest(part, fields.keys().map(String::as_str));
                let hint = typo.map(|typo| format!("; is {} meant to be it?", crate::invalid::quoted(typo)));
                return Err(Invalid::field(part, format!("is missing{}", hint.unwrap_or_default())));
            }
            "point" => key.point = read(fields, part, Id::new)?,
            "from" | "date" | "until" => key.date = read(fields, part, str::parse)?,
            _ => key.name = read(fields, part, Id::new)?,
        }
    }
    Ok(key)
}

impl Body {
    fn check(&self) -> Result<(), Invalid> {
        let require =
            |holds: bool, field: &str, cause: &str| if holds { Ok(()) } else { Err(Invalid::field(field, cause)) };
        let ordered = |holds: bool| require(holds, "to", "must be after `from`, as it is not included");
        match self {
            Self::Contract(contract) => ordered(contract.days().count() > 0).and_then(|()| contract.check()),
            Self::MeterFault(fault) => {
                require(
                    fault.from.or(fault.found).is_some(),
                    "from",
                    "is missing; if the start is unknown, give `found`",
                )?;
                ordered(fault.to.is_none_or(|to| fault.from < Some(to)))
            }
            Self::SupplyFault(outage) | Self::SupplyDelay(outage) | Self::SupplyBreak(outage) => {
                ordered(outage.interval().length() > 0)
            }
            Self::Curtailment(cut) => {
                ordered(cut.from < cut.to)?;
                require(cut.delivered_kw <= cut.due_kw, "delivered_kw", "must not be above `due_kw`")
            }
            Self::GasReservation(fact) => ordered(fact.from < fact.to),
            Self::SpoiledMedium(fact) => ordered(fact.from < fact.to),
            Self::ContractBreach(fact) => ordered(fact.from < fact.to),
            Self::Deviation(fact) => ordered(fact.from < fact.to),
            Self::MeterError(fact) => ordered(fact.from < Some(fact.to)),
            Self::RegisterScale(scale) => {
                ordered(scale.interval().length() > 0)?;
                require(scale.factor.exact().is_positive(), "factor", "must be above 0")?;
                require(
                    scale.register.is_none_or(|field| field.is_register()),
                    "register",
                    "must be energy, volume, return_volume or makeup_volume",
                )
            }
            Self::SubstituteBasis(basis) => require(
                basis.comparable_month.is_some() != basis.quantity.is_some(),
                "quantity",
                "give this or `comparable_month`, but not both",
            ),
            Self::UnauthorisedOfftake(fact) => {
                require(
                    fact.input_kw.is_some() || fact.metered_gj.is_some(),
                    "input_kw",
                    "is missing, and so is `metered_gj`",
                )?;
                require(fact.from < Some(fact.discovered), "from", "must be before `discovered`")
            }
            Self::CalorificValue(value) => {
                require(value.date.is_some() != value.month.is_some(), "month", "give this or `date`, but not both")
            }
            Self::PriceIndex(index) => {
                require(index.inputs.len() <= 100, "inputs", "has more than the limit of 100")?;
                require(
                    index.inputs.iter().all(|input| !input.old.0.is_zero()),
                    "inputs",
                    "an `old` value must be above 0",
                )?;
                let weights: Exact = index.inputs.iter().map(|input| input.weight.exact()).sum();
                require(weights <= Exact::ONE, "inputs", "the weights add up to more than 1")
            }
            _ => Ok(()),
        }
    }
}

/// Anything that can be sent in.
#[derive(Debug, Clone, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "nearly all inputs are readings, which must not cost an allocation")]
pub enum Input<'a> {
    Reading(Reading<'a>),
    Fact(Box<Fact>),
}

impl Input<'_> {
    pub fn from_json(value: Value) -> Result<Input<'static>, Invalid> {
        let Value::Object(fields) = value else { return Err(Invalid::new("expected a JSON object")) };
        if fields.get("type").is_none_or(|kind| kind.is_null() || kind == "reading") {
            Ok(Input::Reading(Reading::from_json(&fields)?.into_owned()))
        } else {
            Ok(Input::Fact(Box::new(Fact::from_json(fields)?)))
        }
    }

    pub fn point(&self) -> Option<&str> {
        match self {
            Self::Reading(reading) => Some(&reading.point),
            Self::Fact(fact) => fact.key.point.as_deref(),
        }
    }

    pub fn to_json(&self) -> String {
        match self {
            Self::Reading(reading) => reading.to_json().to_string(),
            Self::Fact(fact) => fact.json.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(json: &str) -> String {
        Fact::parse(json).unwrap_err().to_string()
    }

    #[test]
    fn a_typo_is_named_with_the_nearest_field() {
        let contract = r#"{"type":"contract","point":"P","customer":"C","from":"2017-01-01","terms":"t","tariff":"T","capacty_kw":4}"#;
        assert_eq!(refusal(contract), "field `capacty_kw`: unknown field `capacty_kw`; did you mean `capacity_kw`?");
        assert!(refusal(r#"{"type":"tarif"}"#).contains("did you mean `tariff`"));
    }

    #[test]
    fn a_withdrawal_needs_only_the_key() {
        let fact = Fact::parse(r#"{"type":"incident","id":"i","point":"P","void":true,"revision":2}"#).unwrap();
        assert_eq!((fact.key.to_string().as_str(), fact.revision, fact.body), ("incident/P/i", 2, None));
    }

    #[test]
    fn json_numbers_keep_their_digits() {
        let json =
            r#"{"type":"tariff","id":"T","from":"2017-01-01","currency":"CZK","prices":{"p":0.123456789012345678}}"#;
        let Some(Body::Tariff(tariff)) = Fact::parse(json).unwrap().body else { panic!() };
        assert_eq!(tariff.prices["p"].0[0].price.to_string(), "0.123456789012345678");
    }
}

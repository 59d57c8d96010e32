//! The table of every type of fact: its name, its fields and its key.

use super::contract::Contract;
use super::point_facts::*;
use super::reference_facts::*;
use crate::text::invalid::{Invalid, unknown};
use serde_json::Value;

/// Makes `Body` and `TYPES` from one table, so that they cannot disagree.
macro_rules! bodies {
    ($($variant:ident($fields:ty) = $name:literal, key $key:expr;)+) => {
        /// What a fact says.
        #[derive(Debug, Clone, PartialEq)]
        pub enum Body { $($variant($fields)),+ }

        /// The name of each type of fact, with the fields of its key.
        pub const TYPES: &[(&str, &[&str])] = &[$(($name, &$key)),+];

        impl Body {
            pub(super) fn parse(kind: &str, fields: &Value) -> Result<Self, Invalid> {
                match kind {
                    $($name => Invalid::parse(fields).map(Self::$variant),)+
                    _ => Err(unknown_type(kind)),
                }
            }
        }
    };
}

// Add a new type at the end, here and in `STORED_ORDER`.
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

pub(super) fn unknown_type(kind: &str) -> Invalid {
    let known = TYPES.iter().map(|(name, _)| *name).chain(["reading"]);
    Invalid::field("type", unknown("type", kind, known))
}

/// A stored point says which types of fact have changed by one bit for each, at its position in `TYPES`. So the order
/// is written out a second time, and the build fails if the table departs from it.
const STORED_ORDER: &[&str] = &[
    "contract",
    "meter_fault",
    "supply_fault",
    "supply_delay",
    "supply_break",
    "incident",
    "waiver",
    "curtailment",
    "gas_reservation",
    "gas_curtailment",
    "substitute_basis",
    "meter_error",
    "spoiled_medium",
    "dispute",
    "unauthorised_offtake",
    "contract_breach",
    "connection",
    "deviation",
    "tariff",
    "price_index",
    "terms",
    "weather",
    "calorific_value",
    "close",
    "peak_protocol",
    "register_scale",
    "resettle",
];

const _: () = {
    assert!(TYPES.len() <= 48, "a stored point has 48 bits for the types of fact");
    assert!(TYPES.len() == STORED_ORDER.len(), "add the new type at the end of STORED_ORDER");
    let mut position = 0;
    while position < TYPES.len() {
        let (name, _) = TYPES[position];
        // `==` on text is not available in a constant.
        let is_in_place = name.eq_ignore_ascii_case(STORED_ORDER[position]);
        assert!(is_in_place, "the position of a type of fact is stored, so add new ones at the end");
        position += 1;
    }
};

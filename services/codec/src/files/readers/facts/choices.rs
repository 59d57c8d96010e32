//! The fields that take one of a few words. The schemas have them as plain text, and the model knows the words.

use meterflow_model::Field;
use meterflow_model::contract::*;
use meterflow_model::point_facts::{DeviationKind, ProtocolVerdict, ReservationKind};

macro_rules! words_of {
    ($choice:ty) => {
        <$choice>::ALL.iter().map(ToString::to_string).collect()
    };
}

/// `None` if the field takes any text. A test fails if the model has a choice that is not here.
pub fn of(fact_type: &str, field: &str) -> Option<Vec<String>> {
    Some(match (fact_type, field) {
        (_, "use") => words_of!(HeatUse),
        (_, "register") => Field::ALL.iter().filter(|field| field.is_register()).map(ToString::to_string).collect(),
        ("contract", "medium") => words_of!(Medium),
        ("contract", "standing") => words_of!(StandingBasis),
        ("contract", "advance") => words_of!(AdvanceSchedule),
        ("contract", "bill_medium_losses") => words_of!(LossesBilled),
        ("contract", "cold_correction") => words_of!(ColdCorrection),
        ("contract", "measured_on") => words_of!(MeasuredOn),
        ("contract", "volumes") => words_of!(Volumes),
        ("contract", "network") => words_of!(GasNetwork),
        ("contract", "metering") => words_of!(GasMetering),
        ("contract", "role") => words_of!(GasRole),
        ("contract", "pricing") => words_of!(GasPricing),
        ("deviation", "kind") => words_of!(DeviationKind),
        ("gas_reservation", "kind") => words_of!(ReservationKind),
        ("peak_protocol", "verdict") => words_of!(ProtocolVerdict),
        _ => return None,
    })
}

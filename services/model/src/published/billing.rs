//! A revision of a billing line, with its explanation.

use crate::calendar::{Date, Period};
use crate::numbers::fixed::Fixed;
use crate::numbers::money::Money;
use crate::time::Time;
use serde::{Deserialize, Serialize};

words! {
    LineKind {
        Charge = "charge",
        Substitute = "substitute",
        Overrun = "overrun",
        Penalty = "penalty",
        Credit = "credit",
        Advance = "advance",
    }
}

// Avro writes the position, as that of the symbol in billing_event.avsc.
assert_stored_order!(LineKind: Charge = 0, Substitute = 1, Overrun = 2, Penalty = 3, Credit = 4, Advance = 5);

/// One revision of a line, as in billing_event.avsc.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BillingEvent {
    pub id: String,
    pub line: String,
    pub revision: i32,
    pub point: String,
    pub customer: String,
    pub period: Period,
    pub from: Date,
    pub to: Date,
    pub kind: LineKind,
    pub code: String,
    pub quantity: Option<Fixed>,
    pub unit: Option<String>,
    pub unit_price: Option<Fixed>,
    pub currency: String,
    pub amount: Money,
    /// The amount, less that of the revision before.
    pub delta: Money,
    pub vat_percent: Option<Fixed>,
    pub provisional: bool,
    pub issued_at: Time,
    pub due: Option<Date>,
    pub reason: String,
    pub explanation: Explanation,
}

/// How an amount was worked out.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Explanation {
    pub terms: String,
    pub clause: String,
    pub formula: String,
    pub inputs: Vec<ExplainedInput>,
    pub readings: Vec<CitedReading>,
    pub decisions: Vec<String>,
    pub notes: Vec<String>,
}

/// A named value in a formula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = Input))]
pub struct ExplainedInput {
    pub name: String,
    pub value: Fixed,
    pub unit: String,
    pub about: String,
    /// How the value follows from earlier inputs, unless it is given.
    pub formula: Option<String>,
    /// A fraction, where the value is rounded.
    pub exact: Option<String>,
}

/// One value of a reading that an amount rests on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = Reading))]
pub struct CitedReading {
    pub channel: String,
    pub field: String,
    pub time: Time,
    pub meter: Option<String>,
    pub value: Fixed,
    pub unit: String,
}

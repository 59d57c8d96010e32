//! One amount that one customer owes, or is owed.

use crate::calc::{Calc, explain};
use meterflow_model::events::{Explanation, LineKind};
use meterflow_model::{Date, Days, Fixed, Money, Month, Period};

#[derive(Debug, Clone)]
pub struct Line {
    /// The same whenever this charge is settled.
    pub id: String,
    /// Empty until the charge is shared among payers.
    pub customer: String,
    pub period: Period,
    pub days: Days,
    pub kind: LineKind,
    pub code: &'static str,
    pub amount: Money,
    /// With its unit.
    pub quantity: Option<(Fixed, String)>,
    pub unit_price: Option<Fixed>,
    pub currency: String,
    pub vat_percent: Option<Fixed>,
    /// The terms put no VAT on it, so no rate is lacking.
    pub is_free_of_vat: bool,
    pub provisional: bool,
    /// The month whose statement has the line, or sets the advance off, unless a close has passed that month.
    pub statement_month: Month,
    /// A day that the terms fix, which overrides `payment_days`.
    pub due: Option<Date>,
    pub payment_days: Option<i32>,
    /// The end of the id, which tells the line from others with its period and code.
    pub(crate) id_parts: Vec<String>,
    pub(crate) shared_by: SharedBy,
    pub(crate) owed_by: OwedBy,
    /// The code of the lines that it adjusts, whose VAT it bears unless the terms give it its own.
    pub(crate) adjusts: Option<&'static str>,
    /// It is set off in December, or in the last month of a customer or payer who leaves.
    pub(crate) waits_for_last_month: bool,
    /// The amount before it is rounded.
    pub(crate) calc: Calc,
    pub(crate) terms: String,
    pub(crate) clause: String,
}

/// Whose customer or payers owe a line.
#[derive(Debug, Clone)]
pub(crate) struct OwedBy {
    /// The day whose contract decides, and whose `residential_percent` applies.
    pub day: Date,
    /// For a line that builds up under several contracts, how much of it falls to each. Otherwise it is empty.
    pub portions: Vec<Portion>,
    /// Where the line concerns only some of the payers, those. The others' shares are not billed.
    pub only: Option<Vec<String>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Portion {
    /// A day of the contract.
    pub day: Date,
    pub weight: Calc,
}

/// What a line's shares go by, where a contract has several payers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SharedBy {
    /// Each payer's `capacity_kw`.
    Capacity,
    /// Each payer's `heating_kw`.
    HeatingLoad,
    /// Each payer's heat meter.
    Heating,
    /// Each payer's water meter.
    HotWater,
}

impl Line {
    pub fn explanation(&self) -> Explanation {
        Explanation { terms: self.terms.clone(), clause: self.clause.clone(), ..explain(&self.calc) }
    }

    pub(crate) fn with_quantity(self, quantity: &Calc) -> Self {
        Self { quantity: Some((quantity.value().shown(), quantity.unit().to_owned())), ..self }
    }

    pub(crate) fn with_unit_price(self, price: &Calc) -> Self {
        Self { unit_price: Some(price.value().shown()), ..self }
    }

    pub(crate) fn with_id_part(mut self, part: impl ToString) -> Self {
        self.id_parts.push(part.to_string());
        self
    }

    /// For a line that has not its rule's usual code and kind.
    pub(crate) fn with_code(self, code: &'static str, kind: LineKind) -> Self {
        Self { code, kind, ..self }
    }

    pub(crate) fn shared_by(self, shared_by: SharedBy) -> Self {
        Self { shared_by, ..self }
    }

    pub(crate) fn billed_to(self, customer: &str) -> Self {
        Self { customer: customer.to_owned(), ..self }
    }

    /// With no payer, the line stays the contract's.
    pub(crate) fn billed_to_any(self, payer: Option<&str>) -> Self {
        match payer {
            Some(payer) => self.billed_to(payer),
            None => self,
        }
    }

    pub(crate) fn for_whole_year(self, year: i32) -> Self {
        Self { period: Period::Year(year), days: Days::year(year), ..self }
    }

    pub(crate) fn on_statement_of(self, month: Month) -> Self {
        Self { statement_month: month, ..self }
    }

    pub(crate) fn spread_over(mut self, portions: Vec<Portion>) -> Self {
        self.owed_by.portions = portions;
        self
    }

    pub(crate) fn only_for(mut self, payers: Vec<String>) -> Self {
        self.owed_by.only = Some(payers);
        self
    }
}

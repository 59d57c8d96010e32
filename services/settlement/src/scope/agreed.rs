//! What the parties agreed: the fields of the contract, the constants of the terms, and a monthly sum by days.

use super::interface::{Scope, Stretch};
use crate::calc::Calc;
use crate::facts::contracted_kw;
use crate::missing::{Missing, Outcome};
use crate::terms::{Constant, MOST_PAYMENT_DAYS};
use meterflow_model::contract::HeatUse;
use meterflow_model::quantity::Measure;

/// The decision behind [`Stretch::by_days`].
pub(crate) const BY_DAYS: &str =
    "The terms are silent on part months; a fixed charge goes by the stretch's share of the month's days.";

impl Scope<'_> {
    /// One of this rule's constants, as the contract overrides it or else as the terms give it.
    pub fn get<T>(&self, constant: Constant<T>) -> Outcome<T> {
        debug_assert!(
            self.picked.rule.constants.iter().any(|spec| spec.name == constant.spec.name),
            "the rule `{}` uses `{}`, and must list it among its constants",
            self.picked.rule.name,
            constant.spec.name,
        );
        constant.get_citing(self.clause, self.picked, self.contract)
    }
}

impl Stretch<'_> {
    /// A field of the contract without which the line is held.
    pub fn need<T>(&self, field: &str, value: Option<T>) -> Outcome<T> {
        value.ok_or_else(|| Missing(format!("`{field}` in the contract from {}", self.contract.from)))
    }

    /// A number of the contract, as an input under its own name. Without it the line is held.
    pub fn agreed<M: Measure>(&self, field: &'static str, value: Option<M>) -> Outcome<Calc> {
        self.need(field, self.agreed_if_any(field, value))
    }

    /// The same for a number that the contract may leave out.
    pub fn agreed_if_any<M: Measure>(&self, field: &'static str, value: Option<M>) -> Option<Calc> {
        value.map(|value| Calc::measure(field, value, "from the contract"))
    }

    /// In kW.
    pub fn capacity(&self) -> Outcome<Calc> {
        self.agreed("capacity_kw", contracted_kw(self.contract))
    }

    /// The contract's `use`.
    pub fn purpose(&self) -> Outcome<HeatUse> {
        self.need("use", self.contract.purpose)
    }

    /// The contract's, or else those of its terms.
    pub fn payment_days(&self) -> Option<i32> {
        let agreed = self.contract.payment_days.map(|days| days.0.min(MOST_PAYMENT_DAYS));
        agreed.or(self.terms.payment_days)
    }

    /// This stretch's share of a month's fixed charge.
    pub fn by_days(&self, monthly: Calc) -> Calc {
        if self.days == self.month_days {
            return monthly;
        }
        let days = Calc::given("days", self.days.count(), "d", self.days.to_string());
        let days_of_month = Calc::given("days_of_month", self.month_days.count(), "d", self.month.to_string());
        (monthly * days / days_of_month).decided(BY_DAYS)
    }
}

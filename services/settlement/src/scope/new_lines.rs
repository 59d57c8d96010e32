//! Starts the lines and notices of a rule, with all that the scope can fill in.

use super::interface::Scope;
use crate::calc::Calc;
use crate::lines::{Line, OwedBy, SharedBy};
use crate::missing::Outcome;
use crate::terms::Vat;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Date, Money, Period};

impl Scope<'_> {
    /// A line of this rule for this stretch. Several payers share it by capacity, unless the rule says otherwise.
    pub fn line(&self, amount: Calc) -> Line {
        let rule = self.picked.rule;
        Line {
            id: String::new(),
            // A contract with payers has no customer.
            customer: self.contract.customer.as_deref().unwrap_or_default().to_owned(),
            period: Period::Month(self.month),
            days: self.days,
            kind: rule.kind,
            code: rule.codes.first().unwrap_or(&rule.name),
            amount: Money::ZERO,
            quantity: None,
            unit_price: None,
            currency: self.currency().to_owned(),
            vat_percent: self.tariff.and_then(|tariff| tariff.vat_percent).map(|percent| percent.fixed()),
            is_free_of_vat: false,
            provisional: false,
            statement_month: self.month,
            due: None,
            payment_days: self.payment_days(),
            id_parts: Vec::new(),
            shared_by: SharedBy::Capacity,
            owed_by: OwedBy { day: self.days.from, portions: Vec::new(), only: None },
            adjusts: None,
            waits_for_last_month: false,
            calc: amount,
            terms: self.terms.id.to_string(),
            clause: self.clause.to_owned(),
        }
    }

    /// A line that also shows the quantity and the unit price from which its amount follows.
    pub fn itemised_line(&self, amount: Calc, quantity: &Calc, price: &Calc) -> Line {
        self.line(amount).with_quantity(quantity).with_unit_price(price)
    }

    /// Quantity × price. With no quantity there is no line, and the tariff need not have the price.
    pub fn priced_line(&self, quantity: &Calc, price: impl FnOnce() -> Outcome<Calc>) -> Outcome<Option<Line>> {
        if quantity.is_zero() {
            return Ok(None);
        }
        let price = price()?;
        Ok(Some(self.itemised_line(quantity * &price, quantity, &price)))
    }

    /// The VAT on one of this rule's lines.
    pub fn vat(&self, line: &Line) -> Vat {
        let own = self.picked.vat.get(line.code).copied();
        let of_adjusted = || self.terms.vat_of(line.adjusts?);
        own.or_else(of_adjusted).unwrap_or(Vat::usual_for(line.kind))
    }

    /// Something that people should know of, about a day.
    pub fn notice(&self, code: &str, date: Date, message: &str) -> Signal {
        let message = format!("{message} ({}, {})", self.terms.id, self.clause);
        Signal::new(SignalKind::TermsNotice, self.site.point, self.site.calendar.start(date), message).with_code(code)
    }
}

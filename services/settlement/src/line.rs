//! What settling gives: lines, lines that are held, and notices.

use crate::calc::Calc;
use crate::doubt::DoubtedWindow;
use crate::explain::explain;
use crate::scope::Scope;
use crate::shares::Basis;
use crate::{Missing, Outcome};
use meterflow_model::events::{Explanation, Kind, Signal, SignalKind};
use meterflow_model::{Date, Days, Fixed, Money, Period};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone)]
pub struct Line {
    /// The same whenever this charge is settled.
    pub id: String,
    /// Empty until the charge is shared among payers.
    pub customer: String,
    pub period: Period,
    pub days: Days,
    pub kind: Kind,
    pub code: &'static str,
    pub amount: Money,
    pub quantity: Option<(Fixed, String)>,
    pub unit_price: Option<Fixed>,
    pub currency: String,
    pub vat_percent: Option<Fixed>,
    pub provisional: bool,
    /// A day that the terms fix, which stands over `payment_days`.
    pub due: Option<Date>,
    pub payment_days: Option<i32>,
    /// Tells the line from others with its period and code.
    pub(crate) parts: Vec<String>,
    pub(crate) basis: Basis,
    pub(crate) calc: Calc,
    pub(crate) terms: String,
    pub(crate) clause: String,
}

impl Line {
    pub fn explanation(&self) -> Explanation {
        Explanation { terms: self.terms.clone(), clause: self.clause.clone(), ..explain(&self.calc) }
    }

    pub(crate) fn of(self, quantity: &Calc) -> Self {
        Self { quantity: Some((quantity.value().shown(), quantity.unit().unwrap_or_default().to_owned())), ..self }
    }

    pub(crate) fn at(self, price: &Calc) -> Self {
        Self { unit_price: Some(price.value().shown()), ..self }
    }

    pub(crate) fn part(mut self, part: impl ToString) -> Self {
        self.parts.push(part.to_string());
        self
    }

    pub(crate) fn coded(self, code: &'static str, kind: Kind) -> Self {
        Self { code, kind, ..self }
    }

    pub(crate) fn shared_by(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    pub(crate) fn to(self, customer: &str) -> Self {
        Self { customer: customer.to_owned(), ..self }
    }

    /// With no payer, the line stays the contract's.
    pub(crate) fn paid_by(self, payer: Option<&str>) -> Self {
        match payer {
            Some(payer) => self.to(payer),
            None => self,
        }
    }

    pub(crate) fn for_year(self) -> Self {
        let year = self.period.days().from.year();
        Self { period: Period::Year(year), days: Days::year(year), ..self }
    }
}

impl Scope<'_> {
    /// A line of this rule for this stretch.
    pub(crate) fn line(&self, amount: Calc) -> Line {
        let rule = self.picked.rule;
        Line {
            id: String::new(),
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
            provisional: false,
            due: None,
            payment_days: self.contract.payment_days.map(|days| days.0.min(3650)).or(self.terms.payment_days),
            parts: Vec::new(),
            basis: Basis::Capacity,
            calc: amount,
            terms: self.terms.id.to_string(),
            clause: self.picked.clause.clone(),
        }
    }

    /// Quantity × price. With no quantity there is no line, and no price is asked for.
    pub(crate) fn priced(&self, quantity: &Calc, price: impl FnOnce() -> Outcome<Calc>) -> Outcome<Option<Line>> {
        if quantity.is_zero() {
            return Ok(None);
        }
        let price = price()?;
        Ok(Some(self.line(quantity * &price).of(quantity).at(&price)))
    }

    /// Something that people should know of, about a day.
    pub(crate) fn notice(&self, code: &str, date: Date, message: String) -> Signal {
        let message = format!("{message} ({}, {})", self.terms.id, self.picked.clause);
        Signal::new(SignalKind::TermsNotice, self.site.point, self.site.calendar.start(date), message).coded(code)
    }
}

/// Where a rule puts its results.
#[derive(Default)]
pub(crate) struct Sheet {
    pub lines: Vec<Line>,
    pub missing: Vec<Missing>,
    pub notices: Vec<Signal>,
    pub doubted: Option<DoubtedWindow>,
}

impl Sheet {
    pub fn add(&mut self, lines: impl IntoIterator<Item = Line>) -> Outcome<()> {
        self.lines.extend(lines);
        Ok(())
    }

    /// One of several lines, which is held on its own if it must be.
    pub fn attempt(&mut self, line: impl FnOnce() -> Outcome<Option<Line>>) {
        match line() {
            Ok(line) => self.lines.extend(line),
            Err(missing) => self.missing.push(missing),
        }
    }
}

/// Lines that cannot be worked out yet. Those already published keep their amounts.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Hold {
    pub period: Period,
    /// `None` for anybody's.
    pub customer: Option<String>,
    /// Empty for every code.
    pub codes: Vec<String>,
    pub missing: String,
}

impl Hold {
    pub fn covers(&self, customer: &str, code: &str) -> bool {
        self.customer.as_deref().is_none_or(|held| held == customer)
            && (self.codes.is_empty() || self.codes.iter().any(|held| held == code))
    }
}

#[derive(Debug, Default)]
pub struct Settlement {
    pub lines: Vec<Line>,
    pub holds: Vec<Hold>,
    pub notices: Vec<Signal>,
    pub dependencies: crate::Dependencies,
}

impl Settlement {
    /// Holds everything, to be tried again at any change and at the next close.
    pub fn held(period: Period, closed_until: Date, missing: &str) -> Self {
        let hold = Hold { period, customer: None, codes: Vec::new(), missing: missing.into() };
        let dependencies = crate::Dependencies {
            readings: Some(meterflow_model::Interval::ALWAYS),
            references: Vec::new(),
            next_close: Some(closed_until + 1),
        };
        Self { holds: vec![hold], dependencies, ..Self::default() }
    }
}

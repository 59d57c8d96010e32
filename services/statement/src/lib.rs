//! A customer's month or year, from the billing events alone.
//!
//! Each revision belongs to exactly one month's statement, so statements add up to the ledger and one that has been
//! sent never changes. A revision that comes after its own month was issued is a correction in the next one.

use meterflow_model::events::{BillingEvent, CitedReading, Kind};
use meterflow_model::{Date, Exact, Fixed, Money, Month, Period, Time};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Statement {
    pub customer: String,
    pub period: Period,
    pub lines: Vec<Entry>,
    /// Changes to the lines of earlier periods.
    pub corrections: Vec<Entry>,
    /// They include VAT, and are set off.
    pub advances: Vec<Entry>,
    /// One for each currency.
    pub totals: Vec<Total>,
    pub payments: Vec<Payment>,
    /// Changes to this period's lines that later statements carry. They are not in the totals.
    pub later_corrections: Vec<Entry>,
    pub readings: Vec<UsedReading>,
}

/// What a statement bills on one line. All but `amount` is as the newest of its revisions there has it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Entry {
    pub line: String,
    pub revision: i32,
    pub point: String,
    pub period: Period,
    pub code: String,
    pub kind: Kind,
    pub quantity: Option<Fixed>,
    pub unit: Option<String>,
    pub unit_price: Option<Fixed>,
    pub amount: Money,
    pub currency: String,
    pub vat_percent: Option<Fixed>,
    pub provisional: bool,
    pub due: Option<Date>,
    pub clause: String,
    pub reason: String,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Total {
    pub currency: String,
    pub net: Money,
    pub vat: Vec<Vat>,
    /// The part of `net` that should bear VAT, but whose tariff states no rate.
    pub without_rate: Money,
    pub gross: Money,
    pub advances: Money,
    /// Negative when the customer is owed money.
    pub balance: Money,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Vat {
    pub percent: Fixed,
    pub base: Money,
    pub amount: Money,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Payment {
    /// `None` where the terms leave the day to the contract.
    pub due: Option<Date>,
    pub what: String,
    pub amount: Money,
    pub currency: String,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct UsedReading {
    pub point: String,
    #[serde(flatten)]
    pub reading: CitedReading,
}

/// A year's lines, and an annual advance, go with December.
fn last_month(period: Period) -> Month {
    period.days().last().month()
}

/// When each month of each point was first billed.
struct Issues<'a>(BTreeMap<&'a str, BTreeMap<Month, Time>>);

impl<'a> Issues<'a> {
    fn of(events: &[&'a BillingEvent]) -> Self {
        let mut points: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        for event in events.iter().filter(|event| event.kind != Kind::Advance) {
            if let Period::Month(month) = event.period {
                let first = points.entry(event.point.as_str()).or_default().entry(month).or_insert(event.issued_at);
                *first = event.issued_at.min(*first);
            }
        }
        Self(points)
    }

    fn carrying(&self, event: &BillingEvent) -> Month {
        let own = last_month(event.period);
        let mut months = self.0.get(event.point.as_str()).into_iter().flat_map(|months| months.range(own..));
        let next_to_come = months.clone().next_back().map_or(own, |(newest, _)| *newest + 1);
        months.find(|(_, issued)| **issued >= event.issued_at).map_or(next_to_come, |(month, _)| *month)
    }
}

impl Statement {
    /// Each line's revisions must come in order. Other customers' events are passed over.
    pub fn new(customer: &str, period: Period, events: &[BillingEvent]) -> Self {
        let events: Vec<_> = events.iter().filter(|event| event.customer == customer).collect();
        let (issues, months) = (Issues::of(&events), period.days().from.month()..=last_month(period));
        let is_own = |event: &BillingEvent| months.contains(&last_month(event.period));
        let is_carried = |event: &BillingEvent| months.contains(&issues.carrying(event));
        let pick =
            |wanted: &dyn Fn(&BillingEvent) -> bool| by_line(events.iter().copied().filter(|event| wanted(event)));
        let is_advance = |event: &BillingEvent| event.kind == Kind::Advance;

        let lines = pick(&|event| !is_advance(event) && is_carried(event) && is_own(event));
        let corrections = pick(&|event| !is_advance(event) && is_carried(event) && !is_own(event));
        let readings: BTreeSet<_> =
            lines.iter().chain(&corrections).flat_map(|(event, _)| readings_of(event)).collect();
        let next_advances = pick(&|event| is_advance(event) && event.period.days().from == period.days().to);
        let mut statement = Self {
            customer: customer.to_owned(),
            period,
            lines: entries(lines),
            corrections: entries(corrections),
            advances: entries(pick(&|event| is_advance(event) && is_carried(event))),
            totals: Vec::new(),
            payments: Vec::new(),
            later_corrections: entries(pick(&|event| !is_advance(event) && !is_carried(event) && is_own(event))),
            readings: readings.into_iter().collect(),
        };
        let currencies: BTreeSet<_> =
            statement.billed().chain(&statement.advances).map(|entry| &entry.currency).collect();
        statement.totals = currencies.into_iter().map(|currency| statement.total(currency)).collect();
        statement.payments = statement.schedule(&entries(next_advances));
        statement
    }

    pub fn is_empty(&self) -> bool {
        self.totals.is_empty() && self.later_corrections.is_empty()
    }

    fn billed(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.lines.iter().chain(&self.corrections)
    }

    /// VAT is rounded once for each rate.
    fn total(&self, currency: &str) -> Total {
        let billed = self.billed().filter(|entry| entry.currency == currency);
        let rates: BTreeSet<Fixed> = billed.clone().filter_map(|entry| entry.vat_percent).collect();
        let vat = rates.into_iter().map(|percent| {
            let base = sum(billed.clone().filter(|entry| entry.vat_percent == Some(percent)));
            let amount = Exact::from(base) * Exact::from(percent) * Exact::ratio(1, 100);
            Vat { percent, base, amount: Money::rounded(&amount).unwrap_or_default() }
        });
        let (vat, net): (Vec<_>, _) = (vat.collect(), sum(billed.clone()));
        let without_rate = sum(billed.filter(|entry| entry.vat_percent.is_none() && entry.kind != Kind::Penalty));
        let gross = net + vat.iter().map(|rate| rate.amount).sum();
        let advances = sum(self.advances.iter().filter(|entry| entry.currency == currency));
        Total { currency: currency.to_owned(), net, vat, without_rate, gross, advances, balance: gross - advances }
    }

    fn schedule(&self, next_advances: &[Entry]) -> Vec<Payment> {
        let advances = self.advances.iter().chain(next_advances).map(|entry| Payment {
            due: entry.due,
            what: format!("advance for {}, {}", entry.period, entry.point),
            amount: entry.amount,
            currency: entry.currency.clone(),
        });
        let balances = self.totals.iter().filter(|total| !total.net.is_zero()).map(|total| Payment {
            due: self.billed().filter(|entry| entry.currency == total.currency).filter_map(|entry| entry.due).max(),
            what: if total.balance < Money::ZERO { "balance, to be refunded" } else { "balance" }.into(),
            amount: total.balance,
            currency: total.currency.clone(),
        });
        let mut payments: Vec<_> = advances.chain(balances).collect();
        payments.sort_by_key(|payment| payment.due.unwrap_or(Date::MAX));
        payments
    }
}

fn sum<'a>(entries: impl Iterator<Item = &'a Entry>) -> Money {
    entries.map(|entry| entry.amount).sum()
}

fn readings_of(event: &BillingEvent) -> impl Iterator<Item = UsedReading> {
    event
        .explanation
        .readings
        .iter()
        .map(|reading| UsedReading { point: event.point.clone(), reading: reading.clone() })
}

/// Each line's newest event, and the sum of its deltas.
fn by_line<'a>(events: impl Iterator<Item = &'a BillingEvent>) -> Vec<(&'a BillingEvent, Money)> {
    let mut lines = BTreeMap::new();
    for event in events {
        let line = lines.entry(&event.line).or_insert((event, Money::ZERO));
        *line = (event, line.1 + event.delta);
    }
    let mut lines: Vec<_> = lines.into_values().filter(|(_, amount)| !amount.is_zero()).collect();
    lines.sort_by_key(|(event, _)| (&event.point, last_month(event.period), event.period));
    lines
}

fn entries(lines: Vec<(&BillingEvent, Money)>) -> Vec<Entry> {
    let entry = |(event, amount): (&BillingEvent, Money)| {
        // The quantity is the whole line's, and would not multiply out to a part of its amount.
        let is_whole = amount == event.amount;
        Entry {
            line: event.line.clone(),
            revision: event.revision,
            point: event.point.clone(),
            period: event.period,
            code: event.code.clone(),
            kind: event.kind,
            quantity: event.quantity.filter(|_| is_whole),
            unit: event.unit.clone().filter(|_| is_whole),
            unit_price: event.unit_price.filter(|_| is_whole),
            amount,
            currency: event.currency.clone(),
            vat_percent: event.vat_percent,
            provisional: event.provisional,
            due: event.due,
            clause: format!("{}, {}", event.explanation.terms, event.explanation.clause),
            reason: event.reason.clone(),
        }
    };
    lines.into_iter().map(entry).collect()
}

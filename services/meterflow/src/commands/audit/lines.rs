//! Each line as it was published and as it is settled afresh, and what a difference between the two means.

use super::basis::Basis;
use super::booked::{Booked, differences};
use anyhow::Result;
use meterflow_engine::Engine;
use meterflow_model::Period;
use meterflow_model::events::BillingEvent;
use meterflow_settlement::Hold;
use std::collections::BTreeMap;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct LineKey {
    pub line: String,
    pub currency: String,
}

impl LineKey {
    /// A line in a second currency has it at the end of its id, which one that is settled afresh cannot know.
    fn of(event: &BillingEvent) -> Self {
        let line = event.line.strip_suffix(&format!("/{}", event.currency)).unwrap_or(&event.line);
        Self { line: line.to_owned(), currency: event.currency.clone() }
    }
}

#[derive(Default)]
pub struct Line {
    /// Its amount is the sum of the deltas.
    pub published: Booked,
    pub afresh: Booked,
    revision: i32,
    /// Some of its point's readings are in no topic and no backup, so a difference proves nothing.
    lacks_readings: bool,
    /// A revision is missing or repeated, or its delta is not the change in the amount.
    is_broken: bool,
    /// `None` if it was never published.
    about: Option<About>,
}

struct About {
    point: String,
    period: Period,
    customer: String,
    code: String,
}

pub enum Comparison {
    Agrees,
    /// Its amount cannot be checked.
    LacksReadings,
    /// It keeps its published amount, as the input that would revise it is incomplete.
    Held,
    Differs(String),
}

impl Line {
    /// `afresh` is the engine that settled the input again.
    pub fn compare(&self, afresh: &Engine) -> Result<Comparison> {
        if self.is_broken {
            return Ok(Comparison::Differs("a revision is missing or repeated".into()));
        }
        let findings = differences(self.published, self.afresh);
        if findings.is_empty() {
            return Ok(Comparison::Agrees);
        }
        if self.lacks_readings {
            return Ok(Comparison::LacksReadings);
        }
        let Some(about) = &self.about else { return Ok(Comparison::Differs("it was never published".into())) };
        let covers = |hold: &Hold| {
            hold.period.days().contains(about.period.days().from) && hold.covers(&about.customer, &about.code)
        };
        if self.afresh.amount.is_zero() && afresh.holds(&about.point)?.iter().any(covers) {
            return Ok(Comparison::Held);
        }
        Ok(Comparison::Differs(findings.join("; ")))
    }
}

pub struct Lines<'a> {
    basis: &'a Basis,
    lines: BTreeMap<LineKey, Line>,
}

impl<'a> Lines<'a> {
    pub fn new(basis: &'a Basis) -> Self {
        Self { basis, lines: BTreeMap::new() }
    }

    fn line_of(&mut self, event: &BillingEvent) -> &mut Line {
        let line = self.lines.entry(LineKey::of(event)).or_default();
        line.lacks_readings = self.basis.lacks_readings_of(&event.point);
        line
    }

    pub fn add_published(&mut self, event: BillingEvent) {
        let line = self.line_of(&event);
        let sum_of_deltas = line.published.amount + event.delta;
        line.is_broken |= event.revision != line.revision + 1 || event.amount != sum_of_deltas;
        line.published = Booked::of(&event);
        line.published.amount = sum_of_deltas;
        line.revision = event.revision;
        let BillingEvent { point, period, customer, code, .. } = event;
        line.about = Some(About { point, period, customer, code });
    }

    pub fn add_afresh(&mut self, event: &BillingEvent) {
        self.line_of(event).afresh = Booked::of(event);
    }

    /// Leaves out the lines that arise only because readings are lacking, such as a substitute for them.
    pub fn into_lines(self) -> impl Iterator<Item = (LineKey, Line)> {
        self.lines.into_iter().filter(|(_, line)| line.about.is_some() || !line.lacks_readings)
    }
}

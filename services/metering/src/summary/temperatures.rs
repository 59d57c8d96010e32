//! Quantities weighted by temperatures. A temperature stands for the span that its reading ends.

use super::tracked::Tracked;
use crate::amounts::{UNITS_PER_CUBIC_METRE, UNITS_PER_GIGAJOULE};
use crate::density::{GRAMS_PER_TONNE, grams_per_cubic_metre};
use crate::proof::longest_evidence;
use crate::screen::sensor;
use crate::spans::Span;
use crate::{Curve, Limits, Mass};
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Field, Fixed, Time};

/// Temperatures weigh to six decimals, which leaves room for the volume in one integer.
const PER_DEGREE: i128 = 1_000_000;

/// The month's spans of one register.
pub struct Weigher<'a> {
    pub tracked: &'a Tracked<'a>,
    pub spans: &'a [Span],
    pub edges: &'a [Time],
}

impl Weigher<'_> {
    fn limits(&self, span: &Span) -> &Limits {
        self.tracked.setup.limits_at(span.interval.to - 1)
    }

    fn temperature(&self, span: &Span, sensed: Field) -> Option<Fixed> {
        sensor(self.tracked.screened.row(span.closing_row), sensed, self.limits(span))
    }

    fn total(&self, units_per_one: i128, counts: impl Fn(&Span) -> bool) -> Curve {
        Curve::new(self.spans, self.edges, units_per_one, |span| if counts(span) { span.amount } else { 0 })
    }

    /// Σ °C × m³.
    fn weighted(&self, sensed: Field, counts: impl Fn(&Span) -> bool) -> Curve {
        Curve::new(self.spans, self.edges, UNITS_PER_CUBIC_METRE * PER_DEGREE, |span| {
            let temperature = self.temperature(span, sensed).filter(|_| counts(span)).unwrap_or_default();
            span.amount.saturating_mul(temperature.0 / (Fixed::ONE.0 / PER_DEGREE))
        })
    }

    pub fn too_warm(&self) -> Curve {
        self.total(UNITS_PER_GIGAJOULE, |span| {
            let limit = self.limits(span).return_temp_limit;
            let is_above = limit.is_some() && self.temperature(span, Field::ReturnTemp) > limit;
            is_above && span.evidence && span.length() <= longest_evidence(HOUR)
        })
    }

    pub fn condensate_temp(&self) -> [Curve; 2] {
        let has_return = |span: &Span| self.temperature(span, Field::ReturnTemp).is_some();
        [self.weighted(Field::ReturnTemp, has_return), self.total(UNITS_PER_CUBIC_METRE, has_return)]
    }

    pub fn flow_temps(&self) -> [Curve; 3] {
        let has = |span: &Span, sensed| self.temperature(span, sensed).is_some();
        let has_both = |span: &Span| has(span, Field::SupplyTemp) && has(span, Field::ReturnTemp);
        [
            self.weighted(Field::SupplyTemp, has_both),
            self.weighted(Field::ReturnTemp, has_both),
            self.total(UNITS_PER_CUBIC_METRE, has_both),
        ]
    }

    /// The tonnes of a volume that passes the sensor `sensed`.
    pub fn mass(&self, sensed: Field) -> Mass {
        let mut in_grams = Vec::with_capacity(self.spans.len());
        let mut unweighed = Vec::new();
        for (span, density) in self.spans.iter().zip(self.densities(sensed)) {
            match density {
                Some(density) => in_grams.push(Span { amount: span.amount.saturating_mul(density.into()), ..*span }),
                None if span.amount > 0 => unweighed.push(*span),
                None => {}
            }
        }
        let curve = |spans: &[Span], units_per_one| Curve::new(spans, self.edges, units_per_one, |span| span.amount);
        Mass {
            tonnes: curve(&in_grams, UNITS_PER_CUBIC_METRE * GRAMS_PER_TONNE),
            unweighed: (!unweighed.is_empty()).then(|| curve(&unweighed, UNITS_PER_CUBIC_METRE)),
        }
    }

    /// One lost temperature must not hold a month's line, so a span that has none takes the last one within a day.
    fn densities(&self, sensed: Field) -> impl Iterator<Item = Option<i64>> {
        let density_in = move |row: u32, span: &Span| {
            let row = self.tracked.screened.row(row);
            Some((row.time, grams_per_cubic_metre(sensor(row, sensed, self.limits(span))?)?))
        };
        let mut last = None;
        self.spans.iter().map(move |span| {
            last = density_in(span.closing_row, span).or_else(|| density_in(span.opening_row, span)).or(last);
            last.filter(|(time, _)| span.interval.from - *time <= DAY).map(|(_, density)| density)
        })
    }
}

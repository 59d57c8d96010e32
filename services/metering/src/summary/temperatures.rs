//! Quantities weighted by temperatures. A temperature stands for the span that its reading ends.
//!
//! 2 m³ return at 40 °C and 1 m³ at 70 °C. The sums are 150 °C × m³ and 3 m³, from which a rule gets a mean of 50 °C.

use super::curves::{curve_by, curve_of};
use super::tracked::TrackedChannel;
use crate::input::Limits;
use crate::math::{
    GRAMS_PER_TONNE, Millis, RAW_PER_CUBIC_METRE, RAW_PER_GIGAJOULE, RawAmount, grams_per_cubic_metre, pairs,
};
use crate::register::{Span, longest_evidence};
use crate::screen::sensor_value;
use crate::usage::{Curve, Mass, WarmDay};
use meterflow_model::time::{DAY, HOUR};
use meterflow_model::{Field, Fixed, Interval, Time};

/// Temperatures weigh to six decimals, which leaves room for the volume in one integer.
const WEIGHT_PER_DEGREE: i128 = 1_000_000;
/// One lost temperature must not hold a month's line, so a span that has none takes the last one within this time.
const OLDEST_DENSITY: Millis = DAY;

/// The month's spans of one register.
pub struct Weigher<'a> {
    pub tracked: &'a TrackedChannel<'a>,
    pub spans: &'a [Span],
    pub edges: &'a [Time],
}

/// The heat that was taken with the return too warm, and when.
pub struct TooWarm {
    pub gigajoules: Curve,
    pub days: Vec<WarmDay>,
}

/// The density at the temperature of one reading.
#[derive(Clone, Copy)]
struct Density {
    grams_per_cubic_metre: i64,
    read_at: Time,
}

impl Weigher<'_> {
    /// The spans that ended with the return too warm, and are short enough for that to speak for them.
    pub fn too_warm(&self) -> TooWarm {
        let mut spans = Vec::new();
        let mut days = Vec::new();
        for span in self.spans {
            if let Some(celsius) = self.return_above_limit(span) {
                spans.push(*span);
                self.add_warm_time(&mut days, span.interval, celsius);
            }
        }
        TooWarm { gigajoules: curve_of(&spans, self.edges, RAW_PER_GIGAJOULE), days }
    }

    /// A span in which no heat was taken costs nothing, however warm the pipe stood.
    fn return_above_limit(&self, span: &Span) -> Option<Fixed> {
        let limit = self.limits(span).return_temp_limit?;
        let celsius = self.temperature(span, Field::ReturnTemp)?;
        let counts = span.amount > 0 && span.can_prove_peak && span.length() <= longest_evidence(HOUR);
        (counts && celsius > limit).then_some(celsius)
    }

    fn add_warm_time(&self, days: &mut Vec<WarmDay>, time: Interval, celsius: Fixed) {
        let first_day = self.edges.partition_point(|edge| *edge <= time.from).saturating_sub(1);
        for (start, end) in pairs(&self.edges[first_day..]) {
            let Some(part) = time.within(Interval::new(*start, *end)) else { break };
            match days.last_mut() {
                Some(day) if day.extent.from >= *start => day.add(part, celsius),
                _ => days.push(WarmDay::new(part, celsius)),
            }
        }
    }

    /// Σ return °C × m³, and Σ m³.
    pub fn condensate_temp(&self) -> [Curve; 2] {
        let has_return = |span: &Span| self.temperature(span, Field::ReturnTemp).is_some();
        [self.weighted_sum(Field::ReturnTemp, has_return), self.sum(RAW_PER_CUBIC_METRE, has_return)]
    }

    /// Σ supply °C × m³, Σ return °C × m³, and Σ m³.
    pub fn flow_temps(&self) -> [Curve; 3] {
        let has = |span: &Span, sensor| self.temperature(span, sensor).is_some();
        let has_both = |span: &Span| has(span, Field::SupplyTemp) && has(span, Field::ReturnTemp);
        [
            self.weighted_sum(Field::SupplyTemp, has_both),
            self.weighted_sum(Field::ReturnTemp, has_both),
            self.sum(RAW_PER_CUBIC_METRE, has_both),
        ]
    }

    /// The tonnes of a volume, if its temperature is read and anything is priced by them.
    pub fn mass(&self, register: Field) -> Option<Mass> {
        let sensor = self.sensor_passed_by(register)?;
        let mut in_grams = Vec::with_capacity(self.spans.len());
        let mut unweighed = Vec::new();
        let mut newest: Option<Density> = None;
        for span in self.spans {
            newest = self.density_at_an_end(span, sensor).or(newest);
            match newest {
                Some(density) if span.interval.from - density.read_at <= OLDEST_DENSITY => {
                    let amount = span.amount.saturating_mul(density.grams_per_cubic_metre.into());
                    in_grams.push(Span { amount, ..*span });
                }
                _ if span.amount > 0 => unweighed.push(*span),
                _ => {}
            }
        }
        Some(Mass {
            tonnes: curve_of(&in_grams, self.edges, RAW_PER_CUBIC_METRE * GRAMS_PER_TONNE),
            unweighed: if unweighed.is_empty() {
                None
            } else {
                Some(curve_of(&unweighed, self.edges, RAW_PER_CUBIC_METRE))
            },
        })
    }

    fn sensor_passed_by(&self, register: Field) -> Option<Field> {
        let channel = &self.tracked.screened;
        let sensor = match register {
            // The supply's tonnes matter only for a loss, which takes a return.
            Field::Volume if channel.has(Field::ReturnVolume) => Field::SupplyTemp,
            // Make-up water is drawn from the return.
            Field::ReturnVolume | Field::MakeupVolume => Field::ReturnTemp,
            _ => return None,
        };
        channel.has(sensor).then_some(sensor)
    }

    /// From the reading that ends a span, or else from the one that starts it.
    fn density_at_an_end(&self, span: &Span, sensor: Field) -> Option<Density> {
        [span.closing_row, span.opening_row].into_iter().find_map(|row| {
            let row = self.tracked.screened.row(row);
            let celsius = sensor_value(row, sensor, self.limits(span))?;
            Some(Density { grams_per_cubic_metre: grams_per_cubic_metre(celsius)?, read_at: row.time })
        })
    }

    fn limits(&self, span: &Span) -> &Limits {
        self.tracked.setup.limits_at(span.interval.to - 1)
    }

    fn temperature(&self, span: &Span, sensor: Field) -> Option<Fixed> {
        sensor_value(self.tracked.screened.row(span.closing_row), sensor, self.limits(span))
    }

    fn sum(&self, raw_per_unit: RawAmount, counts: impl Fn(&Span) -> bool) -> Curve {
        curve_by(self.spans, self.edges, raw_per_unit, |span| if counts(span) { span.amount } else { 0 })
    }

    /// Σ °C × m³.
    fn weighted_sum(&self, sensor: Field, counts: impl Fn(&Span) -> bool) -> Curve {
        let weighted = |span: &Span| match self.temperature(span, sensor) {
            Some(celsius) if counts(span) => span.amount.saturating_mul(celsius.0 / (Fixed::ONE.0 / WEIGHT_PER_DEGREE)),
            _ => 0,
        };
        curve_by(self.spans, self.edges, RAW_PER_CUBIC_METRE * WEIGHT_PER_DEGREE, weighted)
    }
}

//! Polish heat: one day's flow and temperatures on `main`, against those that a `deviation` fact says were agreed.
//!
//! A day with no supply has no means, and nor has one that a `meter_fault` left unmeasured. Mere silence holds the line.

use super::{measured_part, physics};
use crate::calc::Calc;
use crate::facts::of_type;
use crate::missing::{Missing, Outcome};
use crate::scope::{Scope, Stretch};
use meterflow_model::point_facts::{Deviation, DeviationKind};
use meterflow_model::quantity::Measure;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Exact, Field};

/// What one fact makes of a day.
pub struct Finding<'a> {
    pub fact: &'a Deviation,
    pub value: Calc,
}

pub struct DeviatingDay<'a> {
    /// Narrowed to the day.
    scope: Scope<'a>,
}

impl<'a> DeviatingDay<'a> {
    pub fn new(scope: &Scope<'a>, date: Date) -> Self {
        Self { scope: Scope { stretch: Stretch { days: Days::one(date), ..scope.stretch }, ..*scope } }
    }

    pub fn date(&self) -> Date {
        self.scope.days.from
    }

    pub fn has_means(&self) -> bool {
        let is_lost = |field| measured_part::lost_any_to_a_fault(&self.scope, MAIN, field);
        self.share_in_supply().is_positive() && !is_lost(Field::Volume) && !is_lost(Field::Energy)
    }

    pub fn share_in_supply(&self) -> Exact {
        self.scope.count_of_supply(MAIN, self.scope.days)
    }

    pub fn has_fact(&self, kind: DeviationKind) -> bool {
        self.facts(kind).next().is_some()
    }

    /// In GJ.
    pub fn heat(&self) -> Outcome<Calc> {
        self.scope.wholly_measured(MAIN, Field::Energy)
    }

    fn volume(&self) -> Outcome<Calc> {
        self.scope.wholly_measured(MAIN, Field::Volume)
    }

    /// The day's mean flow over a fact's design flow. The day must have means.
    pub fn flow_ratio(&self, fact: &Deviation) -> Outcome<Calc> {
        Ok(self.volume()? / self.design_volume(fact)?)
    }

    fn design_volume(&self, fact: &Deviation) -> Outcome<Calc> {
        Ok(design_flow(&self.scope, fact)? * self.hours_of_flow())
    }

    /// Those of supply. But a span of several days spreads its volume over their outages too, so that all hours count.
    fn hours_of_flow(&self) -> Calc {
        let site = self.scope.site;
        let date = self.date();
        let hours = Exact::from(site.calendar.hours(date));
        let share = self.share_in_supply();
        let is_in_a_long_span = site.unmeasured(MAIN, Field::Volume, self.scope.days).is_empty()
            && !self.scope.is_measured_day(MAIN, Field::Energy, date);
        if share == Exact::ONE || is_in_a_long_span {
            return Calc::given("hours", hours, "h", date.to_string());
        }
        Calc::given("hours", hours * share, "h", format!("of supply on {date}"))
    }

    /// The share of the day's volume that the design flow would have carried, under a fact of a raised flow. It is above
    /// 1 where the flow was lower, and `None` where nothing flowed. Of facts that overlap, the lowest share counts.
    pub fn design_share(&self, kind: DeviationKind) -> Outcome<Option<Finding<'a>>> {
        if !self.has_fact(kind) || !self.has_means() {
            return Ok(None);
        }
        let mut shares = Vec::new();
        for fact in self.facts(kind) {
            let volume = self.volume()?;
            if volume.is_positive() {
                shares.push(Finding { fact, value: self.design_volume(fact)? / volume });
            }
        }
        Ok(shares.into_iter().min_by(|one, other| one.value.value().cmp(other.value.value())))
    }

    /// The GJ by which the day's water was warmer than agreed, in the pipe that `kind` is about. Of facts that overlap,
    /// the one with the lowest agreed temperature counts.
    pub fn heat_above_agreed(&self, kind: DeviationKind) -> Outcome<Option<Finding<'a>>> {
        let Some(fact) = self.facts(kind).min_by_key(|fact| fact.agreed_temp_c) else { return Ok(None) };
        if !self.has_means() {
            return Ok(None);
        }
        let volume = self.volume()?;
        if volume.is_zero() {
            return Ok(None);
        }
        let mean = self.mean_temperature(fact)?;
        let agreed =
            fact.agreed_temp_c.ok_or_else(|| Missing(format!("the `agreed_temp_c` of deviation {}", fact.id)))?;
        let above = mean - Calc::measure("agreed_temp_c", agreed, format!("from {}", fact.id));
        if !above.is_positive() {
            return Ok(None);
        }
        Ok(Some(Finding { fact, value: volume * self.scope.get(physics::WATER_HEAT)? * above }))
    }

    fn facts(&self, kind: DeviationKind) -> impl Iterator<Item = &'a Deviation> + use<'a> {
        let date = self.date();
        of_type!(self.scope.site.facts, Deviation).filter(move |fact| fact.kind == kind && fact.days().contains(date))
    }

    /// A day with no temperatures takes the mean of the fact's days in the month.
    fn mean_temperature(&self, fact: &Deviation) -> Outcome<Calc> {
        let day = self.scope.days;
        let in_month = fact.days().within(self.scope.month_days).unwrap_or(day);
        let mean =
            self.mean_temperature_over(day, fact.kind).or_else(|| self.mean_temperature_over(in_month, fact.kind));
        mean.ok_or_else(|| Missing(format!("readings of the volume and both temperatures for {in_month}")))
    }

    fn mean_temperature_over(&self, days: Days, kind: DeviationKind) -> Option<Calc> {
        let site = self.scope.site;
        let degree_m3 = site.total(MAIN, days, |usage| {
            let [of_supply, of_return, _] = usage.flow_temps.as_ref()?;
            Some(if kind == DeviationKind::SupplierRaisedTemp { of_supply } else { of_return })
        });
        let m3 = site.total(MAIN, days, |usage| usage.flow_temps.as_ref().map(|[_, _, volume]| volume));
        Some(Calc::given("mean_temp", degree_m3.checked_div(&m3)?, "°C", format!("weighted by the volume, {days}")))
    }
}

fn design_flow(scope: &Scope<'_>, fact: &Deviation) -> Outcome<Calc> {
    if let Some(flow) = fact.agreed_flow_m3_h {
        return Ok(Calc::given("design_flow", flow.exact(), "m³/h", format!("from {}", fact.id)));
    }
    let gj_per_tonne =
        scope.agreed("design_delta_k", scope.contract.design_delta_k)? * scope.get(physics::WATER_HEAT)?;
    let flow = scope.capacity()? * physics::gj_per_kwh() / gj_per_tonne;
    Ok(flow.named("design_flow", "m³/h", "for the ordered capacity"))
}

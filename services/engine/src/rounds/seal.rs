//! Seals old months: drops their readings, and keeps each as the summary that the rules read.
//!
//! A sealed month can still be settled again, exactly, for a new tariff, weather or waiver. An input that would change
//! how it was metered is refused.

use super::months::MeteredMonths;
use super::survey::Surveys;
use crate::fleet::{Point, Sealed};
use crate::storage::{Journal, Key, State, StoreError, summaries};
use meterflow_metering::{MonthUsage, Setup};
use meterflow_model::time::DAY;
use meterflow_model::{Date, Interval, Time};
use meterflow_settlement::{Meters, PointFacts, Reference};
use std::rc::Rc;

pub(super) struct Sealer<'a> {
    state: &'a mut State,
    journal: &'a mut Journal,
    closed_until: Date,
    /// Readings from this time on are kept in any case.
    keep_from: Time,
}

/// The months that are old enough, before anything is written.
struct Plan {
    summaries: Vec<Rc<MonthUsage>>,
    sealed: Sealed,
    /// As far as it bears on the sealed months.
    setup: Setup,
    surveys: Surveys,
}

impl<'a> Sealer<'a> {
    pub fn new(state: &'a mut State, journal: &'a mut Journal, closed_until: Date, keep_days: i64, now: Time) -> Self {
        Self { state, journal, closed_until, keep_from: now - keep_days.saturating_mul(DAY) }
    }

    pub fn seal_old_months(
        &mut self,
        point: &mut Point,
        facts: &PointFacts,
        reference: &Reference,
    ) -> Result<(), StoreError> {
        // A point that lacks an input may yet get the contract that says how to meter it.
        if !point.has_facts() || point.settled().held_lines > 0 {
            return Ok(());
        }
        let Some(plan) = self.plan(point, facts.setup(reference))? else { return Ok(()) };
        for usage in &plan.summaries {
            summaries::put_summary(self.state, point.id(), usage)?;
        }
        summaries::put_sealed_setup(self.state, point.id(), &plan.setup)?;
        point.seal(plan.sealed);
        point.save(self.state, self.journal)?;
        self.drop_readings(point, plan.surveys)
    }

    /// `None` if no month is old enough.
    fn plan(&self, point: &Point, setup: Setup) -> Result<Option<Plan>, StoreError> {
        let Some(extent) = point.extent() else { return Ok(None) };
        let calendar = setup.calendar;
        let months = MeteredMonths::new(self.state, point, setup)?;
        let horizon = self.keep_from.min(calendar.start(self.closed_until));

        let mut sealed = point.sealed();
        let mut summaries = Vec::new();
        let mut month = calendar.date(sealed.until.max(extent.from)).month();
        while calendar.start(month.days().to) <= horizon {
            // The readings that follow a month decide its last ones, so they must be old enough too.
            let (usage, reach) = months.month(month);
            if reach.to > horizon || months.surveys().values().any(|survey| survey.is_undecided(reach)) {
                break;
            }
            summaries.push(usage);
            sealed.until = calendar.start(month.days().to);
            sealed.frozen_until = sealed.frozen_until.max(reach.to);
            month = month + 1;
        }
        months.check()?;
        if summaries.is_empty() {
            return Ok(None);
        }
        let setup = months.setup().before(sealed.frozen_until);
        Ok(Some(Plan { summaries, sealed, setup, surveys: months.surveys().clone() }))
    }

    /// Keeps what the first unsealed month needs: its neighbours, and the start of any run that reaches into them.
    fn drop_readings(&mut self, point: &Point, mut surveys: Surveys) -> Result<(), StoreError> {
        for channel in point.channels() {
            let readings = point.readings(self.state, channel);
            let mut needed_from = readings.load(Interval::instant(point.sealed().until))?.reach.from;
            if let Some(survey) = surveys.get_mut(channel.name()) {
                needed_from = survey.forget_before(needed_from, channel, readings)?;
            }
            point.drop_readings_before(self.state, channel, needed_from)?;
        }
        if !surveys.is_empty() {
            self.state.put_json(Key::Surveys { point: point.id() }, &surveys)?;
        }
        Ok(())
    }
}

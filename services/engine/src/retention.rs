//! Drops old readings, and keeps each of their months as the summary that the rules read.
//!
//! A sealed month can still be settled again, exactly, for a new tariff, weather or waiver. Whatever would change how
//! it was metered is refused.

use crate::months::Months;
use crate::point::Point;
use crate::store::{State, StoreError};
use crate::survey::Source;
use crate::{Engine, keys, series};
use meterflow_metering::{MonthUsage, Setup};
use meterflow_model::time::DAY;
use meterflow_model::{Interval, Invalid, Month, Time};
use meterflow_settlement::{Meters, PointFacts};

pub(crate) fn too_old(field: &str, point: &Point) -> Invalid {
    let cause = format!(
        "it is too old to be settled exactly: the point's readings before {} are kept only as summaries",
        point.frozen_until
    );
    Invalid::field(field, cause)
}

pub(crate) fn summary(state: &State, point: &Point, month: Month) -> Result<MonthUsage, StoreError> {
    let key = keys::month(keys::SUMMARY, &point.id, month);
    state.get_json(&key)?.ok_or_else(|| StoreError::at(&key))
}

/// Whether the sealed months would still be metered as they were.
pub(crate) fn still_holds(state: &State, point: &Point, setup: &Setup) -> Result<bool, StoreError> {
    if point.sealed_until == Time::MIN {
        return Ok(true);
    }
    let sealed: Option<Setup> = state.get_json(&keys::of(keys::SEALED_SETUP, &point.id))?;
    let is_sealed = |setup: &Setup| sealed == Some(setup.before(point.frozen_until));
    Ok(is_sealed(setup) || is_sealed(&setup.without_derived_bounds()))
}

impl Engine {
    pub(crate) fn seal_old_months(&mut self, at: usize, facts: &PointFacts, now: Time) -> Result<(), StoreError> {
        let point = &self.points[at];
        // A point that lacks an input may yet get the contract that says how to meter it.
        let (Some(days), Some(read), 0, true) =
            (self.options.keep_days, point.read(), point.held_lines, point.has_facts)
        else {
            return Ok(());
        };
        let months = Months::new(&self.state, point, facts.setup(&self.reference))?;
        let calendar = months.setup.calendar;
        let horizon = (now - days.saturating_mul(DAY)).min(calendar.start(self.meta.closed_until));
        let (mut month, mut sealed, mut frozen_until) =
            (calendar.date(point.sealed_until.max(read.from)).month(), Vec::new(), point.frozen_until);
        while calendar.start(month.days().to) <= horizon {
            // The readings that follow a month decide its last ones, so they must be past the horizon too.
            let (usage, reach) = months.month(month);
            if reach.to > horizon || months.surveys().values().any(|survey| survey.is_undecided(reach)) {
                break;
            }
            (frozen_until, month) = (frozen_until.max(reach.to), month + 1);
            sealed.push(usage);
        }
        months.check()?;
        if sealed.is_empty() {
            return Ok(());
        }
        let mut surveys = months.surveys().clone();
        let (id, setup, sealed_until) =
            (point.id.clone(), months.setup.before(frozen_until), calendar.start(month.first_day()));
        sealed
            .iter()
            .try_for_each(|usage| self.state.put_json(keys::month(keys::SUMMARY, &id, usage.month), &**usage))?;
        self.state.put_json(keys::of(keys::SEALED_SETUP, &id), &setup)?;
        (self.points[at].sealed_until, self.points[at].frozen_until) = (sealed_until, frozen_until);
        self.save_point(at)?;
        for channel in &self.points[at].channels {
            let mut needed = series::load(&self.state, &id, channel, Interval::instant(sealed_until))?.1.from;
            if let Some(survey) = surveys.get_mut(channel.name()) {
                needed = survey.forget_before(Source { state: &self.state, point: &id, channel }, needed)?;
            }
            series::drop_before(&mut self.state, &id, channel, needed)?;
        }
        if !surveys.is_empty() {
            self.state.put_json(keys::of(keys::SURVEY, &id), &surveys)?;
        }
        Ok(())
    }
}

//! Meters a point's months when they are asked for, once each.

use crate::point::{Channel, Point};
use crate::store::{State, StoreError};
use crate::survey::{Survey, Surveys, fingerprint};
use crate::{keys, series};
use meterflow_metering::{MonthUsage, Series, Setup, meter};
use meterflow_model::{Interval, Month, Time};
use meterflow_settlement::Meters;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) struct Months<'a> {
    pub state: &'a State,
    pub point: &'a Point,
    pub setup: Setup,
    surveys: Surveys,
    /// The times that runs have changed, beyond the neighbourhood of any changed reading.
    rerouted: Vec<Interval>,
    metered: RefCell<BTreeMap<Month, (Rc<MonthUsage>, Interval)>>,
    /// By channel, the readings around its landmarks.
    outlines: RefCell<BTreeMap<&'a str, Rc<Series>>>,
    /// Rules cannot fail on I/O, so a failure is kept here, and voids whatever they worked out.
    failure: RefCell<Option<StoreError>>,
}

impl<'a> Months<'a> {
    pub fn new(state: &'a State, point: &'a Point, setup: Setup) -> Result<Self, StoreError> {
        let surveys = match point.has_survey {
            true => state.get_json(&keys::of(keys::SURVEY, &point.id))?.unwrap_or_default(),
            false => Surveys::default(),
        };
        let (metered, outlines, failure) = Default::default();
        Ok(Self { state, point, setup, surveys, rerouted: Vec::new(), metered, outlines, failure })
    }

    pub fn check(&self) -> Result<(), StoreError> {
        self.failure.take().map_or(Ok(()), Err)
    }

    pub fn surveys(&self) -> &Surveys {
        &self.surveys
    }

    pub fn rerouted(&self) -> impl Iterator<Item = Interval> {
        self.rerouted.iter().copied()
    }

    /// Brings the landmarks and runs up to date with each channel's `affected` time, or with all time if the setup
    /// has changed. Returns whether they changed.
    pub fn survey(&mut self, affected: &[Option<Interval>]) -> Result<bool, StoreError> {
        let point = self.point;
        let is_outdated = point.surveyed_under != fingerprint(&self.setup);
        let mut has_changed = false;
        for (at, channel) in point.channels.iter().enumerate() {
            let time = if is_outdated { channel.read() } else { affected.get(at).copied().flatten() };
            let Some(time) = time.and_then(|time| time.within(Interval::new(point.sealed_until, Time::MAX))) else {
                continue;
            };
            let known = self.surveys.get(channel.name()).cloned().unwrap_or_default();
            let mut survey = known.clone();
            for month in self.setup.calendar.days(time).months() {
                let usage = self.month(month).0;
                let landmarks = usage.channels.get(channel.name()).map_or(&[][..], |metered| &metered.landmarks);
                survey.set_landmarks(self.setup.calendar.interval(month.days()), landmarks);
            }
            if survey == known && !survey.has_landmark_in(time) {
                continue;
            }
            let outline = survey.outline(self.state, &point.id, channel)?;
            survey.find_runs(channel.name(), &outline, &self.setup);
            // An upgrade alone changes no bill, so the runs that format 1 never looked for make nothing stale.
            let moved = survey.moved_since(&known, channel.changed);
            let is_news = |run: &Interval| {
                point.surveyed_under != 0
                    || affected
                        .get(at)
                        .copied()
                        .flatten()
                        .is_some_and(|time| time.contains(run.from) || time.contains(run.to))
            };
            self.rerouted.extend(moved.into_iter().filter(is_news));
            if known.has_runs() || survey.has_runs() {
                self.metered.get_mut().clear();
            }
            self.outlines.get_mut().insert(channel.name(), Rc::new(outline));
            has_changed |= survey != known;
            self.surveys.insert(channel.name().into(), survey);
        }
        Ok(has_changed)
    }

    /// A channel's readings for a month, with later ones that may report a maximum of it, and the ends of any run
    /// that touches it. The interval is that within which a new reading would matter.
    pub fn series(&self, channel: &'a Channel, month: Interval) -> Result<(Series, Interval), StoreError> {
        let wanted = Interval::new(month.from, month.to + channel.lookback);
        let (mut series, reach) = series::load(self.state, &self.point.id, channel, wanted)?;
        if let Some(survey) = self.surveys.get(channel.name()).filter(|survey| survey.has_run_in(reach)) {
            series::surround(&mut series, &*self.outline(channel, survey)?);
        }
        Ok((series, reach))
    }

    fn outline(&self, channel: &'a Channel, survey: &Survey) -> Result<Rc<Series>, StoreError> {
        if let Some(known) = self.outlines.borrow().get(channel.name()) {
            return Ok(known.clone());
        }
        let outline = Rc::new(survey.outline(self.state, &self.point.id, channel)?);
        self.outlines.borrow_mut().insert(channel.name(), outline.clone());
        Ok(outline)
    }

    fn meter(&self, month: Month) -> Result<(MonthUsage, Interval), StoreError> {
        let interval = self.setup.calendar.interval(month.days());
        if interval.to <= self.point.sealed_until {
            let was_read = self.point.read().is_some_and(|read| read.from < interval.to);
            let usage = if was_read {
                crate::retention::summary(self.state, self.point, month)?
            } else {
                meter(month, &[], &self.setup)
            };
            return Ok((usage, interval));
        }
        let (mut loaded, mut reach) = (Vec::new(), interval);
        for channel in &self.point.channels {
            if channel.oldest >= interval.to + channel.lookback {
                reach = reach.hull(Interval::new(Time::MIN, interval.to + channel.lookback));
                continue;
            }
            let (series, matters) = self.series(channel, interval)?;
            reach = reach.hull(matters);
            loaded.push((channel.name(), series));
        }
        let channels: Vec<_> = loaded.iter().map(|(name, series)| (*name, series)).collect();
        Ok((meter(month, &channels, &self.setup), reach))
    }
}

impl Meters for Months<'_> {
    fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval) {
        let mut metered = self.metered.borrow_mut();
        let entry = metered.entry(month).or_insert_with(|| {
            let (usage, reach) = self.meter(month).unwrap_or_else(|failure| {
                self.failure.replace(Some(failure));
                (meter(month, &[], &self.setup), Interval::ALWAYS)
            });
            (Rc::new(usage), reach)
        });
        entry.clone()
    }
}

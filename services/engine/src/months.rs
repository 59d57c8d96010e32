//! Meters a point's months when they are asked for, once each.

use crate::point::{Channel, Point};
use crate::store::{State, StoreError};
use crate::survey::{Source, Surveys, fingerprint};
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
    pub has_new_landmarks: bool,
    metered: RefCell<BTreeMap<Month, (Rc<MonthUsage>, Interval)>>,
    /// Rules cannot fail on I/O, so a failure is kept here, and voids whatever they worked out.
    failure: RefCell<Option<StoreError>>,
}

impl<'a> Months<'a> {
    pub fn new(state: &'a State, point: &'a Point, setup: Setup) -> Result<Self, StoreError> {
        let surveys = match point.has_survey {
            true => state.get_json(&keys::of(keys::SURVEY, &point.id))?.unwrap_or_default(),
            false => Surveys::default(),
        };
        let (metered, failure) = Default::default();
        Ok(Self { state, point, setup, surveys, rerouted: Vec::new(), has_new_landmarks: false, metered, failure })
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
        for (channel, affected) in point.channels.iter().zip(affected) {
            let time = if is_outdated { channel.read() } else { *affected };
            let Some(time) = time.and_then(|time| time.within(Interval::new(point.sealed_until, Time::MAX))) else {
                continue;
            };
            let known = self.surveys.get(channel.name()).cloned().unwrap_or_default();
            let mut survey = known.clone();
            for month in self.setup.calendar.days(time).months() {
                survey.set_landmarks(self.setup.calendar.interval(month.days()), &self.landmarks(channel, month)?);
            }
            if survey == known && !survey.has_landmark_near(time) {
                continue;
            }
            survey.find_runs(self.source(channel), &self.setup)?;
            // An upgrade alone changes no bill, so the runs that format 1 never looked for make nothing stale.
            let is_news = |run: &Interval| {
                point.surveyed_under != 0
                    || affected.is_some_and(|time| time.contains(run.from) || time.contains(run.to))
            };
            self.rerouted.extend(survey.moved_since(&known, *affected).into_iter().filter(is_news));
            self.has_new_landmarks |= !survey.has_landmarks_of(&known);
            if !survey.has_runs_of(&known) {
                self.metered.get_mut().clear();
            }
            has_changed |= survey != known;
            self.surveys.insert(channel.name().into(), survey);
        }
        Ok(has_changed)
    }

    /// They rest on the month's own neighbourhood alone, or they would depend on the runs that depend on them.
    fn landmarks(&self, channel: &'a Channel, month: Month) -> Result<Vec<Time>, StoreError> {
        let of_channel =
            |usage: &MonthUsage| usage.channels.get(channel.name()).map(|metered| metered.landmarks.clone());
        let interval = self.setup.calendar.interval(month.days());
        if let Some(survey) = self.surveys.get(channel.name()).filter(|survey| survey.has_runs()) {
            let (own, reach) = self.own_series(channel, interval)?;
            if survey.is_crossed(reach) {
                return Ok(of_channel(&meter(month, &[(channel.name(), &own)], &self.setup)).unwrap_or_default());
            }
        }
        Ok(of_channel(&self.month(month).0).unwrap_or_default())
    }

    pub fn source(&self, channel: &'a Channel) -> Source<'a> {
        Source { state: self.state, point: &self.point.id, channel }
    }

    /// A channel's readings for a month, with later ones that may report a maximum of it.
    fn own_series(&self, channel: &Channel, month: Interval) -> Result<(Series, Interval), StoreError> {
        series::load(self.state, &self.point.id, channel, Interval::new(month.from, month.to + channel.lookback))
    }

    /// The same with the far ends of any run that crosses them, and the time within which a new reading would matter.
    pub fn series(&self, channel: &'a Channel, month: Interval) -> Result<(Series, Interval), StoreError> {
        let (mut series, mut reach) = self.own_series(channel, month)?;
        if let Some(survey) = self.surveys.get(channel.name()).filter(|survey| survey.is_crossed(reach)) {
            reach = survey.add_ends(self.source(channel), &mut series, reach)?;
        }
        Ok((series, reach))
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

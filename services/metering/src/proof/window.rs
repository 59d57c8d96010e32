//! The window that is judged, in its place on the register's track.

use crate::math::{Pace, RawAmount, percent_of, widened};
use crate::register::{Span, Track, positions_in};
use crate::screen::ScreenedChannel;
use meterflow_model::Interval;
use std::ops::Range;

/// Less than this share of a window, moved into it from another time, makes no false peak.
const MATTERS_PERCENT: i128 = 2;

pub struct Window<'a> {
    pub interval: Interval,
    /// Without `step`.
    pub amount: RawAmount,
    /// What was taken off it, because the register moves in coarse steps.
    pub step: RawAmount,
    pub track: &'a Track,
    /// The positions, among the track's spans, of those that cover it.
    positions: Range<usize>,
}

impl<'a> Window<'a> {
    pub fn new(track: &'a Track, interval: Interval, amount: RawAmount, step: RawAmount) -> Self {
        Self { interval, amount, step, track, positions: positions_in(&track.spans, interval) }
    }

    pub fn pace(&self) -> Pace {
        Pace::of(self.amount, self.interval.length())
    }

    pub fn positions(&self) -> Range<usize> {
        self.positions.clone()
    }

    /// The spans that cover it.
    pub fn spans(&self) -> &'a [Span] {
        &self.track.spans[self.positions()]
    }

    /// The same with up to so many more on each side, whether or not they join on.
    pub fn spans_with_neighbours(&self, count: usize) -> &'a [Span] {
        widened(&self.track.spans, self.positions(), count)
    }

    /// Whether so much, moved into the window, would raise it by more than the step that is taken off anyway.
    pub fn is_raised_by(&self, moved: RawAmount) -> bool {
        moved.saturating_sub(self.step) > percent_of(MATTERS_PERCENT, self.amount)
    }

    /// A clock that is set back from 10:00 to 9:00 sends the times from 9:00 again. The later values replace the
    /// earlier, so the span into 9:00 holds the draw of 75 minutes.
    pub fn has_time_that_came_twice(&self, channel: &ScreenedChannel<'_>) -> bool {
        let mut rows = self.spans().iter().flat_map(|span| span.opening_row..=span.closing_row);
        rows.any(|row| channel.row(row).contested)
    }
}

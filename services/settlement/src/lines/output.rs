//! Where one run of one rule puts its results.

use super::line::Line;
use crate::missing::{Missing, Outcome};
use meterflow_metering::Doubt;
use meterflow_model::Interval;
use meterflow_model::events::Signal;

/// Its lines are not yet shared among payers, nor rounded.
#[derive(Default)]
pub(crate) struct RuleOutput {
    pub lines: Vec<Line>,
    /// What the rule's other lines wait for.
    pub missing: Vec<Missing>,
    pub notices: Vec<Signal>,
    pub doubted: Option<DoubtedWindow>,
}

/// The window on which an overrun would be billed, if it is in doubt.
#[derive(Clone, Copy)]
pub(crate) struct DoubtedWindow {
    pub window: Interval,
    pub doubt: Doubt,
}

impl RuleOutput {
    pub fn add(&mut self, line: Line) {
        self.lines.push(line);
    }

    /// For one of several lines, which is held on its own while the others go out.
    pub fn add_or_hold(&mut self, line: Outcome<Option<Line>>) {
        match line {
            Ok(Some(line)) => self.add(line),
            Ok(None) => {}
            Err(missing) => self.missing.push(missing),
        }
    }

    pub fn notify(&mut self, notice: Signal) {
        self.notices.push(notice);
    }
}

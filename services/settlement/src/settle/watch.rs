//! What operators should hear of during a month, before anything is billed.

use crate::facts::{channel_or_main, of_type};
use crate::rules::DEFINITIONS;
use crate::site::Site;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Month, Time};

impl<'a> Site<'a> {
    pub fn watch_month(&'a self, month: Month) -> Vec<Signal> {
        let mut signals = Vec::new();
        for stretch in DEFINITIONS.usable_stretches(self, month) {
            for (scope, watch) in stretch.contributions(|rule| rule.watch) {
                signals.extend(watch(&scope));
            }
        }
        signals.extend(self.protocols_without_effect(month));
        signals.extend(self.scales_without_effect(month));
        // No amount rests on these looks, so they must not count among the next settlement's.
        self.take_dependencies();
        signals
    }

    fn protocols_without_effect(&self, month: Month) -> Vec<Signal> {
        let mut notices = Vec::new();
        for &time in &self.usage(month).idle_protocols {
            let shown = self.calendar.show(time);
            let message =
                format!("the `peak_protocol` for {shown} has no effect: no short enough spans measure that window");
            notices.push(self.notice("protocol_without_window", time, message));
        }
        notices
    }

    fn scales_without_effect(&self, month: Month) -> Vec<Signal> {
        let usage = self.usage(month);
        let whole_month = self.calendar.interval(month.days());
        let mut notices = Vec::new();
        for scale in of_type!(self.facts, RegisterScale).filter(|scale| scale.interval().overlaps(whole_month)) {
            let channel = channel_or_main(&scale.channel);
            let register = self.facts.scaled_register(scale);
            if usage.register(channel, register).is_none() {
                let id = &scale.id;
                let message =
                    format!("the `register_scale` {id} has no effect in {month}: {channel} has no `{register}`");
                notices.push(self.notice("scale_without_register", scale.from.max(whole_month.from), message));
            }
        }
        notices
    }

    fn notice(&self, code: &str, time: Time, message: String) -> Signal {
        Signal::new(SignalKind::TermsNotice, self.point, time, message).with_code(code)
    }
}

//! What operators should hear of during a month, before anything is billed.

use crate::Site;
use crate::facts::of_type;
use crate::rules::unreturned_medium::is_shrinking;
use crate::rules::{gas_reservations, loss_tolerance_percent};
use crate::scope::Stretch;
use meterflow_model::contract::Volumes;
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Exact, Month};

impl<'a> Site<'a> {
    pub fn watch_month(&'a self, month: Month) -> Vec<Signal> {
        let mut signals = Vec::new();
        for stretch in self.stretches(month).into_iter().flatten() {
            signals.extend(stretch.billing_channels().iter().filter_map(|channel| losses(&stretch, channel)));
            if stretch.terms.rule(gas_reservations::OVERRUN.name).is_some() {
                signals.extend(stretch.days.iter().filter_map(|date| gas_day(&stretch, date)));
            }
        }
        signals.extend(self.facts_without_effect(month));
        self.dependencies.take();
        signals
    }

    fn facts_without_effect(&self, month: Month) -> Vec<Signal> {
        let usage = self.usage(month);
        let notice =
            |code: &str, time, message| Signal::new(SignalKind::TermsNotice, self.point, time, message).coded(code);
        let mut notices = Vec::new();
        for time in &usage.idle_protocols {
            let shown = self.calendar.show(*time);
            let message =
                format!("the `peak_protocol` for {shown} has no effect: no short enough spans measure that window");
            notices.push(notice("protocol_without_window", *time, message));
        }
        let whole = self.calendar.interval(month.days());
        for scale in of_type!(self.facts, RegisterScale).filter(|scale| scale.interval().overlaps(whole)) {
            let (channel, register) = (scale.channel.as_deref().unwrap_or(MAIN), self.facts.scaled_register(scale));
            if usage.register(channel, register).is_none() {
                let message = format!(
                    "the `register_scale` {} has no effect in {month}: {channel} has no `{register}`",
                    scale.id
                );
                notices.push(notice("scale_without_register", scale.from.max(whole.from), message));
            }
        }
        notices
    }
}

fn losses(stretch: &Stretch<'_>, channel: &str) -> Option<Signal> {
    let usage = stretch.site.usage(stretch.month);
    let days = usage.positions(stretch.days);
    // Unless the registers count tonnes, shrinking must not raise an alarm.
    let by_mass = usage.loss_by_mass(channel, days.clone()).filter(|_| !stretch.contract.is_steam());
    let by_mass = by_mass.filter(|loss| match stretch.contract.volumes {
        Some(volumes) => volumes == Volumes::AsMetered,
        None => usage.loss(channel, days.clone()).is_some_and(|by_volume| is_shrinking(&by_volume.lost, &loss.lost)),
    });
    let mut loss = by_mass.or_else(|| usage.loss(channel, days))?;
    if stretch.terms.rule_for("makeup_water").is_none() {
        loss.lost = &loss.lost + &loss.makeup;
    }
    let (percent, tolerance): (Exact, Exact) =
        (loss.percent()?, loss_tolerance_percent(stretch.terms, stretch.contract)?);
    (percent > tolerance).then(|| {
        let (percent, tolerance) = (percent.round(3).shown(), tolerance.shown());
        let message = format!(
            "{} t, or {percent} % of the medium, was lost in {}; {tolerance} % is tolerated",
            loss.lost.round(3).shown(),
            stretch.month
        );
        let signal = Signal::new(
            SignalKind::LossesAboveTolerance,
            stretch.site.point,
            stretch.site.calendar.start(stretch.days.from),
            message,
        );
        signal.on(channel).measuring(percent, tolerance, "%")
    })
}

/// Gas capacity is by the day, so it is watched by the day.
fn gas_day(stretch: &Stretch<'_>, date: Date) -> Option<Signal> {
    let (volume, limit) = gas_reservations::day_and_limit(stretch, date).ok()??;
    let (volume, limit) = (volume.calc.value(), limit.value());
    let kind = if volume >= limit { SignalKind::CapacityExceeded } else { SignalKind::CapacityNear };
    let message =
        format!("the gas day {date} took {} m³ of the {} m³ that are reserved", volume.round(0), limit.round(0));
    let signal = Signal::new(kind, stretch.site.point, stretch.site.calendar.start(date), message).measuring(
        volume.shown(),
        limit.shown(),
        "m³",
    );
    (*volume >= limit * &Exact::ratio(9, 10)).then_some(signal)
}

//! Peaks as inputs of a calculation, each with its proof. A rule sees only those that are evidence, unless
//! [`crate::doubt`] asks what those in doubt would cost.

use crate::calc::Calc;
use crate::facts::of_type;
use crate::rules::meter_error;
use crate::scope::Stretch;
use meterflow_metering::{Doubt, Judgement, Peak, Verdict};
use meterflow_model::point_facts::ProtocolVerdict;
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::{Date, Days, Exact, Field, Interval};

/// What was drawn in one window: its mean power, or for a whole day its quantity.
#[derive(Clone)]
pub struct Drawn {
    pub calc: Calc,
    pub window: Interval,
    /// Only while peaks in doubt are admitted.
    pub doubt: Option<Doubt>,
}

impl Drawn {
    /// The billing channels together. The window is that of a part in doubt, or else the first.
    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Option<Self> {
        let parts: Vec<Self> = parts.into_iter().collect();
        let telling = parts.iter().find(|part| part.doubt.is_some()).or(parts.first())?;
        Some(Self { calc: Calc::sum(parts.iter().map(|part| part.calc.clone())), ..telling.clone() })
    }

    pub fn map(self, change: impl FnOnce(Calc) -> Calc) -> Self {
        Self { calc: change(self.calc), ..self }
    }
}

impl Stretch<'_> {
    /// A channel's highest chargeable quarter-hour of a day.
    pub fn highest_quarter_of(&self, name: &'static str, channel: &str, date: Date) -> Option<Drawn> {
        let usage = self.site.usage(date.month());
        let metered = usage.channels.get(channel)?;
        let day = usage.positions(Days::one(date)).start;
        let peak = self.choose(date, metered.chargeable_quarters().get(day), metered.quarters_in_doubt.get(day))?;
        Some(self.power(name, channel, peak))
    }

    /// A day's highest chargeable quarter-hour, with the billing channels added in each.
    pub fn highest_quarter(&self, date: Date) -> Option<Drawn> {
        if !self.contract.has_hot_water_meter() {
            return self.highest_quarter_of("peak", MAIN, date);
        }
        let usage = self.site.usage(date.month());
        let day = usage.positions(Days::one(date)).start;
        self.added(self.choose(date, usage.joint_quarters.get(day), usage.joint_quarters_in_doubt.get(day))?)
    }

    /// The same for clock hours.
    pub fn highest_hour(&self, date: Date) -> Option<Drawn> {
        let usage = self.site.usage(date.month());
        let day = usage.positions(Days::one(date)).start;
        self.added(self.choose(date, usage.hours.get(day), usage.hours_in_doubt.get(day))?)
    }

    fn choose<'p, P>(
        &self,
        date: Date,
        proven: Option<&'p Option<P>>,
        in_doubt: Option<&'p Option<P>>,
    ) -> Option<&'p P> {
        let admitted = in_doubt.and_then(Option::as_ref).filter(|_| self.site.admits_doubt_on(date));
        admitted.or(proven?.as_ref())
    }

    /// The parts of one window: `main`, then `hot_water` if it adds.
    fn added(&self, parts: &[Peak]) -> Option<Drawn> {
        let named = parts.iter().zip([("peak", MAIN), ("peak_hot_water", HOT_WATER)]);
        Drawn::sum(named.map(|(part, (name, channel))| self.power(name, channel, part)))
    }

    /// What `main` drew, where the other billing channel has no evidence. It counts only if a protocol confirms it.
    pub fn main_alone(&self, main: Drawn) -> Option<Drawn> {
        let date = self.site.calendar.date(main.window.from);
        if self.protocol_of(main.window).is_some() {
            return Some(main);
        }
        self.site.admits_doubt_on(date).then(|| Drawn { doubt: main.doubt.or(Some(Doubt::OtherChannel)), ..main })
    }

    fn power(&self, name: &'static str, channel: &str, peak: &Peak) -> Drawn {
        let date = self.site.calendar.date(peak.interval.from);
        let source = if peak.is_registered() { "registered by the meter" } else { "from the register" };
        let about = format!("mean power of {channel}, {}, {source}", self.site.show(peak.interval));
        let power = match &peak.judgement.step {
            None => Calc::given(name, peak.kilowatts(), "kW", about),
            Some(step) => {
                let step = peak.as_kilowatts(step);
                let as_read = Calc::given(format!("{name}_as_read"), &peak.kilowatts() + &step, "kW", about);
                less_one_step(as_read, name, step, "kW")
            }
        };
        let usage = self.site.usage(date.month());
        let cite = |mark| Some(usage.channels.get(channel)?.cite(channel, mark));
        let power =
            self.with_proof(power.citing(peak.marks.iter().filter_map(cite).collect()), &peak.judgement, peak.interval);
        Drawn {
            calc: meter_error::corrected(self, channel, Days::one(date), |_| power.clone()),
            window: peak.interval,
            doubt: peak.judgement.verdict.doubt(),
        }
    }

    fn with_proof(&self, calc: Calc, judgement: &Judgement, window: Interval) -> Calc {
        let mut calc = calc.noted(judgement.verdict.describe());
        if let Some(protocol) = self.protocol_of(window) {
            calc = calc.noted(protocol);
        }
        let year = self.site.calendar.interval(Days::year(self.month.year()));
        let struck =
            of_type!(self.site.facts, PeakProtocol).filter(|protocol| protocol.verdict == ProtocolVerdict::Struck);
        for protocol in struck.filter(|protocol| year.contains(protocol.time - 1)) {
            let time = self.site.calendar.show(protocol.time);
            calc = calc.noted(format!("The window at {time} does not count, as `{}` strikes it.", protocol.id));
        }
        calc
    }

    /// Names the protocol of a window. A struck window never gets this far.
    fn protocol_of(&self, window: Interval) -> Option<String> {
        let protocol = of_type!(self.site.facts, PeakProtocol).find(|protocol| window.contains(protocol.time - 1))?;
        let reason = protocol.reason.as_ref().map(|reason| format!(": {reason}")).unwrap_or_default();
        Some(format!("Protocol `{}` is {}{reason}.", protocol.id, protocol.verdict))
    }

    fn judgement_of_day(&self, channel: &str, field: Field, date: Date) -> Option<Judgement> {
        let usage = self.site.usage(date.month());
        let day = usage.positions(Days::one(date));
        usage.register(channel, field)?.judgement(day.start, usage.interval(day))
    }

    /// A day's quantity, if it is evidence of the day's mean.
    pub fn proven_day(&self, channel: &str, field: Field, date: Date) -> Option<Drawn> {
        let judgement = self.judgement_of_day(channel, field, date)?;
        let doubt = judgement.verdict.doubt();
        if judgement.verdict == Verdict::Struck || (doubt.is_some() && !self.site.admits_doubt_on(date)) {
            return None;
        }
        let window = self.site.calendar.interval(Days::one(date));
        let quantity = |days| {
            let as_read = self.site.register(channel, field, days);
            match &judgement.step {
                Some(step) => {
                    less_one_step(as_read, "day", step.clone(), if field == Field::Energy { "GJ" } else { "m³" })
                }
                None => as_read,
            }
        };
        let calc = meter_error::corrected(self, channel, Days::one(date), quantity);
        Some(Drawn { calc: self.with_proof(calc, &judgement, window), window, doubt })
    }

    /// The quantity of [`Self::proven_day`] alone, before any correction. It is cheap enough to rank years of days by.
    pub fn proven_quantity(&self, channel: &str, field: Field, date: Date) -> Option<Exact> {
        let judgement = self.judgement_of_day(channel, field, date).filter(|judged| judged.verdict.is_evidence())?;
        Some(self.site.quantity(channel, field, Days::one(date)) - judgement.step.unwrap_or(Exact::ZERO))
    }

    /// Whether short enough spans cover a day, whatever the verdict on it.
    pub fn is_measured_day(&self, channel: &str, field: Field, date: Date) -> bool {
        self.judgement_of_day(channel, field, date).is_some()
    }

    /// Says so when an excess is smaller than the register's last digit would make it.
    pub fn with_resolution(&self, excess: Calc, window: Interval) -> Calc {
        let usage = self.site.usage(self.site.calendar.date(window.from).month());
        let in_kilowatts = |gigajoules: &Exact| gigajoules * &Exact::ratio(1_000_000_000, window.length());
        let digit = usage.register(MAIN, Field::Energy).map(|register| in_kilowatts(&register.step));
        match digit.filter(|digit| excess.value() < digit) {
            Some(digit) => excess.noted(format!(
                "The excess is smaller than one step of the register's last digit, which is {} kW in this window.",
                digit.round(3).shown()
            )),
            None => excess,
        }
    }
}

fn less_one_step(as_read: Calc, name: &'static str, step: Exact, unit: &'static str) -> Calc {
    let about = "one step of the register, which is over 2 % of the capacity in this window";
    (as_read - Calc::given("step", step, unit, about)).named(name, unit, "with one step taken off")
}

//! A substitute from a climatically similar month, or failing that from the declared loads.

use crate::quantities::Absence;
use crate::rules::prelude::*;
use crate::rules::substitute::{self, had_supply, temperature_factor};
use crate::weather::Climate;

const SIMILAR: &str = "The terms do not define a climatically similar period. It is the measured month of the last 24, with enough \
                       heating days, whose temperature is nearest; the later one on a tie.";
const DEFAULTS: &str = "The terms name no default indoor temperature or hours of operation. Those shown apply unless the contract gives its own.";
const HOURS: &str = "The heating term of the declared-load formula includes the daily hours of operation, without which it cannot give GJ.";

pub const RULE: Rule = Rule {
    name: "substitute_heating_days",
    codes: &["substitute"],
    kind: Kind::Substitute,
    formula: "energy price × Q. From a comparable month: Q = max(Q1 − W × its days, 0) / its heating days × (Ti − Tx) / (Ti − T1) × Dh + W × D. \
              Else from the declared loads in MW: heating × (Ti − Tx) / (Ti − `design_temp_c`) × 3.6 × `heating_hours` × Dh × `heating_load_factor` \
              + hot water × `hot_water_hours` × 3.6 × D. Hot water alone: the latest measured month's daily mean × D. Days are days of supply",
    constants: &[
        Spec::number("indoor_temp_c", "°C", "Ti, the indoor temperature"),
        Spec::number("design_temp_c", "°C", "the outdoor temperature that the declared load is for"),
        Spec::number("heating_hours", "h", "daily hours of heating"),
        Spec::number("hot_water_hours", "h", "daily hours of heating water"),
        Spec::number("heating_load_factor", "", "the share of the declared load that is in use"),
        Spec::number("least_heating_days", "d", "the heating days that a comparable month must have"),
        Spec::number("true_up_months", "months", "later measured months that revise a hot-water substitute"),
        substitute::SILENCE,
    ],
    decisions: &[SIMILAR, DEFAULTS, HOURS],
    lacks: |contract| {
        lacking([
            ("use", contract.purpose.is_none()),
            ("weather_station", contract.weather_station.is_none() && contract.purpose != Some(Use::HotWater)),
        ])
    },
    run: Run::Substitute(substitute::bill, estimate),
    reads_peaks: false,
};

fn estimate(scope: &Scope<'_>, channel: &str) -> Outcome<Option<Calc>> {
    let field = scope.heat_register(channel);
    substitute::estimate(scope, (channel, field), Counting::DaysOfSupply, |absence, pinned| {
        let case = Case { scope, channel, field, absence, pinned };
        match substitute::purpose_of(scope, channel)? {
            Use::HotWater => case.hot_water_alone(),
            purpose => case.heating(purpose == Use::Mixed),
        }
    })
}

struct Case<'a> {
    scope: &'a Scope<'a>,
    channel: &'a str,
    field: Field,
    absence: &'a Absence,
    pinned: Option<Month>,
}

impl Case<'_> {
    fn hot_water_alone(&self) -> Outcome<Calc> {
        let Self { scope, channel, field, .. } = *self;
        if let Some(latest) = self.pinned.or_else(|| self.earlier_months().next()) {
            return Ok(self.daily_mean(&[latest])? * &self.absence.days);
        }
        let wanted = scope.constant("true_up_months").value().scaled(0).unwrap_or_default().max(1) as usize;
        let later: Vec<Month> = scope
            .later_measured_months(channel, field)
            .filter(|month| had_supply(scope, *month))
            .take(wanted)
            .collect();
        if later.len() == wanted {
            Ok(self.daily_mean(&later)? * &self.absence.days)
        } else {
            self.declared_hot_water()
        }
    }

    fn heating(&self, mixed: bool) -> Outcome<Calc> {
        let scope = self.scope;
        let cold = scope.climate(self.absence.shares.iter().cloned(), true)?;
        let summer = if mixed { self.history().find(|(_, climate)| climate.days.is_zero()) } else { None };
        let water = summer.map(|(month, _)| self.daily_mean(&[month])).transpose()?;
        let comparable = if cold.days.is_zero() { None } else { self.comparable(&cold)? };
        let has_months = water.is_some() == mixed && (cold.days.is_zero() || comparable.is_some());

        if self.pinned.is_some() && !has_months {
            return Err(Missing(
                "a measured month with no heating day, to tell the pinned month's hot water; or an agreed `quantity`"
                    .into(),
            ));
        }

        let heating_days = Calc::given("Dh", cold.days.clone(), "d", "the unmeasured days that are heating days");
        let outdoor = Calc::given("Tx", cold.mean, "°C", "the mean outdoor temperature over Dh");
        let mut terms = Vec::new();
        match comparable {
            Some((month, climate)) if has_months => {
                terms.push(self.like_month(month, climate, water.as_ref(), &outdoor)? * heating_days)
            }
            _ if cold.days.is_zero() => {}
            _ => terms.push(self.declared_heating(&outdoor)? * heating_days),
        }
        match water {
            Some(water) if has_months => terms.push(water * &self.absence.days),
            _ if mixed => terms.push(self.declared_hot_water()?),
            _ => return Ok(Calc::sum(terms).along_with(&self.absence.days)),
        }
        Ok(Calc::sum(terms))
    }

    fn daily_mean(&self, months: &[Month]) -> Outcome<Calc> {
        substitute::daily_mean(self.scope, self.channel, months, Counting::DaysOfSupply)
    }

    fn earlier_months(&self) -> impl Iterator<Item = Month> {
        self.scope.measured_months(self.channel, self.field).filter(|month| had_supply(self.scope, *month))
    }

    fn heating_days_of(&self, month: Month) -> Outcome<Climate> {
        self.scope.climate(self.scope.counted_days(month.days(), Counting::DaysOfSupply), true)
    }

    /// The measured months with their heating days, newest first. Those that lack weather are passed over.
    fn history(&self) -> impl Iterator<Item = (Month, Climate)> {
        self.earlier_months().filter_map(|month| Some((month, self.heating_days_of(month).ok()?)))
    }

    fn comparable(&self, cold: &Climate) -> Outcome<Option<(Month, Climate)>> {
        if let Some(month) = self.pinned {
            return Ok(Some((month, self.heating_days_of(month)?)));
        }
        let least = self.scope.constant("least_heating_days");
        let candidates =
            self.history().filter(|(_, climate)| climate.days.is_positive() && climate.days >= *least.value());
        Ok(candidates.min_by_key(|(_, climate)| (&climate.mean - &cold.mean).abs()))
    }

    /// GJ for each heating day.
    fn like_month(&self, month: Month, climate: Climate, water: Option<&Calc>, outdoor: &Calc) -> Outcome<Calc> {
        let total = self.scope.heat(self.channel, month.days())?.named(
            "Q1",
            "GJ",
            format!("the heat of the comparable month, {month}"),
        );
        let days = substitute::days_of(self.scope, "days_1", &[month], Counting::DaysOfSupply);
        let heating = water.map_or(total.clone(), |water| (&total - water * days).at_least(0));
        let then = Calc::given(
            "T1",
            climate.mean,
            "°C",
            format!("the mean outdoor temperature over the heating days of {month}"),
        );
        let heating_days = Calc::given("Dh1", climate.days, "d", format!("the heating days of {month}"));
        Ok((heating / heating_days * temperature_factor(&self.setting("indoor_temp_c"), outdoor, &then))
            .decided_if(self.pinned.is_none(), SIMILAR))
    }

    /// GJ for each heating day. A megawatt-hour is 3.6 GJ.
    fn declared_heating(&self, outdoor: &Calc) -> Outcome<Calc> {
        let load = self.scope.agreed("heating_kw", self.scope.contract.heating_kw)? / 1000;
        let factor = temperature_factor(&self.setting("indoor_temp_c"), outdoor, &self.scope.constant("design_temp_c"));
        let daily = load
            * factor
            * Calc::literal(36, 10)
            * self.setting("heating_hours")
            * self.scope.constant("heating_load_factor");
        Ok(daily.decided(HOURS).noted("No measured month can be compared, so the declared loads are used."))
    }

    fn declared_hot_water(&self) -> Outcome<Calc> {
        let load = self.scope.agreed("hot_water_kw", self.scope.contract.hot_water_kw)? / 1000;
        Ok(load * self.setting("hot_water_hours") * Calc::literal(36, 10) * &self.absence.days)
    }

    fn setting(&self, name: &'static str) -> Calc {
        self.scope.constant(name).decided_if(self.scope.contract.own(name).is_none(), DEFAULTS)
    }
}

//! Veolia 6.2, PT B §5(2): unmeasured time is billed like a climatically similar month, or failing that by the declared
//! loads.
//!
//! Five heating days at −4 °C, against a month of 620 GJ in 31 heating days at 0 °C, with 20 °C indoors:
//! 620 / 31 × 24 / 20 × 5 = 120 GJ. At 300 a GJ: 36,000.00.
//!
//! What else moves it:
//! - A `substitute_basis` gives the quantity, or pins the month.
//! - The month is one of the last 24, wholly measured, and corrected by `meter_error`.
//! - Time within a `supply_fault` or a `supply_break` is left out, of the gap and of that month.
//! - Heating counts on heating days only (`site::heating_days`). For mixed use, hot water is the daily mean of the
//!   latest month with no heating day.
//! - Hot water alone with no earlier month goes by its declared load, until `true_up_months` later months revise it.
//! - The price and the payers are those of `energy`. `silence` may mark the line provisional.

use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use crate::rules::common::design_temperature::{self, COLDEST_C, MILDEST_C};
use crate::rules::common::{physics, prices, substitute};
use crate::scope::{Climate, Definition, Gap, Over, Scope};
use crate::terms::{Constant, Count, Number, Rule, lacking};
use meterflow_model::contract::{Contract, HeatUse};
use meterflow_model::events::LineKind;
use meterflow_model::{Exact, Month};

const DESIGN_TEMP: Constant<Number> = Constant::number(
    "design_temp_c",
    "°C",
    COLDEST_C..=MILDEST_C,
    "the outdoor temperature that the declared load is for",
);
const HEATING_HOURS: Constant<Number> = Constant::number("heating_hours", "h", 0..=24, "daily hours of heating");
const HOT_WATER_HOURS: Constant<Number> =
    Constant::number("hot_water_hours", "h", 0..=24, "daily hours of heating water");
const HEATING_LOAD_FACTOR: Constant<Number> =
    Constant::number("heating_load_factor", "", 0..=2, "the share of the declared load that is in use");
const LEAST_HEATING_DAYS: Constant<Count> =
    Constant::count("least_heating_days", "d", 0..=31, "the heating days that a comparable month must have");
const TRUE_UP_MONTHS: Constant<Count> =
    Constant::count("true_up_months", "months", 1..=24, "later measured months that revise a hot-water substitute");

const SIMILAR: &str = "The terms do not define a climatically similar period. It is the measured month of the last 24, with enough \
                       heating days, whose temperature is nearest; the later one on a tie.";
const DEFAULTS: &str = "The terms name no default indoor temperature or hours of operation. Those shown apply unless the contract gives its own.";
const HOURS: &str = "The heating term of the declared-load formula includes the daily hours of operation, without which it cannot give GJ.";

const RULE: Rule = Rule {
    name: "substitute_heating_days",
    codes: &["substitute"],
    kind: LineKind::Substitute,
    formula: "energy price × Q. From a comparable month: Q = max(Q1 − W × its days, 0) / its heating days × (Ti − Tx) / (Ti − T1) × Dh + W × D. \
              Else from the declared loads in MW: heating × (Ti − Tx) / (Ti − `design_temp_c`) × 3.6 × `heating_hours` × Dh × `heating_load_factor` \
              + hot water × `hot_water_hours` × 3.6 × D. Hot water alone: the latest measured month's daily mean × D. Days are days of supply",
    constants: &[
        substitute::INDOOR_TEMP.spec,
        DESIGN_TEMP.spec,
        HEATING_HOURS.spec,
        HOT_WATER_HOURS.spec,
        HEATING_LOAD_FACTOR.spec,
        LEAST_HEATING_DAYS.spec,
        TRUE_UP_MONTHS.spec,
        substitute::SILENCE.spec,
    ],
    prices: &[prices::ENERGY],
    cases: substitute::CASES,
    decisions: &[SIMILAR, DEFAULTS, HOURS],
    lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    substitute::definition(&RULE, |scope, channel| substitute::heat(scope, channel, heat_of_gap));

fn lacks(contract: &Contract) -> Vec<&'static str> {
    lacking([
        ("use", contract.purpose.is_none()),
        ("weather_station", contract.weather_station.is_none() && contract.purpose != Some(HeatUse::HotWater)),
    ])
}

fn heat_of_gap(scope: &Scope<'_>, gap: &Gap<'_>) -> Outcome<Calc> {
    let estimate = Estimate { scope, gap };
    match substitute::purpose_of(scope, gap.channel)? {
        HeatUse::HotWater => estimate.hot_water_alone(),
        HeatUse::Heating => estimate.heating_alone(),
        HeatUse::Mixed => estimate.mixed(),
    }
}

struct Estimate<'a> {
    scope: &'a Scope<'a>,
    gap: &'a Gap<'a>,
}

/// A measured month, and the climate of its heating days.
struct PastMonth {
    month: Month,
    climate: Climate,
}

/// The three uses.
impl Estimate<'_> {
    fn hot_water_alone(&self) -> Outcome<Calc> {
        let Self { scope, gap } = *self;
        if let Some(month) = gap.pinned_month.or_else(|| self.earlier_months().next()) {
            return scope.like_months(gap, &[month]);
        }
        let wanted = scope.get(TRUE_UP_MONTHS)? as usize;
        let later: Vec<Month> = scope.later_measured_months(gap.channel, gap.field).take(wanted).collect();
        if later.len() < wanted {
            return self.declared_hot_water();
        }
        scope.like_months(gap, &later)
    }

    fn heating_alone(&self) -> Outcome<Calc> {
        let cold = self.climate_of_gap()?;
        let heat = if cold.days.is_zero() {
            0.into()
        } else {
            match self.comparable_month()? {
                Some(past) => self.heating_like(past, None, &cold)?,
                None => self.declared_heating(&cold)?,
            }
        };
        Ok(heat.along_with(&self.gap.time.days))
    }

    /// Measured months serve for both parts or for neither, since the heating of one is known only with the hot water
    /// of the other.
    fn mixed(&self) -> Outcome<Calc> {
        let cold = self.climate_of_gap()?;
        let needs_heating = !cold.days.is_zero();
        let daily_hot_water = match self.history().find(|past| past.climate.days.is_zero()) {
            Some(summer) => Some(self.scope.daily_mean(self.gap, &[summer.month])?),
            None => None,
        };
        let comparable = if needs_heating { self.comparable_month()? } else { None };

        match (daily_hot_water, comparable) {
            (Some(daily), Some(past)) => {
                let heating = self.heating_like(past, Some(&daily), &cold)?;
                Ok(Calc::sum([heating, daily * &self.gap.time.days]))
            }
            (Some(daily), None) if !needs_heating => Ok(daily * &self.gap.time.days),
            _ if self.gap.pinned_month.is_some() => Err(Missing(
                "a measured month with no heating day, to tell the pinned month's hot water; or an agreed `quantity`"
                    .into(),
            )),
            _ if needs_heating => Ok(Calc::sum([self.declared_heating(&cold)?, self.declared_hot_water()?])),
            _ => self.declared_hot_water(),
        }
    }
}

/// The formulas. `cold` is the climate of the gap's heating days.
impl Estimate<'_> {
    fn heating_like(&self, past: PastMonth, daily_hot_water: Option<&Calc>, cold: &Climate) -> Outcome<Calc> {
        let PastMonth { month, climate } = past;
        let heat = self.scope.measured_heat(self.gap.channel, month.days())?;
        let mut heating = heat.named("Q1", "GJ", format!("the heat of the comparable month, {month}"));
        if let Some(daily) = daily_hot_water {
            let days = self.scope.days_of_months("days_1", self.gap.channel, &[month]);
            heating = (heating - daily * days).at_least(0);
        }
        let its_heating_days = Calc::given("Dh1", climate.days, "d", format!("the heating days of {month}"));
        let about = format!("the mean outdoor temperature over the heating days of {month}");
        let its_temperature = Calc::given("T1", climate.mean_c, "°C", about);
        let daily = heating / its_heating_days * self.temperature_factor(cold, &its_temperature)?;
        Ok(daily.decided_if(self.gap.pinned_month.is_none(), SIMILAR) * heating_days(cold))
    }

    fn declared_heating(&self, cold: &Climate) -> Outcome<Calc> {
        let scope = self.scope;
        let load_mw = self.heating_load()? / physics::KW_PER_MW;
        let design = scope.get(DESIGN_TEMP)?;
        design_temperature::require_below(&design, &scope.get(substitute::INDOOR_TEMP)?)?;
        let factor = self.temperature_factor(cold, &design)?;
        let hours = self.default_or_agreed(HEATING_HOURS)?;
        let daily = load_mw * factor * physics::gj_per_mwh() * hours * scope.get(HEATING_LOAD_FACTOR)?;
        let daily = daily.decided(HOURS).noted("No measured month can be compared, so the declared loads are used.");
        Ok(daily * heating_days(cold))
    }

    /// A payer's sub-meter has only that payer's load behind it.
    fn heating_load(&self) -> Outcome<Calc> {
        let contract = self.scope.contract;
        match contract.payers().iter().find(|payer| payer.heat_channel.as_deref() == Some(self.gap.channel)) {
            Some(payer) => self.scope.heating_load_of(payer),
            None => self.scope.agreed("heating_kw", contract.heating_kw),
        }
    }

    fn declared_hot_water(&self) -> Outcome<Calc> {
        let load_mw = self.scope.agreed("hot_water_kw", self.scope.contract.hot_water_kw)? / physics::KW_PER_MW;
        Ok(load_mw * self.default_or_agreed(HOT_WATER_HOURS)? * physics::gj_per_mwh() * &self.gap.time.days)
    }

    fn temperature_factor(&self, cold: &Climate, reference: &Calc) -> Outcome<Calc> {
        let indoor = self.default_or_agreed(substitute::INDOOR_TEMP)?;
        let outdoor = Calc::given("Tx", cold.mean_c.clone(), "°C", "the mean outdoor temperature over Dh");
        Ok(substitute::temperature_factor(&indoor, &outdoor, reference))
    }

    /// A constant for which the terms have no figure, so that the explanation owns up to a default.
    fn default_or_agreed(&self, constant: Constant<Number>) -> Outcome<Calc> {
        let is_default = self.scope.contract.own_constant(constant.spec.name).is_none();
        Ok(self.scope.get(constant)?.decided_if(is_default, DEFAULTS))
    }
}

fn heating_days(cold: &Climate) -> Calc {
    Calc::given("Dh", cold.days.clone(), "d", "the unmeasured days that are heating days")
}

/// The months to compare with.
impl Estimate<'_> {
    fn comparable_month(&self) -> Outcome<Option<PastMonth>> {
        if let Some(pinned) = self.gap.pinned_month {
            return self.past_month(pinned).map(Some);
        }
        let least_days = Exact::from(i64::from(self.scope.get(LEAST_HEATING_DAYS)?));
        let candidates =
            self.history().filter(|past| past.climate.days.is_positive() && past.climate.days >= least_days);
        let gap_c = substitute::temperature_to_match(self.scope, self.gap, Over::HeatingDays)?;
        Ok(candidates.min_by_key(|past| (&past.climate.mean_c - &gap_c).abs()))
    }

    /// Newest first. Months that lack weather are passed over.
    fn history(&self) -> impl Iterator<Item = PastMonth> {
        self.earlier_months().filter_map(|month| self.past_month(month).ok())
    }

    fn earlier_months(&self) -> impl Iterator<Item = Month> {
        self.scope.earlier_measured_months(self.gap.channel, self.gap.field)
    }

    fn past_month(&self, month: Month) -> Outcome<PastMonth> {
        Ok(PastMonth { month, climate: self.scope.climate_in_supply(self.gap.channel, month, Over::HeatingDays)? })
    }

    fn climate_of_gap(&self) -> Outcome<Climate> {
        self.scope.climate(&self.gap.time.shares, Over::HeatingDays)
    }
}

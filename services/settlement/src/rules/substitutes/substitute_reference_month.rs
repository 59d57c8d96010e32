//! A substitute from the latest measured month, with its heating part scaled by the weather.

use crate::rules::prelude::*;
use crate::rules::substitute::{self, temperature_factor};

pub const RULE: Rule = Rule {
    name: "substitute_reference_month",
    codes: &["substitute"],
    kind: Kind::Substitute,
    formula: "energy price × (Qw × (Ti − Tb) / (Ti − To) + Qc) × D / the days of the latest measured month. Qc is the part of that month's heat that does not \
              follow the weather: none for heating, all for hot water, `base_load_gj_day` × its days for mixed use. Qw is the rest",
    constants: &[Spec::number("indoor_temp_c", "°C", "Ti, the indoor temperature"), substitute::SILENCE],
    lacks: |contract| {
        let on_one_meter =
            contract.purpose == Some(Use::Mixed) && !contract.has_hot_water_meter() && contract.payers().is_empty();
        lacking([
            ("use", contract.purpose.is_none()),
            ("base_load_gj_day", on_one_meter && contract.base_load_gj_day.is_none()),
        ])
    },
    run: Run::Substitute(substitute::bill, estimate),
    ..Rule::BASE
};

fn estimate(scope: &Scope<'_>, channel: &str) -> Outcome<Option<Calc>> {
    let (field, purpose) = (scope.heat_register(channel), || substitute::purpose_of(scope, channel));
    substitute::estimate(scope, (channel, field), Counting::AllDays, |absence, pinned| {
        let purpose = purpose()?;
        let has_weather = |month: &Month| purpose == Use::HotWater || scope.climate_of(month.days(), false).is_ok();
        let month = pinned.or_else(|| scope.measured_months(channel, field).find(has_weather));
        let month = month.ok_or_else(|| {
            Missing(
                "a measured month with its weather to compare with, or an agreed quantity in a `substitute_basis`"
                    .into(),
            )
        })?;
        let heat = scope.heat(channel, month.days())?.named("Q", "GJ", format!("the heat of {month}"));
        let days = Calc::given("its_days", month.days().count(), "d", month.to_string());
        let scaled = |heat: Calc| {
            let then = Calc::given(
                "To",
                scope.climate_of(month.days(), false)?.mean,
                "°C",
                format!("the mean outdoor temperature of {month}"),
            );
            let now = Calc::given(
                "Tb",
                scope.climate(absence.shares.iter().cloned(), false)?.mean,
                "°C",
                "that of the unmeasured time",
            );
            Ok(heat * temperature_factor(&scope.constant("indoor_temp_c"), &now, &then))
        };
        let monthly = match purpose {
            Use::HotWater => heat,
            Use::Heating => scaled(heat)?,
            Use::Mixed => {
                let steady = (scope.agreed("base_load_gj_day", scope.contract.base_load_gj_day)? * &days).named(
                    "Qc",
                    "GJ",
                    "what does not follow the weather",
                );
                scaled((heat - &steady).at_least(0))? + steady
            }
        };
        Ok(monthly * &absence.days / days)
    })
}

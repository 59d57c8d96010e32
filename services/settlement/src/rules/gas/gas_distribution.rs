//! The rule `gas_distribution`.

use crate::rules::gas_energy::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_distribution",
    codes: &["distribution"],
    formula: "MWh × the rate: the band's `band_mwh` for `band`, and for `cng` up to `cng_bands_up_to_mwh`; `cng_NETWORK` above that; \
              round(CK(base) / (`single_days` × `single_kwh_m3`) + `commodity_NETWORK`, 2) for `single`; otherwise `commodity_NETWORK`. \
              MWh = Σ m³ × the gas day's calorific value / 1000",
    constants: &[
        Spec::number("cng_bands_up_to_mwh", "MWh", "the largest filling station that pays its band's rate"),
        Spec::number("single_days", "d", "the days of full use that the single price assumes"),
        Spec::number("single_kwh_m3", "kWh/m³", "the calorific value that it assumes"),
    ],
    lacks: |contract| {
        lacking([("calorific_zone", contract.calorific_zone.is_none() && contract.role != Some(Role::Producer))])
    },
    run: Run::Stretch(|scope, sheet| {
        if scope.contract.role == Some(Role::Producer) {
            Ok(())
        } else {
            sheet.add(scope.priced(&measured(scope)?, || rate(scope))?)
        }
    }),
    ..Rule::BASE
};

//! The rule `gas_standing`.

use crate::rules::gas_capacity::*;
use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "gas_standing",
    codes: &["standing"],
    formula: "`band`: the band's `band_month`, or above `fee_bands_up_to_mwh`, `band_capacity_price` × `annual_m3` / 1000 / `load_days` / 12. \
              `capacity`, `historical_max`: CK(base) × base / 1000 / 12. `trial`: the same on the greater of base and the month's highest day. \
              With metering C, base is the highest of a month's m³ / `working_days` × 31 / its days, from the previous February to this January",
    constants: &[
        Spec::number("fee_bands_up_to_mwh", "MWh", "the largest annual consumption that pays a monthly fee"),
        Spec::number("load_days", "d", "what the annual m³ are divided by to give a daily capacity"),
        Spec::number("working_days", "d", "what a month's m³ are divided by to give a daily capacity"),
        Spec::number("trial_months", "months", "how long a trial may use the assigned capacity"),
    ],
    decisions: &[crate::scope::BY_DAYS],
    lacks: |contract| {
        let is = |pricings: &[Pricing]| contract.pricing.is_some_and(|pricing| pricings.contains(&pricing));
        lacking([
            ("pricing", contract.pricing.is_none()),
            ("network", contract.network.is_none()),
            ("metering", contract.metering.is_none()),
            ("annual_mwh", is(&[Pricing::Band, Pricing::Cng]) && contract.annual_mwh.is_none()),
            (
                "capacity_m3",
                is(&[Pricing::Capacity, Pricing::Single])
                    && contract.capacity_m3.or(contract.interruptible_m3).is_none(),
            ),
        ])
    },
    run: Run::Stretch(standing),
    ..Rule::BASE
};

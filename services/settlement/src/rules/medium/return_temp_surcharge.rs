//! Veolia 6.4: a surcharge on heat taken while the water came back warmer than the contract's limit.
//!
//! 40 GJ with the return too warm, at a list price of 300: 40 × 300 × 20 % = 2,400.00.
//!
//! What else moves it:
//! - Only spans of at most 80 minutes count, by the temperature at their end. `meter_error` corrects the GJ.
//! - The price has `price_indexing`, and not the contract's `energy_price_factor`.
//! - Payers share it as they share heating.

use crate::calc::Calc;
use crate::lines::{RuleOutput, SharedBy};
use crate::missing::Outcome;
use crate::rules::common::prices;
use crate::scope::{Billing, Contributions, Definition, ENERGY_PRICE, Scope};
use crate::terms::{Constant, Number, Rule};
use meterflow_model::Field;
use meterflow_model::quantity::Celsius;

const SURCHARGE_PERCENT: Constant<Number> =
    Constant::number("surcharge_percent", "%", 0..=1000, "the surcharge on the list price");

const RULE: Rule = Rule {
    name: "return_temp_surcharge",
    codes: &["return_temp_surcharge"],
    formula: "`surcharge_percent` × the list price `energy_gj` × the GJ of spans of at most 80 minutes whose closing `return_temp_c` \
              is above the contract's `return_temp_limit_c`",
    constants: &[SURCHARGE_PERCENT.spec],
    prices: &[prices::ENERGY],
    ..Rule::BASE
};

pub const DEFINITION: Definition =
    Definition { rule: &RULE, billing: Billing::EachStretch(bill), contributes: Contributions::NONE };

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let Some(limit) = scope.contract.return_temp_limit_c else { return Ok(()) };
    let heat = Calc::sum(scope.billing_channels().iter().map(|channel| heat_above(scope, channel, limit)));
    let heat = heat.named("surcharged", "GJ", "heat taken with the return too warm");
    if let Some(line) = scope.priced_line(&heat, || surcharge(scope))? {
        output.add(line.shared_by(SharedBy::Heating));
    }
    Ok(())
}

fn heat_above(scope: &Scope<'_>, channel: &str, limit: Celsius) -> Calc {
    let heat = scope.corrected(channel, scope.days, |days| {
        let too_warm = scope.site.total(channel, days, |usage| usage.too_warm.as_ref());
        let about = format!("GJ of {channel} in short spans that ended above {limit} °C, {days}");
        Calc::given("too_warm", too_warm, "GJ", about)
    });
    heat.along_with(&scope.site.as_read(channel, Field::Energy, scope.days))
}

fn surcharge(scope: &Scope<'_>) -> Outcome<Calc> {
    let list_price = scope.price(ENERGY_PRICE, "GJ")?;
    let surcharge = scope.get(SURCHARGE_PERCENT)? / 100 * &list_price;
    Ok(surcharge.named("surcharge", list_price.unit().to_owned(), "for each GJ"))
}

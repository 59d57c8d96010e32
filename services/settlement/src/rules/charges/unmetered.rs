//! Poland §33: a point with no meter pays a flat rate all year, and a seasonal rate on top in the heating season.
//!
//! 850 m² in January, at 1.20 and 2.10 a m²: 1,020.00 and 1,785.00.
//!
//! What else moves it: a contract with no floor area pays by its capacity. A part month goes by days. Payers share it
//! by capacity.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::ordered_capacity;
use crate::scope::{BY_DAYS, Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Months, PriceSpec, Rule};
use meterflow_model::contract::{Contract, MeasuredOn};
use meterflow_model::events::LineKind;

const SEASON_MONTHS: Constant<Months> = Constant::months("season_months", "the months of the seasonal rate");

const FLAT: &str = "flat_rate";
const SEASONAL: &str = "seasonal_rate";

const RULE: Rule = Rule {
    name: "unmetered",
    codes: &[FLAT, SEASONAL],
    formula: "with `measured_on: \"nothing\"`: `floor_area_m2` × `flat_m2_month`, and in the `season_months` also × `seasonal_m2_month`; \
              with no floor area, capacity in MW × `flat_mw_month` and `seasonal_mw_month`",
    constants: &[SEASON_MONTHS.spec],
    prices: &[
        PriceSpec::needed("flat_m2_month", pays_by_area),
        PriceSpec::needed("seasonal_m2_month", pays_by_area),
        PriceSpec::needed("flat_mw_month", pays_by_capacity),
        PriceSpec::needed("seasonal_mw_month", pays_by_capacity),
    ],
    cases: &[SEASONAL],
    decisions: &[BY_DAYS],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { multiplied_in_breach: Some(bill), ..Contributions::NONE },
};

/// What a point pays by, and the tariff's prices for that.
struct Basis {
    size: Calc,
    per: &'static str,
    flat_price: &'static str,
    seasonal_price: &'static str,
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if scope.contract.measured_on != Some(MeasuredOn::Nothing) {
        return Ok(());
    }
    let basis = basis(scope)?;
    output.add(line(scope, &basis, basis.flat_price)?);
    let scope = &scope.in_case(SEASONAL);
    if scope.get(SEASON_MONTHS)?.contains(scope.month) {
        output.add(line(scope, &basis, basis.seasonal_price)?.with_code(SEASONAL, LineKind::Charge));
    }
    Ok(())
}

fn basis(scope: &Scope<'_>) -> Outcome<Basis> {
    if let Some(size) = scope.agreed_if_any("floor_area_m2", scope.contract.floor_area_m2) {
        return Ok(Basis { size, per: "m²·month", flat_price: "flat_m2_month", seasonal_price: "seasonal_m2_month" });
    }
    let size = ordered_capacity::in_megawatts(scope.capacity()?);
    Ok(Basis { size, per: "MW·month", flat_price: "flat_mw_month", seasonal_price: "seasonal_mw_month" })
}

fn line(scope: &Scope<'_>, basis: &Basis, price: &str) -> Outcome<Line> {
    let price = scope.price(price, basis.per)?;
    Ok(scope.itemised_line(scope.by_days(&basis.size * &price), &basis.size, &price))
}

fn pays_by_area(contract: &Contract) -> bool {
    contract.measured_on == Some(MeasuredOn::Nothing) && contract.floor_area_m2.is_some()
}

fn pays_by_capacity(contract: &Contract) -> bool {
    contract.measured_on == Some(MeasuredOn::Nothing) && contract.floor_area_m2.is_none()
}

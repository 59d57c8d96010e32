//! What the standing charges of Czech heat share. The contract's `standing` says whether the year's amount goes by its
//! capacity or by its diagram.

use super::diagram;
use crate::calc::Calc;
use crate::facts::contracted_kw;
use crate::lines::{Line, SharedBy};
use crate::missing::Outcome;
use crate::scope::{Scope, Stretch};
use crate::terms::{Constant, Months, lacking};
use meterflow_model::contract::{Contract, HeatUse, StandingBasis};

pub const HEATING_MONTHS: Constant<Months> =
    Constant::one_or_more_months("heating_months", "the months in which heating and mixed use pay");

/// The case of a contract on the quantity rate. The rule's own clause is for the capacity rate.
pub const ON_QUANTITY: &str = "quantity";

pub fn lacks(contract: &Contract) -> Vec<&'static str> {
    lacking([
        ("standing", contract.standing.is_none()),
        ("use", contract.purpose.is_none()),
        ("capacity_kw", is_on_capacity(contract) && contracted_kw(contract).is_none()),
        ("diagram", is_on_quantity(contract) && contract.diagram.is_none()),
    ])
}

pub fn is_on_capacity(contract: &Contract) -> bool {
    contract.standing == Some(StandingBasis::Capacity)
}

pub fn is_on_quantity(contract: &Contract) -> bool {
    contract.standing == Some(StandingBasis::Quantity)
}

/// The scope that cites the clause for the contract's rate.
pub fn in_its_case<'a>(scope: &Scope<'a>) -> Scope<'a> {
    if is_on_quantity(scope.contract) { scope.in_case(ON_QUANTITY) } else { *scope }
}

/// Whether two contracts have the same figures, as far as the standing charge goes.
pub fn are_alike(one: &Contract, other: &Contract) -> bool {
    let has_same_size = if is_on_quantity(one) {
        diagram::are_alike(one.diagram.as_ref(), other.diagram.as_ref())
    } else {
        contracted_kw(one) == contracted_kw(other)
    };
    one.standing == other.standing && one.purpose == other.purpose && one.tariff == other.tariff && has_same_size
}

/// What is agreed for a year, in kW or GJ, and the price of each.
pub struct Yearly {
    pub size: Calc,
    pub price: Calc,
}

impl Yearly {
    pub fn amount(&self) -> Calc {
        &self.size * &self.price
    }

    /// A line for some part of the year's amount.
    pub fn line(&self, scope: &Scope<'_>, amount: Calc) -> Line {
        in_its_case(scope).itemised_line(amount, &self.size, &self.price).shared_by(SharedBy::Heating)
    }
}

/// It is `None` for a contract with no standing charge.
pub fn yearly(stretch: &Stretch<'_>) -> Outcome<Option<Yearly>> {
    Ok(match stretch.need("standing", stretch.contract.standing)? {
        StandingBasis::None => None,
        StandingBasis::Capacity => Some(Yearly { size: stretch.capacity()?, price: capacity_price(stretch)? }),
        StandingBasis::Quantity => {
            let size = diagram::total(stretch)?;
            Some(Yearly { price: quantity_price(stretch, &size)?, size })
        }
    })
}

/// Of a kW for a year, in the band of the contract's capacity.
pub fn capacity_price(stretch: &Stretch<'_>) -> Outcome<Calc> {
    stretch.banded_price("capacity_kw_year", "kW·year", &stretch.capacity()?)
}

/// Of an agreed GJ, in the band of the diagram's total.
pub fn quantity_price(stretch: &Stretch<'_>, diagram_total: &Calc) -> Outcome<Calc> {
    stretch.banded_price("quantity_gj", "GJ", diagram_total)
}

/// The year's amount in equal parts: one in each heating month, or for hot water in every month.
pub fn equal_part(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    if scope.contract.standing == Some(StandingBasis::None) {
        return Ok(None);
    }
    let parts = if scope.purpose()? == HeatUse::HotWater {
        12
    } else {
        let heating_months = scope.get(HEATING_MONTHS)?;
        if !heating_months.contains(scope.month) {
            return Ok(None);
        }
        heating_months.count()
    };
    let parts = Calc::given("parts", parts, "months", "the months in which the year's amount is paid");
    let Some(yearly) = yearly(scope)? else { return Ok(None) };
    Ok(Some(yearly.line(scope, scope.by_days(yearly.amount() / parts))))
}

/// The standing charge of a stretch as planned, by whichever rule the terms pick for it.
pub fn planned(stretch: &Stretch<'_>) -> Outcome<Calc> {
    if let Some((scope, plan)) = stretch.contribution(|rule| rule.planned_standing)
        && let Some(line) = plan(&scope)?
    {
        return Ok(line.calc);
    }
    Ok(0.into())
}

//! Polish heat: the capacity that each party ordered, in MW, and the rates for it and for the heat.

use super::physics;
use crate::calc::Calc;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::scope::{Scope, Stretch};
use meterflow_model::contract::MeasuredOn;

/// A price of a MW. A tariff gives it as `NAME_year` or as `NAME_month`.
#[derive(Clone, Copy)]
pub struct Rate {
    name: &'static str,
    /// A tariff that lacks any other rate charges nothing for it.
    is_required: bool,
}

pub const CAPACITY: Rate = Rate { name: "capacity_mw", is_required: true };
pub const TRANSMISSION: Rate = Rate { name: "transmission_mw", is_required: false };
pub const SERVICE: Rate = Rate { name: "service_mw", is_required: false };

/// The tariff's name for the price of carrying a GJ.
pub const TRANSMISSION_GJ: &str = "transmission_gj";

/// The case of a contract with payers.
pub const GROUP: &str = "group";

/// The scope with the clause for a group of payers, if the contract has them.
pub fn alone_or_in_group<'a>(scope: &Scope<'a>) -> Scope<'a> {
    if scope.contract.payers().is_empty() { *scope } else { scope.in_case(GROUP) }
}

/// One who pays, with its ordered capacity.
pub struct Party<'a> {
    pub customer: &'a str,
    pub megawatts: Calc,
}

/// The contract's customer, or else each of its payers.
pub fn parties<'a>(stretch: &Stretch<'a>) -> Outcome<Vec<Party<'a>>> {
    if let Some(customer) = &stretch.contract.customer {
        return Ok(vec![Party { customer, megawatts: in_megawatts(stretch.capacity()?) }]);
    }
    let mut parties = Vec::new();
    for payer in stretch.contract.payers() {
        parties.push(Party { customer: &payer.customer, megawatts: in_megawatts(stretch.capacity_of(payer)?) });
    }
    Ok(parties)
}

pub fn in_megawatts(capacity_kw: Calc) -> Calc {
    (capacity_kw / physics::KW_PER_MW).named("N", "MW", "the ordered capacity")
}

/// What a MW costs a month at one rate.
pub fn monthly_rate(stretch: &Stretch<'_>, rate: Rate) -> Outcome<Calc> {
    monthly_rates(stretch, &[rate])
}

/// What a MW costs a month with its fixed transmission.
pub fn fixed_rates(stretch: &Stretch<'_>) -> Outcome<Calc> {
    monthly_rates(stretch, &[CAPACITY, TRANSMISSION])
}

fn monthly_rates(stretch: &Stretch<'_>, rates: &[Rate]) -> Outcome<Calc> {
    let mut prices = Vec::new();
    for rate in rates {
        let yearly = format!("{}_year", rate.name);
        let monthly = format!("{}_month", rate.name);
        let has_yearly = stretch.has_price(&yearly)?;
        if !has_yearly && stretch.has_price(&monthly)? {
            prices.push(stretch.price(&monthly, "MW·month")?);
        } else if has_yearly || rate.is_required {
            prices.push(stretch.price(&yearly, "MW·year")? / 12);
        }
    }
    Ok(Calc::sum(prices))
}

/// What a GJ costs, with its transmission where the tariff prices that.
pub fn heat_rates(stretch: &Stretch<'_>) -> Outcome<Calc> {
    if !stretch.has_price(TRANSMISSION_GJ)? {
        return stretch.energy_price();
    }
    let transmission = stretch.price(TRANSMISSION_GJ, "GJ")?;
    Ok(Calc::sum([stretch.energy_price()?, transmission]))
}

/// Bills each party its MW × the month's rate. A point with no meter pays flat rates instead.
pub fn bill_instalments(scope: &Scope<'_>, rate: Rate, output: &mut RuleOutput) -> Outcome<()> {
    if scope.contract.measured_on == Some(MeasuredOn::Nothing) {
        return Ok(());
    }
    let scope = &alone_or_in_group(scope);
    let price = monthly_rate(scope, rate)?;
    for party in parties(scope)? {
        let amount = scope.by_days(&party.megawatts * &price);
        output.add(scope.itemised_line(amount, &party.megawatts, &price).billed_to(party.customer));
    }
    Ok(())
}

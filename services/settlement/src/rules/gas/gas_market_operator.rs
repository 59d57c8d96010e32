//! E.ON 3: the market operator's charge for each MWh that is consumed.
//!
//! 1,055 MWh at 1.10: 1,160.50.
//!
//! What else moves it: the MWh are those of `gas_distribution`. Unmeasured time is left to `gas_substitute`, at this
//! same rate. A producer and a hand-over point pay nothing.

use crate::calc::Calc;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::gas;
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{PriceSpec, Rule};
use meterflow_model::contract::{Contract, GasRole};

const RULE: Rule = Rule {
    name: "gas_market_operator",
    codes: &["market_operator"],
    formula: "MWh × `market_operator_mwh`, at points that consume gas",
    prices: &[PriceSpec::needed("market_operator_mwh", is_consumer)],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { gas_rate: Some(rate_if_due), ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if !is_consumer(scope.contract) {
        return Ok(());
    }
    if let Some(line) = scope.priced_line(&gas::measured_energy(scope)?, || rate(scope))? {
        output.add(line);
    }
    Ok(())
}

fn rate_if_due(scope: &Scope<'_>) -> Outcome<Option<Calc>> {
    if is_consumer(scope.contract) { rate(scope).map(Some) } else { Ok(None) }
}

fn rate(scope: &Scope<'_>) -> Outcome<Calc> {
    scope.price("market_operator_mwh", "MWh")
}

fn is_consumer(contract: &Contract) -> bool {
    contract.role.is_none_or(|role| role == GasRole::Consumer)
}

//! Gas.

pub(crate) mod gas_capacity_price;
pub(crate) mod gas_conditions;
pub(crate) mod gas_curtailment_credit;
pub(crate) mod gas_distribution;
pub(crate) mod gas_market_operator;
pub(crate) mod gas_monthly_capacity;
pub(crate) mod gas_overrun;
pub(crate) mod gas_sliding_capacity;
pub(crate) mod gas_standing;
pub(crate) mod gas_substitute;

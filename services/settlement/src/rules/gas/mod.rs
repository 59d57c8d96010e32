//! The distribution of natural gas.

pub mod gas_capacity_price;
pub mod gas_conditions;
pub mod gas_curtailment_credit;
pub mod gas_distribution;
pub mod gas_market_operator;
pub mod gas_monthly_capacity;
pub mod gas_overrun;
pub mod gas_sliding_capacity;
pub mod gas_standing;
pub mod gas_substitute;

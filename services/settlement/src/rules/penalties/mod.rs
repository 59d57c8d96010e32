//! Penalties.

pub(crate) mod contract_breach;
pub(crate) mod curtailment_credit;
pub(crate) mod delay_credit;
pub(crate) mod offtake_without_contract;
pub(crate) mod penalty;
pub(crate) mod unauthorised_offtake;

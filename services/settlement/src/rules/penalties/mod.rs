//! What either party owes for breaking the terms.

pub mod contract_breach;
pub mod curtailment_credit;
pub mod delay_credit;
pub mod offtake_without_contract;
pub mod penalty;
pub mod unauthorised_offtake;

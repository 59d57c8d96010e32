//! What a customer pays for heat and for capacity in an ordinary month.

pub mod capacity_instalment;
pub mod capacity_term;
pub mod connection;
pub mod customer_service;
pub mod energy;
pub mod group_hot_water;
pub mod left_without_notice;
pub mod price_indexing;
pub mod standing_by_offtake;
pub mod standing_seasonal;
pub mod standing_whole_months;
pub mod transmission_fixed;
pub mod transmission_variable;
pub mod unmetered;

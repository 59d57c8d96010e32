//! Charges.

pub(crate) mod capacity_instalment;
pub(crate) mod capacity_term;
pub(crate) mod connection;
pub(crate) mod customer_service;
pub(crate) mod energy;
pub(crate) mod group_hot_water;
pub(crate) mod left_without_notice;
pub(crate) mod price_indexing;
pub(crate) mod standing_by_offtake;
pub(crate) mod standing_seasonal;
pub(crate) mod standing_whole_months;
pub(crate) mod transmission_fixed;
pub(crate) mod transmission_variable;
pub(crate) mod unmetered;

//! Common.

pub(crate) mod advance;
pub(crate) mod condensate;
pub(crate) mod credits;
pub(crate) mod diagram;
pub(crate) mod diagram_excess;
pub(crate) mod flat_charges;
pub(crate) mod gas_capacity;
pub(crate) mod gas_energy;
pub(crate) mod gas_reservations;
pub(crate) mod instalments;
pub(crate) mod makeup;
pub(crate) mod no_contract;
pub(crate) mod standing_monthly;
pub(crate) mod substitute;
pub(crate) mod transmission;
pub(crate) mod unauthorised;
pub(crate) mod worst;

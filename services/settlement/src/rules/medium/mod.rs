//! Medium.

pub(crate) mod condensate_credit;
pub(crate) mod deviation;
pub(crate) mod hot_water_volume;
pub(crate) mod makeup_energy;
pub(crate) mod makeup_water;
pub(crate) mod return_temp_surcharge;
pub(crate) mod spoiled_network;
pub(crate) mod steam_from_condensate;
pub(crate) mod unreturned_medium;

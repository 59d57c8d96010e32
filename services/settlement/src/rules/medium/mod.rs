//! The water or steam itself: what was lost, drawn or returned, and at what flow and temperature.

pub mod condensate_credit;
pub mod deviation;
pub mod hot_water_volume;
pub mod makeup_energy;
pub mod makeup_water;
pub mod return_temp_surcharge;
pub mod spoiled_network;
pub mod steam_from_condensate;
pub mod unreturned_medium;

//! Short stories on each side of every rule's thresholds. The folders are those of `src/rules`, with a file to a rule.
//!
//! A story starts from a usual contract (`builder/usual.rs`), says what differs, and closes. Its amount is worked out
//! from the terms, in the comment above it, and is never taken from the program's output.
#![allow(clippy::unwrap_used, clippy::panic)]

mod builder;
mod safeguards;
mod versions;

mod effect {
    mod check;
    mod suspect;
    mod terms_file;
    mod unmatched;
    mod waivers;
}

mod charges {
    mod capacity_instalment;
    mod capacity_term;
    mod connection;
    mod customer_service;
    mod energy;
    mod group_hot_water;
    mod left_without_notice;
    mod price_indexing;
    mod standing_by_offtake;
    mod standing_seasonal;
    mod standing_whole_months;
    mod transmission_fixed;
    mod transmission_variable;
    mod unmetered;
}

mod overruns {
    mod diagram_excess;
    mod diagram_review;
    mod excused_time;
    mod overrun_annual;
    mod overrun_mean_power;
    mod overrun_monthly;
    mod overrun_running;
}

mod substitutes {
    mod meter_error;
    mod substitute_check_meter;
    mod substitute_heating_days;
    mod substitute_reference_month;
}

mod medium {
    mod condensate_credit;
    mod deviation;
    mod hot_water_volume;
    mod makeup_energy;
    mod makeup_water;
    mod return_temp_surcharge;
    mod spoiled_network;
    mod steam_from_condensate;
    mod unreturned_medium;
}

mod penalties {
    mod contract_breach;
    mod curtailment_credit;
    mod delay_credit;
    mod offtake_without_contract;
    mod penalty;
    mod unauthorised_offtake;
}

mod payments {
    mod advance;
    mod advance_duty;
    mod agreed_advance;
    mod dispute;
    mod shared_meter;
}

mod gas {
    mod gas_capacity_price;
    mod gas_conditions;
    mod gas_curtailment_credit;
    mod gas_distribution;
    mod gas_market_operator;
    mod gas_monthly_capacity;
    mod gas_overrun;
    mod gas_sliding_capacity;
    mod gas_standing;
    mod gas_substitute;
    mod historical_max;
}

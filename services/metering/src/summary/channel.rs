//! Puts together one channel's summary.

use super::days::MonthDays;
use super::evidence::JudgedChannel;
use super::flags::{flags_of, reading_counts};
use super::instants::highest_instants;
use super::peaks::channel_peaks;
use super::quantities::summarise_register;
use super::temperatures::Weigher;
use super::tracked::TrackedChannel;
use super::whole_days::judge_days;
use crate::usage::ChannelUsage;
use meterflow_model::Field;
use meterflow_model::time::QUARTER_HOUR;

pub fn summarise_channel(channel: &JudgedChannel<'_>, days: &MonthDays<'_>) -> ChannelUsage {
    let tracked = channel.tracked;
    let mut usage = ChannelUsage {
        meters: tracked.screened.series.meters.to_vec(),
        flags: flags_of(tracked, days.whole),
        tallies: reading_counts(tracked, days),
        instants: highest_instants(tracked, days),
        landmarks: tracked.tracks().flat_map(|(_, track)| &track.landmarks).copied().collect(),
        ..ChannelUsage::default()
    };
    usage.landmarks.sort_unstable();
    usage.landmarks.dedup();
    add_registers(&mut usage, tracked, days);
    add_quarters(&mut usage, channel, days);
    usage
}

/// What only some rules read is worked out only where a contract has such a rule.
fn add_registers(usage: &mut ChannelUsage, tracked: &TrackedChannel<'_>, days: &MonthDays<'_>) {
    let setup = tracked.setup;
    for (field, track) in tracked.tracks() {
        let weigher = Weigher { tracked, spans: track.overlapping(days.whole), edges: &days.edges };
        match field {
            Field::Energy if setup.any_contract(|limits| limits.return_temp_limit.is_some()) => {
                let too_warm = weigher.too_warm();
                usage.too_warm = Some(too_warm.gigajoules);
                usage.warm_days = too_warm.days;
            }
            Field::ReturnVolume if setup.any_contract(|limits| limits.steam) => {
                usage.condensate_temp = Some(weigher.condensate_temp());
            }
            Field::Volume if setup.any_contract(|limits| limits.flow_temps) => {
                usage.flow_temps = Some(weigher.flow_temps());
            }
            _ => {}
        }
        let mut register = summarise_register(&tracked.screened, field, track, days);
        register.mass = weigher.mass(field);
        if field == tracked.billed_field() && days.on_any_day(|limits| limits.bounds.judges_days) {
            register.days = judge_days(&tracked.judge_of(field), field, track, days);
        }
        usage.registers[field as usize] = Some(register);
    }
}

fn add_quarters(usage: &mut ChannelUsage, channel: &JudgedChannel<'_>, days: &MonthDays<'_>) {
    let quarters = channel.evidence(days.whole, QUARTER_HOUR);
    let of_all_time = channel_peaks(&quarters, days, &[]);
    usage.quarters = of_all_time.proven;
    usage.quarters_in_doubt = of_all_time.in_doubt;

    let excused = &days.setup.excused;
    if excused.iter().any(|excuse| excuse.overlaps(days.whole)) {
        let unexcused = channel_peaks(&quarters, days, excused);
        usage.unexcused_quarters = Some(unexcused.proven);
        usage.quarters_in_doubt = unexcused.in_doubt;
    }
}

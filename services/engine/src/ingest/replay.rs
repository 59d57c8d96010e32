//! After a restart, brings the points from their saved form up to date with the readings in the journal.

use super::live::LiveWatch;
use crate::fleet::Fleet;
use crate::options::Options;
use crate::output::Outbox;
use crate::storage::{Journal, State, StoreError};
use meterflow_model::Time;
use meterflow_settlement::Reference;

/// The readings were checked when they first came, so each is simply added to its point again.
pub(crate) fn replay_journal(
    journal: &mut Journal,
    fleet: &mut Fleet,
    state: &State,
    reference: &Reference,
    options: &Options,
    now: Time,
) -> Result<(), StoreError> {
    while let Some(record) = journal.read_next(state)? {
        // The signals on the way were published the first time.
        let mut discarded = Outbox::default();
        let mut live_watch = LiveWatch::new(state, reference, &mut discarded, now);
        record.for_each_reading(|reading| {
            let index = fleet.find_or_add(&reading.point, now);
            let point = &mut fleet[index];
            if point.needs_journal_record(record.number()) {
                let channel = point.find_or_add_channel(&reading.channel, now);
                if options.live {
                    live_watch.check(point, channel, &reading.sample)?;
                }
                point.add_reading(channel, reading, now);
            }
            Ok(())
        })?;
    }
    Ok(())
}

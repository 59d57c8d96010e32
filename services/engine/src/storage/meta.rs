//! How far a partition as a whole has come: its close, its version of the reference, and where its journal starts.

use super::keys::Key;
use super::state::State;
use super::store::{FORMAT, StoreError};
use meterflow_model::time::DAY;
use meterflow_model::{Date, Time};
use serde::{Deserialize, Serialize};

/// The names of the fields are stored.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct MetaRecord {
    format: u32,
    /// `Date::MIN` before the first close.
    closed_until: Date,
    /// The close before, until a sweep has carried out the present one at every point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    closing_from: Option<Date>,
    /// A close takes effect only when all that was sent before it has been read.
    close_requested: Date,
    /// Counts the changes of reference facts.
    reference_version: i64,
    /// The `reference_version` at the last resettle. Whatever was settled before it is stale.
    #[serde(default)]
    resettle_version: i64,
    sweep_wanted: bool,
    sweeping: bool,
    /// The first journal record that a restart needs.
    journal_from: u64,
}

impl MetaRecord {
    const NEW: Self = Self {
        format: FORMAT,
        closed_until: Date::MIN,
        closing_from: None,
        close_requested: Date::MIN,
        reference_version: 0,
        resettle_version: 0,
        sweep_wanted: false,
        sweeping: false,
        journal_from: 0,
    };
}

/// A *sweep* is a round that visits every point, since a close or a reference fact may have changed anyone's periods.
pub(crate) struct Meta {
    current: MetaRecord,
    stored: Option<MetaRecord>,
}

impl Meta {
    pub fn load(state: &State) -> Result<Self, StoreError> {
        if let Some(stored) = state.get(Key::Meta)? {
            refuse_newer_format(&stored)?;
        }
        let stored: Option<MetaRecord> = state.get_json(Key::Meta)?;
        let mut current = stored.unwrap_or(MetaRecord::NEW);
        current.format = FORMAT;
        // Which points a sweep had visited is not stored, so one that was cut short starts again.
        current.sweep_wanted |= current.sweeping;
        Ok(Self { current, stored })
    }

    /// The close in a stored record, for a reader that has no store.
    pub fn closed_until_in(stored: &[u8]) -> Result<Date, StoreError> {
        refuse_newer_format(stored)?;
        let record: MetaRecord = serde_json::from_slice(stored).map_err(|_| Key::Meta.unreadable())?;
        Ok(record.closed_until)
    }

    pub fn has_changed(&self) -> bool {
        self.stored != Some(self.current)
    }

    pub fn save(&mut self, state: &mut State) -> Result<(), StoreError> {
        if self.has_changed() {
            state.put_json(Key::Meta, &self.current)?;
            self.stored = Some(self.current);
        }
        Ok(())
    }

    // The close.

    pub fn has_closed(&self) -> bool {
        self.current.closed_until > Date::MIN
    }

    /// The first day that is not closed.
    pub fn closed_until(&self) -> Date {
        self.current.closed_until
    }

    /// The close whose statements are final. Those of a later close are still being filled.
    pub fn issued_until(&self) -> Date {
        self.current.closing_from.unwrap_or(self.current.closed_until)
    }

    /// An instant by which every closed period has ended, in any time zone and whenever its days begin.
    #[inline]
    pub fn closed_by(&self) -> Time {
        let midnight_utc = Time(i64::from(self.current.closed_until.0) * DAY);
        midnight_utc + 2 * DAY
    }

    /// Whether a reading of this time is of a closed period, give or take the day by which calendars differ. This
    /// decides only how long to wait, so it takes the middle of that doubt, where `closed_by` takes its safe end.
    #[inline]
    pub fn is_late(&self, reading_time: Time) -> bool {
        reading_time < self.closed_by() - DAY
    }

    pub fn close_requested(&self) -> Date {
        self.current.close_requested
    }

    pub fn request_close(&mut self, until: Date) {
        self.current.close_requested = self.current.close_requested.max(until);
    }

    /// A close cannot be undone, so an earlier date changes nothing.
    pub fn close(&mut self, until: Date) {
        if until > self.current.closed_until {
            self.current.closing_from = Some(self.issued_until());
            self.current.closed_until = until;
            self.request_close(until);
            self.want_sweep();
        }
    }

    // The reference.

    pub fn reference_version(&self) -> i64 {
        self.current.reference_version
    }

    pub fn set_reference_version(&mut self, version: i64) {
        debug_assert_eq!(version, self.current.reference_version + 1, "versions of the reference follow on");
        self.current.reference_version = version;
    }

    /// It counts as a change of the reference on which every period depends.
    pub fn resettle(&mut self) {
        self.current.reference_version += 1;
        self.current.resettle_version = self.current.reference_version;
        self.want_sweep();
    }

    pub fn has_resettled(&self) -> bool {
        self.current.resettle_version > 0
    }

    pub fn has_resettled_since(&self, reference_version: i64) -> bool {
        reference_version < self.current.resettle_version
    }

    // Sweeps.

    pub fn is_sweep_wanted(&self) -> bool {
        self.current.sweep_wanted
    }

    pub fn is_sweeping(&self) -> bool {
        self.current.sweeping
    }

    pub fn want_sweep(&mut self) {
        self.current.sweep_wanted = true;
    }

    pub fn begin_sweep(&mut self) {
        self.current.sweep_wanted = false;
        self.current.sweeping = true;
    }

    pub fn end_sweep(&mut self) {
        self.current.sweeping = false;
    }

    /// Ends a sweep that has visited every point.
    pub fn finish_sweep(&mut self) {
        self.end_sweep();
        self.current.closing_from = None;
    }

    // The journal.

    pub fn journal_from(&self) -> u64 {
        self.current.journal_from
    }

    pub fn set_journal_from(&mut self, number: u64) {
        debug_assert!(number >= self.current.journal_from, "the start of the journal only moves forward");
        self.current.journal_from = number;
    }
}

/// A newer format may have changed any other field, so the number is read by itself.
fn refuse_newer_format(stored: &[u8]) -> Result<(), StoreError> {
    #[derive(Deserialize)]
    struct FormatOnly {
        format: u32,
    }
    let FormatOnly { format } = serde_json::from_slice(stored).map_err(|_| Key::Meta.unreadable())?;
    if format > FORMAT { Err(StoreError::TooNew(format)) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_names_stay() {
        let stored = concat!(
            r#"{"format":2,"closed_until":"2017-02-01","close_requested":"2017-03-01","reference_version":5,"#,
            r#""resettle_version":4,"sweep_wanted":true,"sweeping":false,"journal_from":7}"#
        );
        let record: MetaRecord = serde_json::from_str(stored).unwrap();
        assert_eq!(serde_json::to_string(&record).unwrap(), stored);
    }
}

//! The readings of one channel, as metering takes them.

use meterflow_model::reading::plain_serial;
use std::collections::BTreeMap;

/// A stored reading. Its meter is an index into [`Series::meters`].
pub type Row = meterflow_model::Sample<u32>;

/// The meter of a row whose reading gave no serial number.
pub const NO_SERIAL: u32 = 0;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Series {
    /// In order of time.
    pub rows: Vec<Row>,
    pub meters: Serials,
}

/// Serial numbers. The first is empty, for readings that gave none.
#[derive(Debug, Clone, PartialEq)]
pub struct Serials {
    in_order: Vec<String>,
    /// A wrongly mapped gateway gives each reading a serial of its own. Searching the list would then take too long.
    positions: BTreeMap<String, u32>,
}

impl Default for Serials {
    fn default() -> Self {
        Self { in_order: vec![String::new()], positions: BTreeMap::new() }
    }
}

impl std::ops::Deref for Serials {
    type Target = [String];
    fn deref(&self) -> &[String] {
        &self.in_order
    }
}

impl Serials {
    /// How many different serials the readings gave.
    pub(crate) fn named_count(&self) -> usize {
        self.positions.len()
    }
}

impl Series {
    /// The index of a serial, which is added if it is new.
    ///
    /// Serials that differ only in leading zeros are one meter, which is shown with the most of them.
    pub fn meter_index(&mut self, serial: &str) -> u32 {
        let Serials { in_order, positions } = &mut self.meters;
        if serial.is_empty() {
            return NO_SERIAL;
        }
        let Some(&index) = positions.get(plain_serial(serial)) else {
            let index = in_order.len() as u32;
            in_order.push(serial.to_owned());
            positions.insert(plain_serial(serial).to_owned(), index);
            return index;
        };
        let shown = &mut in_order[index as usize];
        if serial.len() > shown.len() {
            serial.clone_into(shown);
        }
        index
    }

    /// It is empty for a reading that gave none.
    pub fn serial(&self, row: &Row) -> &str {
        self.meters.get(row.meter as usize).map_or("", String::as_str)
    }
}

//! Counts what a file unpacks to, in all its parts together.

use meterflow_model::limits::{FREE_GROWTH_BYTES, GROWTH};
use std::cell::Cell;
use std::io;

pub struct Growth {
    packed_bytes: u64,
    unpacked_bytes: Cell<u64>,
}

impl Growth {
    pub fn of(packed_bytes: u64) -> Self {
        Self { packed_bytes, unpacked_bytes: Cell::new(0) }
    }

    pub fn unpacked_bytes(&self) -> u64 {
        self.unpacked_bytes.get()
    }

    pub fn add(&self, size_bytes: u64) -> io::Result<()> {
        self.unpacked_bytes.set(self.unpacked_bytes().saturating_add(size_bytes));
        self.check()
    }

    pub fn check(&self) -> io::Result<()> {
        check_growth(self.packed_bytes, self.unpacked_bytes())
    }
}

/// Refuses a small file that unpacks to a huge one.
pub fn check_growth(packed_bytes: u64, unpacked_bytes: u64) -> io::Result<()> {
    if unpacked_bytes > FREE_GROWTH_BYTES.saturating_add(packed_bytes.saturating_mul(GROWTH)) {
        let cause = format!("it unpacks to more than the limit of {GROWTH} times its size; unpack it first");
        return Err(io::Error::other(cause));
    }
    Ok(())
}

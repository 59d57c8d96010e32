//! A record that could not be used.

use crate::time::Time;

/// It has the record's own bytes, so that it can be corrected and sent again.
#[derive(Debug, Clone, PartialEq)]
pub struct Rejected {
    pub topic: String,
    pub partition: i32,
    pub offset: i64,
    pub cause: String,
    pub rejected_at: Time,
    pub key: Option<Vec<u8>>,
    pub original: Vec<u8>,
}

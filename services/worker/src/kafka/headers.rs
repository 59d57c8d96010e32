//! The record headers that tie a transaction's records together, for its repair.

use rdkafka::message::{BorrowedHeaders, Header, Headers, OwnedHeaders};

/// On each output: the changelog offset of the position before its transaction.
pub const FOLLOWS: &str = "follows";
/// On each position: how many records its transaction wrote to the changelog before it.
pub const WRITES: &str = "writes";

/// The value of the last header with this name.
pub fn value<'a>(headers: Option<&'a BorrowedHeaders>, name: &str) -> Option<&'a [u8]> {
    headers?.iter().filter(|header| header.key == name).last()?.value
}

/// A header that holds no decimal number is another producer's, and counts as absent.
pub fn number(headers: Option<&BorrowedHeaders>, name: &str) -> Option<i64> {
    let text = std::str::from_utf8(value(headers, name)?).ok()?;
    text.parse().ok()
}

pub fn with_number(headers: OwnedHeaders, name: &str, number: i64) -> OwnedHeaders {
    headers.insert(Header { key: name, value: Some(&number.to_string()) })
}

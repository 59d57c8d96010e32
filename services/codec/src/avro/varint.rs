//! Avro's `int` and `long`: the sign in the lowest bit ("zigzag"), then seven bits to a byte, lowest first.

use integer_encoding::VarInt;

/// The bit of a byte which says that another follows.
const MORE: u8 = 0x80;
const MAX_BYTES: usize = 10;

/// Takes a number off the front of `bytes`. `None` if it does not end.
#[inline]
pub fn read(bytes: &mut &[u8]) -> Option<i64> {
    // Lengths and the branches of unions have one byte, and are most of a record's numbers.
    if let [zigzag @ ..MORE, rest @ ..] = *bytes {
        *bytes = rest;
        return Some(i64::from(zigzag >> 1) ^ -i64::from(zigzag & 1));
    }
    let (number, length) = i64::decode_var(bytes).or_else(|| decode_with_excess_bits(bytes))?;
    *bytes = &bytes[length..];
    Some(number)
}

/// A tenth byte has room for bits beyond the 64th. They are ignored, where `integer_encoding` refuses them.
#[cold]
fn decode_with_excess_bits(bytes: &[u8]) -> Option<(i64, usize)> {
    let mut longest: [u8; MAX_BYTES] = *bytes.first_chunk()?;
    longest[MAX_BYTES - 1] &= MORE | 1;
    i64::decode_var(&longest)
}

/// `integer_encoding` writes to a buffer that must then be copied, which takes longer than this.
#[inline]
pub fn write(number: i64, out: &mut Vec<u8>) {
    let mut zigzag = ((number << 1) ^ (number >> 63)) as u64;
    while zigzag >= u64::from(MORE) {
        out.push(zigzag as u8 | MORE);
        zigzag >>= 7;
    }
    out.push(zigzag as u8);
}

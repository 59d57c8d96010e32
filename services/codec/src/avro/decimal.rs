//! The digits of Avro's `decimal`: a whole number in big-endian two's complement, of any length.

const WORD_BYTES: usize = size_of::<u64>();
const MAX_BYTES: usize = size_of::<i128>();

#[inline]
pub fn from_bytes(bytes: &[u8]) -> i128 {
    // With 18 decimals, nearly every number has 8 to 16 bytes. It is then read as two words that overlap.
    if bytes.len() <= MAX_BYTES
        && let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk())
    {
        let high = i128::from(i64::from_be_bytes(*first)) << (8 * (bytes.len() - WORD_BYTES));
        return high | i128::from(u64::from_be_bytes(*last));
    }
    from_bytes_of_any_length(bytes)
}

/// A number that is too long for 128 bits saturates, and is thus refused later as too large.
#[inline]
pub fn from_bytes_of_any_length(bytes: &[u8]) -> i128 {
    let is_negative = bytes.first().is_some_and(|first| *first >= 0x80);
    let sign: i8 = if is_negative { -1 } else { 0 };
    let (excess, digits) = bytes.split_at(bytes.len().saturating_sub(MAX_BYTES));
    let number = digits.iter().fold(i128::from(sign), |number, byte| number << 8 | i128::from(*byte));
    let fits = excess.iter().all(|byte| *byte as i8 == sign) && (number < 0) == is_negative;
    if fits { number } else { i128::MAX }
}

/// How many of a number's 16 bytes only repeat its sign, and so are not written.
#[inline]
pub fn redundant_bytes(number: i128) -> usize {
    let sign_bits = (number ^ (number >> 127)).leading_zeros();
    (sign_bits as usize - 1) / 8
}

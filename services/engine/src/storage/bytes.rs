//! Variable-length integers and text, of which the compact records are made.
//!
//! An integer is LEB128: seven bits in each byte, the lowest first. Quantities need up to 128 bits, and the
//! `integer-encoding` crate stops at 64.

const BITS_PER_BYTE: usize = 7;
/// The bit that says that another byte follows.
const MORE: u8 = 0x80;
const LONGEST_INTEGER_BYTES: usize = (u128::BITS as usize).div_ceil(BITS_PER_BYTE);

#[inline(always)]
pub(crate) fn put_unsigned(out: &mut Vec<u8>, mut number: u128) {
    while number >= MORE.into() {
        out.push(number as u8 | MORE);
        number >>= BITS_PER_BYTE;
    }
    out.push(number as u8);
}

#[inline]
pub(crate) fn put_signed(out: &mut Vec<u8>, number: impl Into<i128>) {
    put_unsigned(out, zigzag(number.into()));
}

pub(crate) fn put_flag(out: &mut Vec<u8>, flag: bool) {
    put_signed(out, flag);
}

#[inline(always)]
pub(crate) fn put_text(out: &mut Vec<u8>, text: &str) {
    put_unsigned(out, text.len() as u128);
    out.extend_from_slice(text.as_bytes());
}

/// Appends the lowest `count` bytes of a word. Copying all eight and cutting some off is quicker than a copy whose
/// length varies.
#[inline(always)]
pub(super) fn put_low_bytes(out: &mut Vec<u8>, word: u64, count: usize) {
    let end = out.len() + count;
    out.extend_from_slice(&word.to_le_bytes());
    out.truncate(end);
}

/// Moves the sign to the lowest bit, so that a small negative number is short too.
#[inline]
pub(super) fn zigzag(number: i128) -> u128 {
    ((number << 1) ^ (number >> 127)) as u128
}

#[inline]
pub(super) fn unzigzag(number: u128) -> i128 {
    (number >> 1) as i128 ^ -((number & 1) as i128)
}

/// The first eight bytes as a little-endian number, with zeros for any that are missing.
#[inline(always)]
pub(super) fn first_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(eight) => u64::from_le_bytes(*eight),
        None => bytes.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
    }
}

/// Reads what the `put_` functions wrote. Every read gives `None` on damaged bytes.
pub(crate) struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    /// The bytes that have not been read yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    #[inline]
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    #[inline]
    pub fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    #[inline(always)]
    pub fn unsigned(&mut self) -> Option<u128> {
        let mut number = 0;
        for position in 0..LONGEST_INTEGER_BYTES {
            let byte = self.byte()?;
            number |= u128::from(byte & !MORE) << (BITS_PER_BYTE * position);
            if byte & MORE == 0 {
                return Some(number);
            }
        }
        None
    }

    #[inline]
    pub fn count(&mut self) -> Option<usize> {
        self.unsigned()?.try_into().ok()
    }

    /// A number that does not fit in `T` counts as damage.
    #[inline]
    pub fn signed<T: TryFrom<i128>>(&mut self) -> Option<T> {
        unzigzag(self.unsigned()?).try_into().ok()
    }

    pub fn flag(&mut self) -> Option<bool> {
        Some(self.signed::<u8>()? != 0)
    }

    #[inline]
    pub fn text(&mut self) -> Option<&'a str> {
        let length = self.count()?;
        std::str::from_utf8(self.take(length)?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_of_number_comes_back_with_or_without_bytes_after_it() {
        for number in (0..128).flat_map(|bits| [(1u128 << bits) - 1, 1 << bits]) {
            let mut bytes = Vec::new();
            put_unsigned(&mut bytes, number);
            assert_eq!(bytes.len() as u32, (128 - number.leading_zeros()).div_ceil(7).max(1));
            for after in [&[][..], &[0xff; 9]] {
                let all = [&bytes, after].concat();
                let mut cursor = Cursor::new(&all);
                assert_eq!(cursor.unsigned(), Some(number));
                assert_eq!(cursor.rest(), after);
            }
        }
    }

    #[test]
    fn a_number_that_does_not_end_is_refused() {
        let too_long = [&[0x80; 19][..], &[0]].concat();
        for bytes in [&[][..], &[0x80], &too_long] {
            assert_eq!(Cursor::new(bytes).unsigned(), None);
        }
    }
}

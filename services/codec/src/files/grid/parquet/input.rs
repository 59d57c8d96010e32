//! Takes numbers and runs of bytes off the front of a buffer, and never reads past its end.

use super::fault::Fault;
use bytes::{Buf, Bytes};
use integer_encoding::VarInt;

pub const CUT_SHORT: Fault = Fault::Damaged("a part of it is shorter than it says");

#[derive(Clone, Default)]
pub struct Input(pub Bytes);

impl Input {
    pub fn take(&mut self, count: usize) -> Result<Bytes, Fault> {
        if count > self.0.len() {
            return Err(CUT_SHORT);
        }
        Ok(self.0.split_to(count))
    }

    /// Writers may leave out the padding of a last run of bits.
    pub fn take_up_to(&mut self, count: usize) -> Bytes {
        self.0.split_to(count.min(self.0.len()))
    }

    pub fn copy_to(&mut self, count: usize, value: &mut Vec<u8>) -> Result<(), Fault> {
        value.extend_from_slice(self.0.get(..count).ok_or(CUT_SHORT)?);
        self.0.advance(count);
        Ok(())
    }

    pub fn byte(&mut self) -> Result<u8, Fault> {
        self.0.try_get_u8().map_err(|_| CUT_SHORT)
    }

    /// A length in four bytes.
    pub fn length(&mut self) -> Result<usize, Fault> {
        Ok(self.0.try_get_u32_le().map_err(|_| CUT_SHORT)? as usize)
    }

    /// As many bytes as the length before them says.
    pub fn sized(&mut self) -> Result<Bytes, Fault> {
        let length = self.length()?;
        self.take(length)
    }

    /// A signed one is in zigzag form.
    pub fn varint<N: VarInt>(&mut self) -> Result<N, Fault> {
        let (number, size_bytes) = N::decode_var(&self.0).ok_or(CUT_SHORT)?;
        self.0.advance(size_bytes);
        Ok(number)
    }
}

//! Parquet's three ways to pack integers. Each gives one at a time, so a long run costs no memory.

use super::fault::Fault;
use super::input::{CUT_SHORT, Input};
use bytes::Bytes;

const MALFORMED: Fault = Fault::Damaged("a page's numbers are malformed");

/// Numbers of one width, from the lowest bit of each byte on.
#[derive(Clone, Default)]
pub struct Bits {
    bytes: Bytes,
    width_bits: usize,
    position_bits: usize,
}

impl Bits {
    pub fn new(bytes: Bytes, width_bits: u8) -> Result<Self, Fault> {
        if u32::from(width_bits) > u64::BITS {
            return Err(MALFORMED);
        }
        Ok(Self { bytes, width_bits: width_bits.into(), position_bits: 0 })
    }

    pub fn next(&mut self) -> Result<u64, Fault> {
        let start = self.position_bits;
        self.position_bits += self.width_bits;
        let bytes = self.bytes.get(start / 8..self.position_bits.div_ceil(8)).ok_or(CUT_SHORT)?;
        let window = bytes.iter().rev().fold(0, |window, byte| window << 8 | u128::from(*byte));
        let mask = (1 << self.width_bits) - 1;
        Ok((window >> (start % 8) & mask) as u64)
    }
}

/// Runs of one number, and runs of `Bits`.
pub struct Runs {
    input: Input,
    width_bits: u8,
    run: Run,
    left_in_run: usize,
}

enum Run {
    Repeated(u64),
    Packed(Bits),
}

impl Runs {
    pub fn new(bytes: Bytes, width_bits: u8) -> Self {
        Self { input: Input(bytes), width_bits, run: Run::Repeated(0), left_in_run: 0 }
    }

    pub fn next(&mut self) -> Result<u64, Fault> {
        while self.left_in_run == 0 {
            self.start_run()?;
        }
        self.left_in_run -= 1;
        match &mut self.run {
            Run::Repeated(number) => Ok(*number),
            Run::Packed(bits) => bits.next(),
        }
    }

    fn start_run(&mut self) -> Result<(), Fault> {
        let head: u32 = self.input.varint()?;
        let length = (head >> 1) as usize;
        let width_bits = usize::from(self.width_bits);
        if head & 1 == 0 {
            let bytes = self.input.take(width_bits.div_ceil(8))?;
            self.run = Run::Repeated(Bits::new(bytes, self.width_bits)?.next()?);
            self.left_in_run = length;
        } else {
            // The length counts groups of eight numbers.
            self.run = Run::Packed(Bits::new(self.input.take_up_to(length * width_bits), self.width_bits)?);
            self.left_in_run = length * 8;
        }
        Ok(())
    }
}

/// A first number, and then steps. A block has its least step, and miniblocks of `Bits` that are added to it.
#[derive(Clone)]
pub struct Deltas {
    input: Input,
    miniblocks_per_block: usize,
    miniblock_length: usize,
    /// `None` once it is given.
    first: Option<i64>,
    last: i64,
    steps_left: usize,
    least_step: i64,
    /// Of the block's miniblocks that are still to come.
    widths: Input,
    miniblock: Bits,
    left_in_miniblock: usize,
}

impl Deltas {
    pub fn new(bytes: Bytes) -> Result<Self, Fault> {
        let mut input = Input(bytes);
        let block_length = input.varint::<u32>()? as usize;
        let miniblocks_per_block = input.varint::<u32>()? as usize;
        let count = input.varint::<u32>()? as usize;
        let first = input.varint()?;
        let miniblock_length = block_length.checked_div(miniblocks_per_block).ok_or(MALFORMED)?;
        if miniblock_length == 0 || !miniblock_length.is_multiple_of(8) {
            return Err(MALFORMED);
        }
        Ok(Self {
            input,
            miniblocks_per_block,
            miniblock_length,
            first: (count > 0).then_some(first),
            last: first,
            steps_left: count.saturating_sub(1),
            least_step: 0,
            widths: Input::default(),
            miniblock: Bits::default(),
            left_in_miniblock: 0,
        })
    }

    /// Sums wrap, as the format has it. Of a 32-bit column, only the low bits count.
    pub fn next(&mut self) -> Result<i64, Fault> {
        if let Some(first) = self.first.take() {
            return Ok(first);
        }
        self.steps_left = self.steps_left.checked_sub(1).ok_or(CUT_SHORT)?;
        if self.left_in_miniblock == 0 {
            self.start_miniblock()?;
        }
        self.left_in_miniblock -= 1;
        self.last = self.last.wrapping_add(self.least_step).wrapping_add_unsigned(self.miniblock.next()?);
        Ok(self.last)
    }

    pub fn next_length(&mut self) -> Result<usize, Fault> {
        usize::try_from(self.next()? as i32).map_err(|_| MALFORMED)
    }

    /// What follows the numbers, none of which has been taken yet.
    pub fn bytes_behind(&self) -> Result<Bytes, Fault> {
        let mut ahead = self.clone();
        for _ in 0..self.steps_left.div_ceil(self.miniblock_length) {
            ahead.start_miniblock()?;
        }
        Ok(ahead.input.0)
    }

    fn start_miniblock(&mut self) -> Result<(), Fault> {
        if self.widths.0.is_empty() {
            self.least_step = self.input.varint()?;
            self.widths = Input(self.input.take(self.miniblocks_per_block)?);
        }
        let width_bits = self.widths.byte()?;
        let bytes = self.input.take_up_to(self.miniblock_length / 8 * usize::from(width_bits));
        self.miniblock = Bits::new(bytes, width_bits)?;
        self.left_in_miniblock = self.miniblock_length;
        Ok(())
    }
}

//! The form in which bytes pass from one step to the next.

use std::io::{BufRead, BufReader, Read};

pub const BUFFER_BYTES: usize = 256 << 10;

pub type Stream<'a> = Box<dyn BufRead + 'a>;

pub fn buffered<'a>(reader: impl Read + 'a) -> Stream<'a> {
    Box::new(BufReader::with_capacity(BUFFER_BYTES, reader))
}

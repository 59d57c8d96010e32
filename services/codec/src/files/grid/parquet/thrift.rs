//! Walks a structure in Thrift's compact form, as the footer and each page's header are, and allocates nothing for it.

use super::fault::Fault;
use super::input::Input;
use meterflow_model::limits::NESTING;

const MALFORMED: Fault = Fault::Damaged("its description of itself is malformed");

/// What the walk comes upon.
#[derive(Clone, Copy)]
pub enum Item {
    /// A boolean is 1 or 0.
    Number(i64),
    Text {
        size_bytes: usize,
    },
    List {
        length: usize,
    },
    StructEnd,
}

/// Hears each item, with the numbers of the fields that lead to it.
pub type Visit<'a> = dyn FnMut(&[i16], Item) -> Result<(), Fault> + 'a;

/// Thrift's codes of types.
mod code {
    pub const STOP: u8 = 0;
    pub const TRUE: u8 = 1;
    pub const FALSE: u8 = 2;
    pub const BYTE: u8 = 3;
    pub const I16: u8 = 4;
    pub const I64: u8 = 6;
    pub const DOUBLE: u8 = 7;
    pub const BINARY: u8 = 8;
    pub const LIST: u8 = 9;
    pub const STRUCT: u8 = 12;
}

/// Leaves `input` just behind the structure.
pub fn walk(input: &mut Input, visit: &mut Visit<'_>) -> Result<(), Fault> {
    Walk { input, visit, path: Vec::new() }.value(code::STRUCT, 0)
}

struct Walk<'a, 'v> {
    input: &'a mut Input,
    visit: &'a mut Visit<'v>,
    path: Vec<i16>,
}

impl Walk<'_, '_> {
    fn value(&mut self, code: u8, depth: usize) -> Result<(), Fault> {
        if depth > NESTING {
            return Err(MALFORMED);
        }
        let item = match code {
            code::TRUE | code::FALSE => Item::Number((code == code::TRUE).into()),
            code::BYTE => Item::Number(self.input.byte()?.into()),
            code::I16..=code::I64 => Item::Number(self.input.varint()?),
            code::DOUBLE => return self.input.take(size_of::<f64>()).map(drop),
            code::BINARY => {
                let size_bytes = self.input.varint()?;
                self.input.take(size_bytes)?;
                Item::Text { size_bytes }
            }
            code::LIST => return self.list(depth),
            code::STRUCT => {
                self.fields(depth)?;
                Item::StructEnd
            }
            _ => return Err(MALFORMED),
        };
        (self.visit)(&self.path, item)
    }

    fn list(&mut self, depth: usize) -> Result<(), Fault> {
        const LENGTH_FOLLOWS: u8 = 15;
        let head = self.input.byte()?;
        let length = match head >> 4 {
            LENGTH_FOLLOWS => self.input.varint()?,
            short => short.into(),
        };
        (self.visit)(&self.path, Item::List { length })?;
        // In a list, a boolean has a byte of its own. So each element takes one at least, and the loop ends.
        let code = match head & 0xf {
            code::TRUE | code::FALSE => code::BYTE,
            other => other,
        };
        (0..length).try_for_each(|_| self.value(code, depth + 1))
    }

    fn fields(&mut self, depth: usize) -> Result<(), Fault> {
        let mut number: i16 = 0;
        loop {
            let head = self.input.byte()?;
            if head == code::STOP {
                return Ok(());
            }
            number = match head >> 4 {
                0 => self.input.varint()?,
                step => number.checked_add(step.into()).ok_or(MALFORMED)?,
            };
            self.path.push(number);
            self.value(head & 0xf, depth + 1)?;
            self.path.pop();
        }
    }
}

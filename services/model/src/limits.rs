//! The bounds that hold for any input. `docs/limits.md` lists them for users, with those of single fields.

/// A Kafka record, or one line of a file.
pub const RECORD_BYTES: usize = 4 << 20;
/// Levels of arrays and objects in JSON and Avro.
pub const NESTING: usize = 32;
/// A point, customer, channel, meter or any other name.
pub const ID_BYTES: usize = 256;
/// The digits of a number as written.
pub const NUMBER_DIGITS: usize = 64;
/// The digits before the decimal point.
pub const WHOLE_DIGITS: u32 = 15;
pub const FIRST_YEAR: i32 = 1900;
pub const LAST_YEAR: i32 = 2199;
pub const CHANNELS_PER_POINT: usize = 1000;
/// How far a close may lie ahead of the clock. A close cannot be undone, so a mistyped year must not pass.
pub const CLOSE_AHEAD_DAYS: i64 = 400;
/// A compressed file may unpack to so many times its size, beyond the first `FREE_GROWTH_BYTES`.
pub const GROWTH: u64 = 300;
pub const FREE_GROWTH_BYTES: u64 = 16 << 20;
/// A workbook or a TOML file, which cannot be read in pieces.
pub const WHOLE_FILE_BYTES: u64 = 256 << 20;
/// Rows of per-interval values that are in no order, which are sorted in memory.
pub const SORTED_INTERVALS: usize = 1_000_000;

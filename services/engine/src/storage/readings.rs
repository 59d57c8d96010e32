//! Reads a channel's readings, wherever they lie: in its blocks or in its tail.

use super::blocks::{Blocks, EncodedBlock};
use super::series::put_in_order;
use super::state::State;
use super::store::StoreError;
use super::tail::Tail;
use meterflow_metering::Series;
use meterflow_metering::neighbourhood::SeenRegisters;
use meterflow_model::reading::plain_serial;
use meterflow_model::{Interval, Sample, Time};

/// How many blocks around an interval are read at first, and by what factor that grows while they are too few.
const FIRST_MARGIN_BLOCKS: usize = 2;
const MARGIN_GROWTH: usize = 4;

/// The readings of an interval, with the neighbours that decide how they are judged.
pub(crate) struct Loaded {
    pub series: Series,
    /// The time within which a new reading would matter.
    pub reach: Interval,
}

#[derive(Clone, Copy)]
pub(crate) struct Readings<'a> {
    state: &'a State,
    blocks: Blocks<'a>,
    tail: &'a Tail,
    /// They decide how many neighbours a reading needs.
    registers: SeenRegisters,
}

impl<'a> Readings<'a> {
    pub fn new(state: &'a State, blocks: Blocks<'a>, tail: &'a Tail, registers: SeenRegisters) -> Self {
        Self { state, blocks, tail, registers }
    }

    /// The reading of a time and a meter, withdrawn or not.
    pub fn find(&self, time: Time, meter: &str) -> Result<Option<Sample>, StoreError> {
        if let Some(sample) = self.tail.find(time, meter) {
            return Ok(Some(sample));
        }
        if self.blocks.last().is_none_or(|last| time > last.last_row_time) {
            return Ok(None);
        }
        let Some(block) = self.blocks.covering(self.state, time)? else { return Ok(None) };
        let mut series = Series::default();
        self.blocks.decode_into(&mut series, &block)?;
        let meter = plain_serial(meter);
        let row = series.rows.iter().rfind(|row| row.time == time && plain_serial(series.serial(row)) == meter);
        Ok(row.map(|row| row.with_meter(())))
    }

    /// Every reading that is kept, the withdrawn ones too.
    pub fn load_all(&self) -> Result<Series, StoreError> {
        self.decode(&self.blocks.all(self.state)?, Interval::ALWAYS)
    }

    /// The readings of an interval and their neighbours, without the withdrawn ones.
    ///
    /// The result must depend on the readings alone, and not on the order in which they came. So the neighbours are
    /// cut off by their count, and not where a block happens to end.
    pub fn load(&self, interval: Interval) -> Result<Loaded, StoreError> {
        let mut margin = FIRST_MARGIN_BLOCKS;
        loop {
            let range = self.blocks.around(self.state, interval, margin)?;
            let mut series = self.decode(&range.blocks, range.covers)?;
            series.rows.retain(|row| !row.void);
            if let Some(reach) = self.reach(&series, range.covers, interval) {
                let rows = &mut series.rows;
                rows.truncate(rows.partition_point(|row| row.time < reach.to));
                rows.drain(..rows.partition_point(|row| row.time < reach.from));
                return Ok(Loaded { series, reach });
            }
            margin *= MARGIN_GROWTH;
        }
    }

    /// From the first neighbour that `interval` needs to the last, or for ever on a side where the channel has too
    /// few. `None` if more of them may lie beyond the time that the series `covers`.
    fn reach(&self, series: &Series, covers: Interval, interval: Interval) -> Option<Interval> {
        let rows = &series.rows;
        let first_inside = rows.partition_point(|row| row.time < interval.from);
        let from = match self.registers.reach_back(rows, first_inside) {
            Some(first) => rows[first].time,
            None if covers.from == Time::MIN => Time::MIN,
            None => return None,
        };
        let first_after = rows.partition_point(|row| row.time < interval.to);
        let to = match self.registers.reach_ahead(rows, first_after) {
            Some(last) => rows[last].time + 1,
            None if covers.to == Time::MAX => Time::MAX,
            None => return None,
        };
        Some(Interval::new(from, to))
    }

    /// The rows of some blocks, and those of the tail within the time that the blocks cover.
    fn decode(&self, blocks: &[EncodedBlock], covers: Interval) -> Result<Series, StoreError> {
        let mut series = Series::default();
        series.rows.reserve(self.blocks.row_count(blocks)? + self.tail.count());
        for block in blocks {
            self.blocks.decode_into(&mut series, block)?;
        }
        self.tail.decode_into(&mut series, covers);
        put_in_order(&mut series);
        Ok(series)
    }
}

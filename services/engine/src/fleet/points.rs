//! A partition's points, in the order in which they first came.
//!
//! SCADA polls its points in the same order each time, so a reading is nearly always for the point after the last one.
//! That point is tried first and fetched ahead, so a poll costs one pass through memory, not a chain of cache misses.

use super::point::Point;
use crate::storage::{Prefix, State, StoreError, point_of_key};
use meterflow_model::Time;
use prefetch_index::prefetch_index;
use std::hash::BuildHasher;
use std::ops::{Index, IndexMut};

/// How many points are fetched ahead at once.
const PREFETCH_GROUP: usize = 8;
const CACHE_LINE_BYTES: usize = 64;
const LEAST_GROWTH_POINTS: usize = 16;

/// A point's place in its fleet. It does not change while the engine is open.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PointIndex(u32);

impl PointIndex {
    #[inline]
    fn new(position: usize) -> Self {
        Self(position as u32)
    }

    #[inline]
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(crate) struct Fleet {
    points: Vec<Point>,
    /// The ids are in the points, and are not kept a second time here.
    by_id: hashbrown::HashTable<PointIndex>,
    hasher: foldhash::fast::RandomState,
    /// The position after that of the last input's point.
    expected: usize,
}

impl Fleet {
    /// The points as they were last saved. Their tails are in the journal.
    pub fn load(state: &State, now: Time) -> Result<Self, StoreError> {
        let mut fleet = Self::default();
        state.for_each(Prefix::Points, |key, bytes| {
            fleet.add(Point::decode(point_of_key(key)?, bytes, now)?);
            Some(())
        })?;
        Ok(fleet)
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Point> {
        self.points.iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Point> {
        self.points.iter_mut()
    }

    pub fn indexed(&self) -> impl Iterator<Item = (PointIndex, &Point)> {
        self.points.iter().enumerate().map(|(position, point)| (PointIndex::new(position), point))
    }

    pub(super) fn at_position(&mut self, position: usize) -> Option<&mut Point> {
        self.points.get_mut(position)
    }

    pub fn get(&self, id: &str) -> Option<&Point> {
        self.find(id).map(|index| &self[index])
    }

    #[inline]
    fn find(&self, id: &str) -> Option<PointIndex> {
        self.by_id.find(self.hasher.hash_one(id), |index| self[*index].id() == id).copied()
    }

    #[inline]
    pub fn find_or_add(&mut self, id: &str, now: Time) -> PointIndex {
        let is_expected = self.points.get(self.expected).is_some_and(|point| point.id() == id);
        let index = if is_expected {
            PointIndex::new(self.expected)
        } else {
            self.find(id).unwrap_or_else(|| self.add(Point::new(id, now)))
        };
        if is_expected && index.position().is_multiple_of(PREFETCH_GROUP) {
            self.prefetch_after(index.position());
        }
        self.expected = index.position() + 1;
        index
    }

    /// Asks the processor for the ends of the tails of the next group of points, and for the points of the group after
    /// that. Each tail is on a page of its own, and the look-ups of pages that are asked for together overlap.
    fn prefetch_after(&self, group_start: usize) {
        let Some(ahead) = self.points.get(group_start + PREFETCH_GROUP..) else { return };
        let Some((next_group, later)) = ahead.split_at_checked(PREFETCH_GROUP) else { return };
        for channel in next_group.iter().filter_map(|point| point.channels().first()) {
            // The next entry may reach into a second cache line.
            let tail = channel.tail().as_bytes();
            prefetch_index(tail, tail.len());
            prefetch_index(tail, tail.len() + CACHE_LINE_BYTES / 2);
        }
        if let Some(first) = later.first() {
            // The points lie side by side, so offsets from a byte of the first reach them all.
            let origin = std::slice::from_ref(first.any_byte());
            for offset in (0..PREFETCH_GROUP * size_of::<Point>()).step_by(CACHE_LINE_BYTES) {
                prefetch_index(origin, offset);
            }
        }
    }

    fn add(&mut self, point: Point) -> PointIndex {
        debug_assert!(self.find(point.id()).is_none(), "a fleet has each point once");
        let Self { points, by_id, hasher, .. } = self;
        let index = PointIndex::new(points.len());
        by_id.insert_unique(hasher.hash_one(point.id()), index, |known| hasher.hash_one(points[known.position()].id()));
        // This is the engine's largest allocation, and doubling would leave up to half of it unused.
        if points.len() == points.capacity() {
            points.reserve_exact(points.len() / 4 + LEAST_GROWTH_POINTS);
        }
        points.push(point);
        index
    }
}

impl Index<PointIndex> for Fleet {
    type Output = Point;

    #[inline]
    fn index(&self, index: PointIndex) -> &Point {
        &self.points[index.position()]
    }
}

impl IndexMut<PointIndex> for Fleet {
    #[inline]
    fn index_mut(&mut self, index: PointIndex) -> &mut Point {
        &mut self.points[index.position()]
    }
}

//! Ways to walk and thin a list of values or spans.

use std::ops::Range;

/// Each item with the one after it.
#[inline]
pub fn pairs<T>(items: &[T]) -> impl DoubleEndedIterator<Item = (&T, &T)> + ExactSizeIterator + Clone {
    items.windows(2).map(|pair| (&pair[0], &pair[1]))
}

/// The items at some positions, with up to `margin` more on each side.
#[inline]
pub fn widened<T>(items: &[T], positions: Range<usize>, margin: usize) -> &[T] {
    &items[positions.start.saturating_sub(margin)..items.len().min(positions.end + margin)]
}

/// Removes each item whose position is marked.
pub fn remove_marked<T>(items: &mut Vec<T>, is_marked: &[bool]) {
    debug_assert_eq!(items.len(), is_marked.len());
    let mut marks = is_marked.iter();
    items.retain(|_| marks.next() == Some(&false));
}

//! Queries on the values in a range of positions.
//!
//! Taking both ends of a range down by one digit gives the range of those of its codes that have this digit.
//! Doing so for all sixteen splits it into children, in order of value, whose lengths are their counts. All
//! queries here go down that tree. A quantile follows the child in which the counts pass `k`; a count adds up the
//! children to the left of its way; `top_k` always splits the longest range next.

mod node;

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::{Bound, Range, RangeBounds};

use node::Node;
use sq_core::Symbol;

use crate::WaveletMatrix;

/// Range queries. A range of positions is cut to the length, and is empty if it runs backwards.
///
/// Each costs one or two descents, and `distinct` and `report` at most one per item.
impl<T: Symbol> WaveletMatrix<T> {
    /// The `k`-th smallest value in `range`, from 0 and with repeats.
    pub fn quantile(&self, range: Range<usize>, k: usize) -> Option<T> {
        self.root(range).quantile(&self.coded.codes, k).map(|code| self.coded.symbol(code))
    }

    /// How many positions of `range` hold a value in `values`.
    pub fn count_range(&self, range: Range<usize>, values: impl RangeBounds<T>) -> usize {
        let (root, codes) = (self.root(range), self.codes(values));
        root.count_below(&self.coded.codes, codes.end)
            .saturating_sub(root.count_below(&self.coded.codes, codes.start))
    }

    /// The smallest value in `range` that is at least `value`.
    pub fn next_value(&self, range: Range<usize>, value: T) -> Option<T> {
        self.quantile(range.clone(), self.count_range(range, ..value))
    }

    /// The largest value in `range` that is at most `value`.
    pub fn prev_value(&self, range: Range<usize>, value: T) -> Option<T> {
        self.quantile(range.clone(), self.count_range(range, ..=value).checked_sub(1)?)
    }

    /// The distinct values in `range`, ascending, each with its count. Lazy.
    pub fn distinct(&self, range: Range<usize>) -> impl Iterator<Item = (T, usize)> {
        let leaves = self.root(range).leaves(&self.coded.codes, 0..self.coded.alphabet.len());
        leaves.map(|leaf| (self.coded.symbol(leaf.prefix), leaf.len))
    }

    /// The `k` most frequent values in `range`, each with its count: most frequent first, and the
    /// smaller value first among equals.
    ///
    /// It is fast where those values stand out. Where all are about as frequent, it costs as much as
    /// [`distinct`](Self::distinct).
    pub fn top_k(&self, range: Range<usize>, k: usize) -> Vec<(T, usize)> {
        let mut nodes = alloc::vec![self.root(range)];
        let mut largest = BinaryHeap::from([(nodes[0].len, Reverse(0), 0)]);
        let mut top = Vec::new();
        while let Some((1.., _, index)) = largest.pop().filter(|_| top.len() < k) {
            let node = nodes[index];
            if node.is_leaf() {
                top.push((self.coded.symbol(node.prefix), node.len));
                continue;
            }
            for child in node.children(&self.coded.codes).into_iter().filter(|child| child.len > 0)
            {
                largest.push((child.len, Reverse(child.first_code()), nodes.len()));
                nodes.push(child);
            }
        }
        top
    }

    /// The points of a rectangle: each `(position, value)` with the position in `range` and the value in
    /// `values`, ordered by value and then by position. Lazy.
    pub fn report(
        &self,
        range: Range<usize>,
        values: impl RangeBounds<T>,
    ) -> impl Iterator<Item = (usize, T)> {
        self.root(range).leaves(&self.coded.codes, self.codes(values)).flat_map(move |leaf| {
            let value = self.coded.symbol(leaf.prefix);
            (leaf.start..leaf.start + leaf.len)
                .map(move |place| (self.coded.codes.ascend(leaf.prefix, place), value))
        })
    }

    fn root(&self, range: Range<usize>) -> Node {
        Node::root(&self.coded.codes, range)
    }

    fn codes(&self, values: impl RangeBounds<T>) -> Range<usize> {
        let below = |value: &T| self.coded.alphabet.codes_below(value.to_u64());
        let up_to = |value: &T| {
            value
                .to_u64()
                .checked_add(1)
                .map_or(self.coded.alphabet.len(), |next| self.coded.alphabet.codes_below(next))
        };
        let start = match values.start_bound() {
            Bound::Included(value) => below(value),
            Bound::Excluded(value) => up_to(value),
            Bound::Unbounded => 0,
        };
        let end = match values.end_bound() {
            Bound::Included(value) => up_to(value),
            Bound::Excluded(value) => below(value),
            Bound::Unbounded => self.coded.alphabet.len(),
        };
        start..end
    }
}

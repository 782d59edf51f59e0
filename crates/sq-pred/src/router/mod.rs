//! Theorem 14 on whole words: counts the keys below a value, in O(1) words per key and level.
//!
//! The root cuts the keys into buckets by their top bits. A bucket that fits a window of one cache line
//! is compared at once. A crowded one is a node of the van Emde Boas recursion: it looks up the top half
//! of the bits that matter in a dictionary, and goes on either among the keys that share that half or, if
//! none does, in a summary that holds one key for each half that occurs.

mod build;
mod cuckoo;

use core::hint::select_unpredictable;

use sq_bitmap::PackedVec;
use sq_broadword::prefetch;
use sq_core::parts;
use sq_core::raw::Buffer;

/// Keys that are compared at once. More save nodes, and cost every query another cache line.
const WINDOW: usize = 8;

/// Nodes on a path that need not halve the key length: the root, and one that happens to spread its keys
/// well. More would help uneven keys a little, and lengthen the worst path.
const SPARE_STEPS: u32 = 2;

/// Nodes on any path: the spare ones, and one each for keys of 64, 32, 16, 8 and 4 bits.
const MOST_STEPS: u32 = SPARE_STEPS + 5;

/// A place in `words`, doubled; plus one if a node is there, not a window.
type Link = u64;

#[derive(Clone, Debug)]
pub(crate) struct Router {
    root: Link,
    /// The keys and a window of `u64::MAX`; then the nodes and the summaries.
    words: Buffer<u64>,
    /// The tables of all nodes.
    links: PackedVec,
}

parts!(struct [] Router { root, words, links });

/// A search under way.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Route {
    link: Link,
    /// In a summary, the distance from each key to its count. Otherwise 0.
    to_counts: usize,
}

impl Route {
    /// Where the search reads next. Near its end, that is about its answer.
    #[inline(always)]
    pub(crate) fn place(self) -> usize {
        (self.link >> 1) as usize
    }

    #[inline(always)]
    fn is_at_node(self) -> bool {
        self.link & 1 == 1
    }
}

/// The first words of a node. A hashed node has two more: the [`Route`] into its summary.
struct Node {
    /// It comes first so that a link leads to the least key below it, whether to a node or a window.
    least: u64,
    /// A key's prefix is `key >> shift`.
    shift: u32,
    /// 0 if the table has a link for every prefix from that of `least` on, and so needs no summary.
    seed: u64,
    table: usize,
    table_len: usize,
}

impl Node {
    const WORDS: usize = 4;

    #[inline(always)]
    fn read(words: &[u64]) -> Self {
        let words = &words[..Self::WORDS];
        Self {
            least: words[0],
            shift: words[1] as u32 & 63,
            seed: words[1] >> 8,
            table: words[2] as usize,
            table_len: words[3] as usize,
        }
    }

    fn to_words(&self) -> [u64; Self::WORDS] {
        let kind = self.seed << 8 | u64::from(self.shift);
        [self.least, kind, self.table as u64, self.table_len as u64]
    }

    /// Values outside a direct table go with its first or last prefix.
    #[inline(always)]
    fn direct_slot(&self, x: u64) -> usize {
        let offset = (x >> self.shift).saturating_sub(self.least >> self.shift);
        self.table + offset.min(self.table_len as u64 - 1) as usize
    }
}

impl Router {
    /// Key number `i`, or `u64::MAX` just past the last.
    #[inline(always)]
    pub(crate) fn key(&self, i: usize) -> u64 {
        self.words[i]
    }

    #[inline(always)]
    pub(crate) fn prefetch_key(&self, i: usize) {
        prefetch(&self.words, i);
    }

    /// Whether there is room for `len` keys.
    pub(crate) fn holds(&self, len: usize) -> bool {
        len <= self.words.len().saturating_sub(WINDOW)
    }

    #[inline(always)]
    pub(crate) fn start(&self) -> Route {
        Route { link: self.root, to_counts: 0 }
    }

    /// Prefetches for the first [`step`](Self::step).
    #[inline(always)]
    pub(crate) fn prefetch_start(&self, x: u64) {
        if self.start().is_at_node() {
            self.links.prefetch(Node::read(&self.words[self.start().place()..]).direct_slot(x));
        }
    }

    /// Prefetches the node or window that `route` has reached.
    #[inline(always)]
    pub(crate) fn prefetch(&self, route: Route) {
        prefetch(&self.words, route.place());
        prefetch(&self.words, route.place() + WINDOW - 1);
    }

    /// Goes down one node, unless `route` has reached its window.
    #[inline(always)]
    pub(crate) fn step(&self, route: Route, x: u64) -> Route {
        if !route.is_at_node() {
            return route;
        }
        let words = &self.words[route.place()..];
        let node = Node::read(words);
        if node.seed == 0 {
            return Route { link: self.links.at(node.direct_slot(x)), ..route };
        }
        // The table keeps no prefixes: they are checked on the words that the next step reads anyway.
        let prefix = x >> node.shift;
        let [one, other] = cuckoo::slots(prefix, node.seed, node.table_len);
        let (one, other) = (self.links.at(node.table + one), self.links.at(node.table + other));
        let matches = |link: Link| self.words[(link >> 1) as usize] >> node.shift == prefix;
        let link = select_unpredictable(matches(one), one, other);
        if matches(link) {
            Route { link, ..route }
        } else {
            Route { link: words[Node::WORDS], to_counts: words[Node::WORDS + 1] as usize }
        }
    }

    /// Goes down to the window.
    #[inline(always)]
    pub(crate) fn descend(&self, mut route: Route, x: u64) -> Route {
        for _ in 0..MOST_STEPS {
            if !route.is_at_node() {
                break;
            }
            route = self.step(route, x);
        }
        route
    }

    /// The number of keys below `x`, whose window `route` has reached.
    #[inline(always)]
    pub(crate) fn count_below(&self, route: Route, x: u64) -> usize {
        debug_assert!(!route.is_at_node());
        let mut place = route.place();
        for &key in &self.words[route.place()..][..WINDOW] {
            place += usize::from(key < x);
        }
        if route.to_counts == 0 { place } else { self.words[place + route.to_counts] as usize }
    }
}

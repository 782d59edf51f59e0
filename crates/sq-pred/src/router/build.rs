//! Chooses the kind of each node, and lays the nodes out.

use alloc::vec::Vec;
use core::ops::Range;

use sq_bitmap::PackedVec;
use sq_broadword::bit_width;
use sq_core::raw::Buffer;

use super::{Link, Node, Router, SPARE_STEPS, WINDOW, cuckoo};

/// A coarse table has a slot for at least this many keys, so evenly spread keys just fit their windows
/// and the table stays in cache.
const KEYS_PER_COARSE_SLOT: usize = 3;

/// A fine table has up to this many slots per key, about as many as a hashed one.
const FINE_SLOTS_PER_KEY: usize = 2;

/// Keys that still need a search.
#[derive(Clone)]
struct Subset {
    /// Their places in `words`.
    places: Range<usize>,
    /// They differ from each other even without this many low bits.
    low: u32,
    spare_steps: u32,
    /// As in a `Route`.
    to_counts: usize,
}

struct Builder {
    words: Vec<u64>,
    links: Vec<Link>,
}

impl Router {
    /// `keys` must be strictly increasing.
    pub(crate) fn new(keys: Vec<u64>) -> Self {
        let all = Subset { places: 0..keys.len(), low: 0, spare_steps: SPARE_STEPS, to_counts: 0 };
        let mut builder = Builder { words: keys, links: Vec::new() };
        builder.words.extend([u64::MAX; WINDOW]);
        let root = builder.add(all);
        Self {
            root,
            words: Buffer::from_slice(&builder.words),
            links: PackedVec::new(&builder.links),
        }
    }
}

fn groups(keys: &[u64], shift: u32) -> impl Iterator<Item = &[u64]> {
    keys.chunk_by(move |one, next| one >> shift == next >> shift)
}

/// The least shift at which a direct table needs at most `slots` slots, which are at least two.
fn shift_for(keys: &[u64], slots: usize) -> u32 {
    let (least, greatest) = (keys[0], keys[keys.len() - 1]);
    (0..63).find(|shift| (greatest >> shift) - (least >> shift) < slots as u64).unwrap_or(63)
}

/// The keys that a table with this shift leaves to further nodes.
fn crowded(keys: &[u64], shift: u32) -> usize {
    groups(keys, shift).map(<[u64]>::len).filter(|&len| len > WINDOW).sum()
}

impl Builder {
    fn add(&mut self, subset: Subset) -> Link {
        let keys = &self.words[subset.places.clone()];
        if keys.len() <= WINDOW {
            return (subset.places.start as Link) << 1;
        }
        let middle = subset.low.midpoint(bit_width(keys[keys.len() - 1] - keys[0]));
        let is_root = subset.places.start == 0 && self.links.is_empty();
        let coarse = shift_for(keys, keys.len() / KEYS_PER_COARSE_SLOT);
        let fine = shift_for(keys, keys.len() * FINE_SLOTS_PER_KEY);
        // Each shift, with the keys that it may leave crowded if it does not halve their length.
        for (shift, tolerated) in [(coarse, keys.len() / 16), (fine, keys.len() / 2)] {
            let crowded = crowded(keys, shift);
            let is_last = shift == fine;
            if crowded == 0 || shift <= middle && (is_last || crowded <= tolerated) {
                return self.add_direct(subset, shift);
            }
            if subset.spare_steps > 0 && (crowded <= tolerated || is_root && is_last) {
                let spare_steps = subset.spare_steps - 1;
                return self.add_direct(Subset { spare_steps, ..subset }, shift);
            }
        }
        self.add_hashed(subset, middle)
    }

    fn add_direct(&mut self, subset: Subset, shift: u32) -> Link {
        let Range { mut start, end } = subset.places;
        let (least, greatest) = (self.words[start], self.words[end - 1]);
        let prefixes = least >> shift..=greatest >> shift;
        let table_len = (prefixes.end() - prefixes.start()) as usize + 1;
        let (link, table) = self.add_node(least, shift, 0, table_len);
        for (slot, prefix) in (table..).zip(prefixes) {
            let keys = self.words[start..end].iter();
            let len = keys.take_while(|&key| key >> shift == prefix).count();
            self.links[slot] = self.add(Subset { places: start..start + len, ..subset });
            start += len;
        }
        link
    }

    fn add_hashed(&mut self, subset: Subset, shift: u32) -> Link {
        let mut bounds = alloc::vec![subset.places.start];
        let mut leasts = Vec::new();
        for group in groups(&self.words[subset.places.clone()], shift) {
            bounds.push(bounds[leasts.len()] + group.len());
            leasts.push(group[0]);
        }
        let prefixes: Vec<u64> = leasts.iter().map(|least| least >> shift).collect();
        let (seed, owners) = cuckoo::place(&prefixes);
        let (link, table) = self.add_node(leasts[0], shift, seed, owners.len());

        // No group straddles a value that comes to the summary, so the groups below it give its count.
        let (route, to_counts) = (self.words.len(), leasts.len() + WINDOW);
        let places = route + 2..route + 2 + leasts.len();
        self.words.extend([0, to_counts as u64].iter().chain(&leasts).chain(&[u64::MAX; WINDOW]));
        for &bound in &bounds {
            self.words.push(match subset.to_counts {
                0 => bound as u64,
                distance => self.words[bound + distance],
            });
        }
        self.words[route] = self.add(Subset { places, low: shift, to_counts, ..subset });

        let group = |bounds: &[usize]| self.add(Subset { places: bounds[0]..bounds[1], ..subset });
        let groups: Vec<Link> = bounds.windows(2).map(group).collect();
        // A free slot repeats a link, which is right for whatever value passes its check.
        for (slot, owner) in self.links[table..].iter_mut().zip(owners) {
            *slot = groups[owner.unwrap_or(0)];
        }
        link
    }

    /// The link to a new node, and the start of its blank table.
    fn add_node(&mut self, least: u64, shift: u32, seed: u64, table_len: usize) -> (Link, usize) {
        let (link, table) = ((self.words.len() as Link) << 1 | 1, self.links.len());
        self.words.extend(Node { least, shift, seed, table, table_len }.to_words());
        self.links.resize(table + table_len, 0);
        (link, table)
    }
}

//! An entry of a node's table.
//!
//! ```text
//! bit   0          1          13
//!       | is a node | extent  | guess ..
//! ```
//!
//! The simple link would be the place of a window, which serves at most eight keys. But where keys lie evenly,
//! the place follows from the value. So a link holds a *guess* for the first value of its slot, and the *extent*
//! by which that rises to the last. With a guess of 100 keys and an extent of 40, a value halfway through the slot
//! gets the window around key 120. The build uses such a slope only after checking that it never misses.

use sq_bitmap::raw::hash::scale;

/// Keys that are compared at once: a cache line. More would save nodes, and slow every query.
pub(crate) const WINDOW: usize = 8;

/// Guesses count in this many parts of the gap between two keys.
pub(crate) const PARTS: usize = 64;

const EXTENT_BITS: u32 = 12;

/// Leads to a place in the router's words, where there is a node or a window.
///
/// From the lowest bit up: whether it is a node, an extent, and a guess. The guess is about [`PARTS`]
/// times the number of keys below a value, and the window is centred on it. It rises by the extent from
/// the first value of the link's slot to the last, so one link can serve many evenly spread keys.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link(pub(super) u64);

impl Link {
    pub(super) fn to_window(place: usize) -> Self {
        Self((((place + WINDOW / 2) * PARTS) as u64) << (EXTENT_BITS + 1))
    }

    pub(super) fn to_node(place: usize) -> Self {
        Self(Self::to_window(place).0 | 1)
    }

    /// `None` if the guesses are too far apart.
    pub(super) fn sloping(first_guess: u64, last_guess: u64) -> Option<Self> {
        let extent = last_guess - first_guess;
        (extent >> EXTENT_BITS == 0).then_some(Self((first_guess << EXTENT_BITS | extent) << 1))
    }

    /// The link for `x`, in a slot of `2^shift` values.
    #[inline(always)]
    pub(super) fn at(self, x: u64, shift: u32) -> Self {
        let extent = (self.0 >> 1) as usize % (1 << EXTENT_BITS);
        Self(self.0 + ((scale(x << 1 << (63 - shift), extent) as u64) << (EXTENT_BITS + 1)))
    }

    #[inline(always)]
    pub(super) fn is_to_node(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub(super) fn guess(self) -> usize {
        (self.0 >> (EXTENT_BITS + 1)) as usize
    }

    #[inline(always)]
    pub(super) fn place(self) -> usize {
        (self.guess() / PARTS).saturating_sub(WINDOW / 2)
    }
}

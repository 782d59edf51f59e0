//! What a select knows while it searches.

/// What is known of the position of an occurrence.
#[derive(Clone, Copy, Debug, Default)]
pub struct Aim {
    /// The position is in `low..=high`.
    pub(super) low: usize,
    pub(super) high: usize,
    pub(super) guess: usize,
    /// About how many occurrences in that range come before it, and how many do not.
    pub(super) below: usize,
    pub(super) above: usize,
}

impl Aim {
    /// The likeliest position.
    #[inline(always)]
    pub fn guess(&self) -> usize {
        self.guess
    }

    /// The position that even spacing would give. It costs a division.
    #[inline(always)]
    pub fn interpolated(mut self) -> usize {
        self.interpolate();
        self.guess
    }

    #[inline(always)]
    pub(super) fn interpolate(&mut self) {
        let span = self.high.saturating_sub(self.low) as u64;
        let part = span.wrapping_mul(2 * self.below as u64 + 1)
            / (2 * (self.below + self.above) as u64).max(1);
        self.guess = self.low + part.min(span) as usize;
    }
}

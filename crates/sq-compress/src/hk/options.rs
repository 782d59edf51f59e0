//! The trade-offs of the high-order structures.

use sq_perm::Form;

use super::blocks::PADDED_TO;

/// Keeps the shortcuts of a million symbols at 2 bits per symbol, for about eleven steps per select.
const DEFAULT_STEP: usize = 10;

/// Up to this many symbols `lg σ <= 2 lg w`, which counts as the case of Theorem 12.
const LARGEST_SMALL_ALPHABET: usize = 1 << 12;

/// Theorem 12 samples one occurrence in `2^f`. Lists are rarely that long, so the samples are nearly free.
const SMALL_ALPHABET_SAMPLE_RATE: usize = 1 << DEFAULT_STEP;

/// Halving it saves rank one select in six, and costs half a bit per symbol.
const LARGE_ALPHABET_SAMPLE_RATE: usize = 64;

/// How to build an [`HkText`](crate::HkText).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HkTextOptions {
    pub(super) block_len: Option<usize>,
}

impl HkTextOptions {
    /// Symbols per block. The default is to try every length and keep the smallest result; naming one
    /// builds several times as fast, and a shorter one has a dictionary that stays in the cache.
    ///
    /// It is brought into `1..=56 / ⌈lg σ⌉`.
    #[must_use]
    pub fn block_len(mut self, len: usize) -> Self {
        self.block_len = Some(len);
        self
    }
}

/// How to build an [`HkSequence`](crate::HkSequence).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HkOptions {
    pub(super) text: HkTextOptions,
    step: Option<usize>,
    rank_sample_rate: Option<usize>,
}

impl HkOptions {
    /// How to build the text.
    #[must_use]
    pub fn text(mut self, text: HkTextOptions) -> Self {
        self.text = text;
        self
    }

    /// The paper's `f`: select reads about `step + 1` symbols and their hashes, and its shortcuts cost
    /// `lg σ / step` bits per symbol. The default is 10; values are brought into `1..=65536`.
    #[must_use]
    pub fn step(mut self, step: usize) -> Self {
        self.step = Some(step);
        self
    }

    /// Rank takes up to `lg rate + 1` selects, and its samples cost about `(lg σ + 12) / rate` bits per
    /// symbol. The default is 1024 for up to 4096 distinct symbols, and 64 for more; values are brought
    /// into `1..=65536`.
    #[must_use]
    pub fn rank_sample_rate(mut self, rate: usize) -> Self {
        self.rank_sample_rate = Some(rate);
        self
    }

    pub(super) fn for_index(&self, sigma: usize) -> sq_perm::Options {
        let usual_rate = match sigma {
            ..=LARGEST_SMALL_ALPHABET => SMALL_ALPHABET_SAMPLE_RATE,
            _ => LARGE_ALPHABET_SAMPLE_RATE,
        };
        sq_perm::Options::default()
            .form(Form::FastAccess)
            .step(self.step.unwrap_or(DEFAULT_STEP))
            .rank_sample_rate(self.rank_sample_rate.unwrap_or(usual_rate))
    }
}

/// How to build an [`HkSmallSequence`](crate::HkSmallSequence).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HkSmallOptions {
    pub(super) text: HkTextOptions,
    group_len: Option<usize>,
}

impl HkSmallOptions {
    /// How to build the text.
    #[must_use]
    pub fn text(mut self, text: HkTextOptions) -> Self {
        self.text = text;
        self
    }

    /// Blocks per group. Rank decodes about a quarter of a group and select half, and the counts cost
    /// about `14 σ` bits per group. The default is `2 σ`.
    ///
    /// It is rounded up to a power of two, and brought into `2..=32`.
    #[must_use]
    pub fn group_len(mut self, blocks: usize) -> Self {
        self.group_len = Some(blocks);
        self
    }

    /// The logarithm of the blocks per group.
    pub(super) fn group_bits(&self, sigma: usize) -> u32 {
        self.group_len.unwrap_or(2 * sigma).clamp(2, PADDED_TO).next_power_of_two().ilog2()
    }
}

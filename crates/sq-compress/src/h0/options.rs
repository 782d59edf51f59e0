//! The trade-offs of the zero-order sequences.

use sq_perm::Form;

/// How to build an [`H0Wavelet`](crate::H0Wavelet) or an [`H0Sequence`](crate::H0Sequence).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct H0Options {
    pub(super) bits_per_miss: f64,
    pub(super) form: Form,
}

impl Default for H0Options {
    fn default() -> Self {
        Self { bits_per_miss: 1.0, form: Form::default() }
    }
}

impl H0Options {
    /// How many bits per symbol it is worth to save the average query one cache miss. The classes are
    /// chosen to minimise space and time at this rate.
    ///
    /// The default is 1, and 0 gives the smallest structure. Values are brought into `0..=1000`, and
    /// NaN counts as 0.
    #[must_use]
    pub fn bits_per_miss(mut self, bits: f64) -> Self {
        self.bits_per_miss = if bits > 0.0 { bits.min(1000.0) } else { 0.0 };
        self
    }

    /// Which of select and access is the fast one for the rare symbols of an
    /// [`H0Sequence`](crate::H0Sequence). The default is [`Form::FastSelect`]. An
    /// [`H0Wavelet`](crate::H0Wavelet) has no such choice, and ignores it.
    #[must_use]
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }
}

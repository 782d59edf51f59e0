//! Every `rate`-th position of the text, and its row.

use sq_bitmap::SparseBitmap;
use sq_core::raw::format::{Part, Sink, Source, ensure};
use sq_core::{Bitmap, Error};
use sq_perm::Permutation;

use crate::Profile;
use crate::build::Sampled;
use crate::bwt::Bwt;

/// The steps of the permutation. An extract pays about that many cache misses per segment, and the
/// shortcuts take that fraction of the samples' space.
const FAST_STEP: usize = 4;
const SMALL_STEP: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Samples {
    pub(crate) rate: usize,
    /// The rows whose position is a multiple of `rate`.
    pub(crate) marks: SparseBitmap,
    /// From the number of a mark to its position over `rate`. Its inverse serves extract.
    pub(crate) positions: Permutation,
    pub(crate) mirror: Option<Bwt>,
}

impl Part for Samples {
    fn describe<'a>(&'a self, sink: &mut dyn Sink<'a>) {
        if let Some(mirror) = &self.mirror {
            sink.needs_layout(2);
            sink.scalar(0);
            mirror.describe_as(&"mirror", sink);
        }
        self.rate.describe_as(&"rate", sink);
        self.marks.describe_as(&"marks", sink);
        self.positions.describe_as(&"positions", sink);
    }

    fn read(source: &mut Source<'_>) -> Result<Self, Error> {
        let (mut rate, mut mirror) = (usize::read(source)?, None);
        if rate == 0 && source.layout_version() >= 2 {
            (mirror, rate) = (Some(Bwt::read(source)?), usize::read(source)?);
        }
        let (marks, positions) = (Part::read(source)?, Part::read(source)?);
        let samples = Self { rate, marks, positions, mirror };
        samples.check().map(|()| samples)
    }
}

impl Samples {
    pub(crate) fn new(
        sampled: Sampled,
        rows: usize,
        rate: usize,
        profile: Profile,
    ) -> Result<Self, Error> {
        let (marks, images) = sampled.finish(rows)?;
        let step = if profile == Profile::Fast { FAST_STEP } else { SMALL_STEP };
        Ok(Self { rate, marks, positions: Permutation::with_step(&images, step)?, mirror: None })
    }

    pub(crate) fn row_count(&self) -> usize {
        self.marks.len()
    }

    /// The row of position `number × rate`, for each number. Past the last sample it is the row of the
    /// last position, which is row 0.
    pub(crate) fn rows_of(&self, numbers: &[usize]) -> Vec<usize> {
        let marks = self.positions.inverse_batch(numbers);
        let marks: Vec<_> = marks.into_iter().map(|mark| mark.unwrap_or(usize::MAX)).collect();
        self.marks.select1_batch(&marks).into_iter().map(|row| row.unwrap_or(0)).collect()
    }

    fn check(&self) -> Result<(), Error> {
        let fits = self.rate > 0
            && self.marks.count_ones() == self.marks.len().div_ceil(self.rate)
            && self.marks.count_ones() == self.positions.len();
        ensure(fits, "the samples of an index do not match their rate")
    }
}

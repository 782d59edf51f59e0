//! From documents to an index: recode, sort the suffixes, read off the transform, and store it.

mod memory;
mod sort;
mod text;
mod transform;

use std::borrow::Cow;
use std::marker::PhantomData;

pub(crate) use memory::peak_memory;
use sq_bitmap::raw::Alphabet;
use sq_core::{Error, Symbol};
use text::Text;
pub(crate) use transform::Sampled;
use transform::Transform;

use crate::bwt::{Bwt, NO_CODE};
use crate::documents::Documents;
use crate::{Collection, CountIndex, Options, Progress, Stage};

/// Documents end to end, and where each ends.
pub(crate) struct Input<'a, T: Clone> {
    symbols: Cow<'a, [T]>,
    ends: Vec<usize>,
}

impl<'a, T: Symbol> Input<'a, T> {
    pub(crate) fn borrowed(documents: &'a [impl AsRef<[T]>]) -> Self {
        if let [only] = documents {
            return Self { symbols: only.as_ref().into(), ends: vec![only.as_ref().len()] };
        }
        let mut all = Collection::with_capacity(documents.iter().map(|d| d.as_ref().len()).sum());
        documents.iter().for_each(|document| all.push(document.as_ref()));
        all.into()
    }
}

impl<T: Symbol> From<Collection<T>> for Input<'_, T> {
    fn from(collection: Collection<T>) -> Self {
        Self { symbols: collection.symbols.into(), ends: collection.ends }
    }
}

/// What the stages of one build share.
struct Job<'a> {
    options: Options,
    /// `None` takes no samples.
    rate: Option<usize>,
    /// Texts longer than this are sorted with 64-bit positions.
    longest_narrow: usize,
    progress: &'a mut dyn FnMut(Progress),
}

pub(crate) fn index<T: Symbol>(
    input: Input<'_, T>,
    options: Options,
    rate: Option<usize>,
    progress: &mut dyn FnMut(Progress),
) -> Result<(CountIndex<T>, Sampled), Error> {
    Job { options, rate, longest_narrow: sort::LONGEST_NARROW, progress }.run(input)
}

impl Job<'_> {
    fn run<T: Symbol>(mut self, input: Input<'_, T>) -> Result<(CountIndex<T>, Sampled), Error> {
        (self.progress)(Stage::Encoding.at(0.0));
        let documents = Documents::new(&input.ends)?;
        let alphabet = Alphabet::new(&input.symbols, |sigma| sigma);
        let sigma = alphabet.len();
        if sigma >= NO_CODE as usize {
            let (limit, advice) = (u64::from(NO_CODE) - 1, "index the documents in parts");
            return Err(Error::limit_exceeded("distinct symbols", sigma as u64, limit, advice));
        }
        let (bwt, sampled) = if sigma <= 256 {
            self.index_text(Text::bytes(input, &alphabet))
        } else if T::BITS > 8 && sigma < 1 << 16 {
            self.index_text(Text::<u16>::new(input, &alphabet))
        } else if T::BITS > 8 && documents.text_len() <= self.longest_narrow {
            self.index_text(Text::<u32>::new(input, &alphabet))
        } else {
            self.index_text(Text::<u64>::new(input, &alphabet))
        }?;
        Ok((CountIndex { alphabet, documents, bwt, symbol: PhantomData }, sampled))
    }

    fn index_text<U: Symbol>(&mut self, text: Text<U>) -> Result<(Bwt, Sampled), Error> {
        let (transform, sampled) = Transform::new(text, self)?;
        (self.progress)(Stage::Indexing.at(0.0));
        let bwt = transform.store(self.options.profile);
        (self.progress)(Stage::Indexing.at(0.6));
        Ok((bwt, sampled))
    }
}

#[cfg(test)]
mod tests {
    use sq_core::Persist;
    use sq_testkit::Shape;

    use super::*;

    #[test]
    fn every_way_to_sort_gives_the_same_index() {
        for sigma in [1, 4, 200, 256, 3000, 1 << 20] {
            let text =
                Shape::Uniform.generate::<u32>(if sigma > 3000 { 80_000 } else { 9000 }, sigma, 1);
            let documents: Vec<_> = text.chunks(777).collect();
            let [narrow, wide] = [sort::LONGEST_NARROW, 0].map(|longest_narrow| {
                let (options, progress) = (Options::default(), &mut |_| {});
                let job = Job { options, rate: Some(4), longest_narrow, progress };
                let (index, sampled) = job.run(Input::borrowed(&documents)).unwrap();
                let (marks, positions) = sampled.finish(index.bwt.len());
                (index.to_bytes(), marks.to_bytes(), positions)
            });
            assert!(narrow == wide, "{sigma} symbols");
        }
    }
}

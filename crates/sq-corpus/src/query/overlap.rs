//! How much of each item of a benchmark the corpus holds.

use serde::{Deserialize, Serialize};
use sq_core::Symbol;
use sq_search::raw::{TextPattern, shared_words, watch, words_of};

use super::{Carrier, Cluster, Request};
use crate::corpus::Corpus;
use crate::error::{QueryError, Result};
use crate::parallel::{answer_each, in_pieces};
use crate::search::too_many_spellings;
use crate::spread::Share;

/// The bytes of the texts that a thread takes in one go.
const TASK_BYTES: usize = 1 << 11;
/// About the steps for each byte of a text in one shard.
const STEPS_PER_BYTE: usize = 64;

/// Asks which words of each text lie in a run of `n` that occurs [loosely](super::MatchBy::Loose), and in which documents.
/// A text of fewer words is one run. It locates every hit of such a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Overlap {
    texts: Vec<String>,
    n: usize,
}

/// What the corpus holds of one text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Overlapped {
    /// For each word of the text, whether it lies in a run that occurs.
    pub covered: Vec<bool>,
    /// The numbers of the documents with such a run, ascending.
    pub documents: Vec<usize>,
}

impl Overlap {
    /// For runs of `n` words, which must be at least 1. Published studies use 8 to 13.
    pub fn new(texts: impl IntoIterator<Item = impl Into<String>>, n: usize) -> Self {
        Self { texts: texts.into_iter().map(Into::into).collect(), n }
    }

    fn of_one<T: Symbol>(&self, corpus: &Corpus<T>, text: &str) -> Result<Overlapped> {
        let vocabulary = corpus.vocabulary()?;
        let Some(pattern) = TextPattern::loose(text.as_bytes()) else {
            return Ok(Overlapped::default());
        };
        let compare = |share: Share<'_, T>| {
            Vec::from_iter(share.each().map(|shard| {
                (shard.first, shared_words(shard.oriented(), vocabulary, &pattern, self.n))
            }))
        };
        let mut all = Overlapped {
            covered: vec![false; words_of(text.as_bytes()).len()],
            documents: Vec::new(),
        };
        for (first, shared) in
            corpus.across(text.len().saturating_mul(STEPS_PER_BYTE), compare).into_iter().flatten()
        {
            let shared = shared.map_err(|_| too_many_spellings(text.as_bytes()))?;
            all.add(&shared.covered, shared.documents.iter().map(|document| first + document));
        }
        Ok(all)
    }
}

impl Overlapped {
    /// The number of the text's words that are covered.
    pub fn covered_count(&self) -> usize {
        self.covered.iter().filter(|&&is_covered| is_covered).count()
    }

    /// Their share of all its words, from 0 to 1. It is 0 for a text with no words.
    pub fn share(&self) -> f64 {
        self.covered_count() as f64 / self.covered.len().max(1) as f64
    }

    fn add(&mut self, covered: &[bool], documents: impl Iterator<Item = usize>) {
        self.covered.resize(covered.len(), false);
        self.covered.iter_mut().zip(covered).for_each(|(any, one)| *any |= one);
        watch::extend(&mut self.documents, documents);
    }
}

impl Request for Overlap {
    type Answer = Vec<Overlapped>;

    fn answer<T: Symbol>(&self, corpus: &Corpus<T>) -> Result<Self::Answer> {
        if self.n == 0 {
            return Err(QueryError::Zero { what: "the number of words in a run" }.into());
        }
        let tasks = in_pieces(self.texts.iter(), TASK_BYTES, |text| text.len() + 1);
        answer_each(tasks, |text| self.of_one(corpus, text))
    }

    fn steps<T: Symbol>(&self, _: &Corpus<T>) -> usize {
        // The spellings of the runs are not known before they are searched for.
        usize::MAX
    }

    fn needs_words(&self) -> bool {
        true
    }

    fn gather<C: Carrier>(&self, cluster: &Cluster<C>) -> Result<Self::Answer, C::Error> {
        let mut merged = vec![Overlapped::default(); self.texts.len()];
        for (server, answer) in cluster.ask_all(self)?.into_iter().enumerate() {
            for (all, own) in merged.iter_mut().zip(answer) {
                all.add(
                    &own.covered,
                    own.documents.iter().map(|&document| cluster.number_of(server, document)),
                );
            }
        }
        merged.iter_mut().for_each(|all| all.documents.sort());
        Ok(merged)
    }
}

//! One interface for all queries: a typed request goes in, and its answer comes out.
//!
//! A request does not depend on the width of the corpus's symbols, nor on where the corpus is.
//! [`AnyCorpus::ask`] answers it from files on this machine, and [`Cluster::ask`] from several servers.
//!
//! ```
//! use sq_corpus::query::{Count, Documents, Passages, Patterns};
//! # let folder = tempfile::tempdir()?;
//! # let (poem, index) = (folder.path().join("poem.txt"), folder.path().join("poem.sqx"));
//! # std::fs::write(&poem, "a rose is a rose")?;
//! # sq_corpus::build(&index, &[&poem], &Default::default(), |_| {})?;
//!
//! let corpus = sq_corpus::AnyCorpus::open(&[&index])?;
//! assert_eq!(corpus.ask(&Count::new(Patterns::new(&["rose", "tulip"])))?, [2, 0]);
//! assert_eq!(corpus.ask(&Documents::default().all_of("rose"))?, [0]);
//!
//! let passages = corpus.ask(&Passages::new("is", 5))?;
//! assert_eq!(passages[0][0].symbols.as_bytes(), b"rose is a ro");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asker;
mod char_ranges;
mod cluster;
mod compare;
mod count;
mod count_by;
mod coverage;
mod describe;
mod document_counts;
mod documents;
mod doubts;
mod excerpts;
mod extract;
mod frequency;
mod grep;
mod infinigram_counts;
mod locate;
mod matches;
mod matching;
mod next;
mod overlap;
mod passages;
mod source;
mod summary;
mod symbols;
mod top;
mod trace;
pub(crate) mod wire;

use std::sync::atomic::AtomicBool;

pub use char_ranges::CharRanges;
pub use cluster::{Carrier, Cluster};
pub use compare::Compare;
pub use count::Count;
pub use count_by::{CountBy, Portion};
pub use coverage::{Cover, Coverage, Covered};
pub use describe::{Describe, Described};
pub use document_counts::DocumentCounts;
pub use documents::Documents;
#[doc(hidden)]
pub use doubts::{Doubt, Doubts};
pub use excerpts::Excerpt;
pub use extract::Extract;
pub use frequency::{DocumentFrequency, Frequency};
pub use grep::{FoundLine, Grep};
pub use infinigram_counts::InfinigramCounts;
pub use locate::Locate;
pub use matches::{Matched, Matches};
pub use matching::{MatchBy, Matching};
pub use next::{Next, NextBatch};
pub use overlap::{Overlap, Overlapped};
pub use passages::{Passage, Passages};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use source::{By, Source};
use sq_core::Symbol;
use sq_search::raw::watch;
pub use summary::{StoredTokenizer, Summarize, Summary};
pub use symbols::{Patterns, Symbols};
pub use top::TopNgrams;
pub use trace::{Trace, Traced, TracedSpan};

use crate::corpus::{AnyCorpus, Corpus};
use crate::error::{Error, QueryError, Result, Setting};
use crate::parallel::keeping_error;
use crate::watching::watched;
use crate::with_corpus;

/// The limit on index steps for a [quick](AnyCorpus::is_quick) request: some tens of milliseconds of work.
const FEW_STEPS: usize = 1 << 18;

/// A query on a corpus. The trait is sealed, so that later releases can add methods.
pub trait Request: wire::Tagged + Send + Sync + 'static {
    /// The result of the query.
    type Answer: Serialize + DeserializeOwned + Send + 'static;

    /// Runs the query on a local corpus, under a [watch](watch).
    #[doc(hidden)]
    fn answer<T: Symbol>(&self, corpus: &Corpus<T>) -> Result<Self::Answer>;

    /// A cheap, rough upper bound on the index steps (LF-mappings) that `answer` takes.
    #[doc(hidden)]
    fn steps<T: Symbol>(&self, corpus: &Corpus<T>) -> usize;

    /// Its option that needs the corpus to be DNA, if it has one.
    #[doc(hidden)]
    fn dna_setting(&self) -> Option<&'static Setting> {
        None
    }

    /// Whether it compares words, which sequences do not have.
    #[doc(hidden)]
    fn needs_words(&self) -> bool {
        false
    }

    /// Sends the query to the relevant servers, and merges their answers.
    #[doc(hidden)]
    fn gather<C: Carrier>(&self, cluster: &Cluster<C>) -> Result<Self::Answer, C::Error>;
}

/// A request whose answer is a list for each pattern. The lists can be [streamed](AnyCorpus::stream).
pub trait Listing: Request {
    /// What the lists hold.
    type Item;

    /// As [`AnyCorpus::stream`].
    #[doc(hidden)]
    fn list<T: Symbol>(&self, corpus: &Corpus<T>, take: Take<'_, Self::Item>) -> Result<()>;

    /// About the memory that a copy of an item takes, besides its own size.
    #[doc(hidden)]
    fn heap_bytes(_: &Self::Item) -> usize {
        0
    }
}

/// A callback that receives a pattern's index and the next chunk of its list.
type Take<'a, I> = &'a mut dyn FnMut(usize, &[I]) -> Result<()>;

impl AnyCorpus {
    /// Answers a request.
    ///
    /// # Errors
    /// If the request does not suit the corpus, or the system refuses the memory for the answer.
    pub fn ask<R: Request>(&self, request: &R) -> Result<R::Answer> {
        with_corpus!(self, |corpus| corpus.ask(request))
    }

    /// As [`ask`](Self::ask), but another thread can cancel it by setting `stop`. The work then ends soon on
    /// all threads. It ends by unwinding, so a program whose panics abort gets the whole answer.
    ///
    /// # Errors
    /// As [`ask`](Self::ask), or [`QueryError::Stopped`].
    pub fn ask_unless<R: Request>(&self, request: &R, stop: &AtomicBool) -> Result<R::Answer> {
        with_corpus!(self, |corpus| corpus.ask_unless(request, stop))
    }

    /// As [`ask`](Self::ask), for one server of a cluster. That has checked what depends on all of them.
    fn ask_as_server<R: Request>(&self, request: &R) -> Result<R::Answer> {
        with_corpus!(self, |corpus| corpus.answer_unless(request, &AtomicBool::new(false)))
    }

    /// Whether the answer should take at most some tens of milliseconds, if the index is in memory.
    pub fn is_quick(&self, request: &impl Request) -> bool {
        with_corpus!(self, |corpus| request.steps(corpus)) <= FEW_STEPS
    }

    /// Streams an answer in order and in bounded memory. Each call of `take` gets a pattern's index and the next
    /// non-empty chunk of its list.
    ///
    /// # Errors
    /// As [`ask`](Self::ask), or the first error of `take`.
    pub fn stream<R: Listing, E: From<Error>>(
        &self,
        request: &R,
        take: impl FnMut(usize, &[R::Item]) -> Result<(), E>,
    ) -> Result<(), E> {
        with_corpus!(self, |corpus| corpus.stream(request, take))
    }
}

/// Collects a streamed answer into one list for each pattern.
fn collect<T: Symbol, R: Listing<Item: Clone>>(
    request: &R,
    patterns: usize,
    corpus: &Corpus<T>,
) -> Result<Vec<Vec<R::Item>>> {
    let mut lists = watch::collect((0..patterns).map(|_| Vec::new()));
    request.list(corpus, &mut |pattern, items| {
        watch::check_stop();
        watch::claim::<u8>(items.iter().map(R::heap_bytes).sum());
        watch::extend(&mut lists[pattern], items.iter().cloned());
        Ok(())
    })?;
    Ok(lists)
}

impl<T: Symbol> Corpus<T> {
    /// As [`AnyCorpus::ask`].
    ///
    /// # Errors
    /// Likewise.
    pub fn ask<R: Request>(&self, request: &R) -> Result<R::Answer> {
        self.ask_unless(request, &AtomicBool::new(false))
    }

    fn ask_unless<R: Request>(&self, request: &R, stop: &AtomicBool) -> Result<R::Answer> {
        self.check_suits(request)?;
        self.answer_unless(request, stop)
    }

    fn answer_unless<R: Request>(&self, request: &R, stop: &AtomicBool) -> Result<R::Answer> {
        let answer = watched(stop, || request.answer(self))?;
        self.check_text_read().map(|()| answer)
    }

    fn check_suits(&self, request: &impl Request) -> Result<()> {
        if request.needs_words() {
            Summarize.answer(self)?.require_words()?;
        }
        request.dna_setting().map_or(Ok(()), |setting| self.composition().require_dna(setting))
    }

    /// As [`AnyCorpus::stream`].
    ///
    /// # Errors
    /// Likewise.
    pub fn stream<R: Listing, E: From<Error>>(
        &self,
        request: &R,
        mut take: impl FnMut(usize, &[R::Item]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.check_suits(request)?;
        let mut outcome = Ok(());
        keeping_error(|keep| {
            let stopped = |_| QueryError::Stopped.into();
            outcome = watched(&AtomicBool::new(false), || {
                request.list(self, &mut |at, items| keep(take(at, items)).map_err(stopped))
            });
            Ok(())
        })?;
        Ok(outcome.and_then(|()| self.check_text_read())?)
    }

    /// The steps of a backward search for `symbols` symbols in every shard.
    fn steps_to_search(&self, symbols: usize) -> usize {
        symbols.saturating_mul(self.shard_count())
    }

    /// The most steps to reach a sample, as locating a hit or starting an extraction must.
    pub(crate) fn steps_to_sample(&self) -> usize {
        self.shards().map(|shard| shard.index.all.sample_rate()).max().unwrap_or(1)
    }
}

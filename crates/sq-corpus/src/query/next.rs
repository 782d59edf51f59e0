//! What follows a context.

use serde::{Deserialize, Serialize};
use sq_core::Symbol;
use sq_fmindex::Cursors;
use sq_search::Infinigram;
use sq_search::raw::watch;

use super::{Carrier, Cluster, Patterns, Request, Symbols};
use crate::corpus::Corpus;
use crate::document::Shard;
use crate::error::Result;
use crate::parallel::{answer_each, in_pieces};

/// The contexts that a thread takes in one go.
const TASK_CONTEXTS: usize = 16;

/// Asks for the symbols that follow a context, as [`Corpus::next_tokens`] gives them. The answer's `length` is that
/// of the context, or with [`back_off`](Self::back_off) that of the suffix used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Next {
    context: Symbols,
    options: NextOptions,
}

/// Asks [`Next`] of many contexts, on all cores.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NextBatch {
    contexts: Patterns,
    options: NextOptions,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct NextOptions {
    backs_off: bool,
    end: Option<u64>,
}

impl Next {
    /// The context may be empty.
    pub fn new(context: impl Into<Symbols>) -> Self {
        Self { context: context.into(), options: NextOptions::default() }
    }

    /// Whether to use the longest suffix of the context that has a next token, as [`Corpus::infinigram`] does.
    #[must_use]
    pub fn back_off(self, backs_off: bool) -> Self {
        Self { options: NextOptions { backs_off, ..self.options }, ..self }
    }

    /// Counts the end of a document as a next token with this id.
    #[must_use]
    pub fn end(self, id: impl Into<Option<u64>>) -> Self {
        Self { options: NextOptions { end: id.into(), ..self.options }, ..self }
    }
}

impl NextBatch {
    /// Contexts may be empty.
    pub fn new(contexts: impl Into<Patterns>) -> Self {
        Self { contexts: contexts.into(), options: NextOptions::default() }
    }

    /// As [`Next::back_off`].
    #[must_use]
    pub fn back_off(self, backs_off: bool) -> Self {
        Self { options: NextOptions { backs_off, ..self.options }, ..self }
    }

    /// As [`Next::end`].
    #[must_use]
    pub fn end(self, id: impl Into<Option<u64>>) -> Self {
        Self { options: NextOptions { end: id.into(), ..self.options }, ..self }
    }
}

impl NextOptions {
    /// `last_wide` is the position of the last id of `context` that is too wide. Only what comes after it can occur.
    fn answer<T: Symbol>(
        self,
        corpus: &Corpus<T>,
        context: &[T],
        last_wide: Option<usize>,
    ) -> Infinigram<u64> {
        let suffix = &context[last_wide.map_or(0, |at| at + 1)..];
        let found = match self.end {
            _ if last_wide.is_some() && !self.backs_off => {
                Infinigram::new(context.len(), Vec::new())
            }
            Some(end) => return corpus.next_with_end(suffix, end, self.backs_off),
            None if self.backs_off => corpus.infinigram(suffix),
            None => Infinigram::new(suffix.len(), corpus.next_tokens(suffix)),
        };
        let next = found.next.into_iter().map(|(token, count)| (token.to_u64(), count));
        Infinigram::new(found.length, next.collect())
    }
}

/// The steps for so many contexts, with so many symbols in all.
fn steps<T: Symbol>(corpus: &Corpus<T>, contexts: usize, symbols: usize) -> usize {
    // Unless the index is reversed, each symbol of its alphabet may be tried. One that is has some hundreds of answers.
    let tries = |shard: Shard<'_, T>| {
        if shard.index.is_reversed() { 256 } else { shard.index.code_count() }
    };
    let tries = corpus.shards().map(tries).fold(0, usize::saturating_add);
    corpus.steps_to_search(symbols).saturating_add(tries.saturating_mul(contexts))
}

impl Request for Next {
    type Answer = Infinigram<u64>;

    fn answer<T: Symbol>(&self, corpus: &Corpus<T>) -> Result<Self::Answer> {
        let context = self.context.fitted::<T>();
        Ok(self.options.answer(corpus, &context.symbols, context.wide.last().copied()))
    }

    fn steps<T: Symbol>(&self, corpus: &Corpus<T>) -> usize {
        steps(corpus, 1, self.context.len())
    }

    fn gather<C: Carrier>(&self, cluster: &Cluster<C>) -> Result<Self::Answer, C::Error> {
        Ok(Infinigram::merge(cluster.ask_all(self)?))
    }
}

impl Request for NextBatch {
    type Answer = Vec<Infinigram<u64>>;

    fn answer<T: Symbol>(&self, corpus: &Corpus<T>) -> Result<Self::Answer> {
        let fitted = self.contexts.symbols.fitted::<T>();
        let answer = |range: std::ops::Range<usize>| {
            let last_wide = fitted.wide_in(range.clone()).last().map(|at| at - range.start);
            let found = self.options.answer(corpus, &fitted.symbols[range], last_wide);
            watch::claim::<(u64, usize)>(found.next.len());
            Ok(found)
        };
        answer_each(in_pieces(self.contexts.ranges(), TASK_CONTEXTS, |_| 1), answer)
    }

    fn steps<T: Symbol>(&self, corpus: &Corpus<T>) -> usize {
        steps(corpus, self.contexts.len(), self.contexts.symbols.len())
    }

    fn gather<C: Carrier>(&self, cluster: &Cluster<C>) -> Result<Self::Answer, C::Error> {
        let mut answers = Vec::from_iter(cluster.ask_all(self)?.into_iter().map(Vec::into_iter));
        Ok(self
            .contexts
            .ranges()
            .map(|_| Infinigram::merge(answers.iter_mut().filter_map(Iterator::next)))
            .collect())
    }
}

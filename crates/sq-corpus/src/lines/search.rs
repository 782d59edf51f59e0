//! The matching lines of a whole corpus.

use std::ops::Range;

use memchr::memmem::Finder;

use super::shard::ShardSearch;
use crate::corpus::Corpus;
use crate::document::Document;
use crate::read::residues::as_residues;
use crate::store::Kind;

/// A search for the lines that hold a literal string. [`Corpus::lines`] makes it.
#[derive(Clone, Debug)]
pub struct LineSearch<'a> {
    corpus: &'a Corpus<u8>,
    pattern: Vec<u8>,
}

/// A line that matches.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// The document that it is in.
    pub document: Document<'a, u8>,
    /// Its number in the document, from 1.
    pub number: usize,
    /// Where it starts in the document.
    pub offset: usize,
    /// Its bytes, without the LF.
    pub text: &'a [u8],
    patterns: &'a [Finder<'a>],
}

impl Corpus<u8> {
    /// Prepares a search for lines. As in grep, each line of `pattern` is a pattern, and an empty one
    /// matches every line. A record is one line.
    pub fn lines(&self, pattern: &[u8]) -> LineSearch<'_> {
        LineSearch { corpus: self, pattern: pattern.to_vec() }
    }
}

impl<'a> LineSearch<'a> {
    /// Hands `take` each matching line, in order.
    ///
    /// # Errors
    /// The first error of `take`, which ends the search.
    pub fn for_each<E>(&self, mut take: impl FnMut(Line<'_>) -> Result<(), E>) -> Result<(), E> {
        for shard in self.corpus.shards() {
            let patterns = &self.finders(shard.catalog.kind);
            let search = ShardSearch { catalog: shard.catalog, index: shard.index, patterns };
            search.for_each_line(true, |line, text| {
                let document = shard.document(line.document);
                take(Line {
                    document,
                    number: line.number,
                    offset: line.range.start,
                    text,
                    patterns,
                })
            })?;
        }
        Ok(())
    }

    /// Hands `take` every document in order, with the number of its matching lines, which may be 0.
    ///
    /// # Errors
    /// The first error of `take`, which ends the search.
    pub fn count_by_document<E>(
        &self,
        mut take: impl FnMut(Document<'a, u8>, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        for shard in self.corpus.shards() {
            let patterns = &self.finders(shard.catalog.kind);
            let search = ShardSearch { catalog: shard.catalog, index: shard.index, patterns };
            let mut counts = vec![0; shard.catalog.document_count()];
            search.for_each_line(false, |line, _| {
                counts[line.document] += 1;
                Ok::<(), E>(())
            })?;
            shard
                .documents()
                .zip(counts)
                .try_for_each(|(document, count)| take(document, count))?;
        }
        Ok(())
    }

    fn finders(&self, kind: Kind) -> Vec<Finder<'static>> {
        let finder = |pattern: &[u8]| {
            let is_folded = kind == Kind::Sequence && !pattern.trim_ascii().is_empty();
            Finder::new(&if is_folded { as_residues(pattern) } else { pattern.to_vec() })
                .into_owned()
        };
        self.pattern.split(|&byte| byte == b'\n').map(finder).collect()
    }
}

impl Line<'_> {
    /// The ranges of [`text`](Self::text) that matches cover, ascending and apart. A final CR is in none.
    pub fn matches(&self) -> Vec<Range<usize>> {
        let (text, mut ranges) = (self.text.strip_suffix(b"\r").unwrap_or(self.text), Vec::new());
        for pattern in self.patterns.iter().filter(|pattern| !pattern.needle().is_empty()) {
            ranges
                .extend(pattern.find_iter(text).map(|start| start..start + pattern.needle().len()));
        }
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        ranges
    }
}

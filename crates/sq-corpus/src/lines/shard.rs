//! The lines of one shard that hold any of some patterns.

use std::ops::Range;

use memchr::memmem::Finder;
use sq_fmindex::FmIndex;

use crate::parallel::{TASK_SYMBOLS, collect_hits, in_order, in_pieces};
use crate::store::catalog::{Catalog, Line};

pub(super) struct ShardSearch<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) index: &'a FmIndex<u8>,
    pub(super) patterns: &'a [Finder<'a>],
}

impl ShardSearch<'_> {
    /// Calls `take` on each matching line in order. Its text, without the line end, may be left empty
    /// unless `needs_text`.
    pub(super) fn for_each_line<E>(
        &self,
        needs_text: bool,
        mut take: impl FnMut(&Line, &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let matches_all = self.patterns.iter().any(|pattern| pattern.needle().is_empty());
        let hits: Vec<_> =
            self.patterns.iter().map(|one| self.index.locate(one.needle())).collect();
        // A hit takes half as many steps as the sample rate, and a symbol of text takes one.
        let steps = (self.index.sample_rate() / 2).max(8);
        let total = hits.iter().map(ExactSizeIterator::len).fold(0, usize::saturating_add);
        let scans = !matches_all && total.saturating_mul(steps) > self.index.len();

        let (mut located, mut all) = (Vec::new(), 0..0);
        if matches_all || scans {
            all = 0..self.catalog.line_count();
        } else {
            for hits in &hits {
                collect_hits(hits, usize::MAX, |hit| self.catalog.line_of(hit), &mut located);
            }
            located.sort_unstable();
            located.dedup();
        }
        let mut lines = self.catalog.lines(all.chain(located));
        if !needs_text && !scans {
            return lines.try_for_each(|line| take(&line, b""));
        }
        let weight = |line: &Line| line.range.len() + steps.min(TASK_SYMBOLS);
        let extract = |lines: Vec<Line>| (self.text_of(&lines), lines);
        in_order(in_pieces(lines, TASK_SYMBOLS, weight), extract, |(text, lines)| {
            let mut rest = &text[..];
            for line in &lines {
                let text = rest.split_off(..line.range.len()).expect("each line was extracted");
                let text = text.strip_suffix(b"\n").unwrap_or(text);
                if !scans || self.patterns.iter().any(|pattern| pattern.find(text).is_some()) {
                    take(line, text)?;
                }
            }
            Ok(())
        })
    }

    /// The lines end to end. Neighbours are extracted as one range.
    fn text_of(&self, lines: &[Line]) -> Vec<u8> {
        let runs = lines.chunk_by(|a, b| a.document == b.document && a.range.end == b.range.start);
        let range =
            |run: &[Line]| (run[0].document, run[0].range.start..run[run.len() - 1].range.end);
        let ranges: Vec<(usize, Range<usize>)> = runs.map(range).collect();
        self.index.extract_batch(&ranges).into_iter().flatten().collect::<Vec<_>>().concat()
    }
}

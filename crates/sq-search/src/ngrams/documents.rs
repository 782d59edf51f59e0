//! The documents that hold all of some phrases, and any of some others.
//!
//! Each of the first is a *clause*, and the others together are one. The clause that occurs least is located,
//! which gives the candidates. Each later clause keeps some of them: it is located too, or if it is so frequent
//! that that would take longer, the candidates are read.

use std::collections::BTreeSet;

use sq_core::Symbol;

use crate::oriented::Oriented;
use crate::shards::{Shards, numbered};

/// The symbols of a document that are read at a time, until a phrase turns up.
const PIECE: usize = 1 << 12;

/// The documents that hold every phrase of `all_of` and at least one of `any_of`, ascending. An empty list asks for
/// nothing, and every document holds the empty phrase.
///
/// **Time:** it follows the occurrences of the rarest clause. A frequent phrase costs at most the reading of the
/// documents that are left.
///
/// ```
/// let index = sq_fmindex::FmIndex::with_options(&["red fox", "red hen", "blue fox"], Default::default())?;
/// assert_eq!(sq_search::documents(&index, &["red"], &["fox", "owl"]), [0]);
/// # Ok::<(), sq_search::Error>(())
/// ```
pub fn documents<T: Symbol, P: AsRef<[T]>>(
    index: &(impl Shards<T> + ?Sized),
    all_of: &[P],
    any_of: &[P],
) -> Vec<usize> {
    let mut clauses = Vec::from_iter(all_of.iter().map(|phrase| vec![phrase.as_ref()]));
    clauses.push(any_of.iter().map(AsRef::as_ref).collect());
    clauses.retain(|clause| !clause.is_empty() && clause.iter().all(|phrase| !phrase.is_empty()));
    let in_shard = |(first, shard)| in_shard(shard, &clauses).into_iter().map(move |it| first + it);
    numbered(index.shards(), index.is_reversed()).flat_map(in_shard).collect()
}

fn in_shard<T: Symbol>(shard: Oriented<'_, T>, clauses: &[Vec<&[T]>]) -> Vec<usize> {
    let count = |clause: &[&[T]]| clause.iter().map(|phrase| shard.count(phrase)).sum::<usize>();
    let mut clauses = Vec::from_iter(clauses.iter().map(|clause| (count(clause), clause)));
    clauses.sort_by_key(|&(count, _)| count);
    let len = |document| shard.index.document_len(document).unwrap_or(0);
    let all = || Vec::from_iter(0..shard.index.document_count());
    // `None` stands for all documents, which may be too many to list.
    let mut candidates: Option<Vec<usize>> = None;
    for (count, clause) in clauses {
        let to_read = match &candidates {
            Some(candidates) => candidates.iter().map(|&document| len(document)).sum(),
            None => shard.index.len(),
        };
        candidates =
            Some(if to_read < count.saturating_mul(shard.index.sample_rate().div_ceil(2)) {
                let mut kept = candidates.unwrap_or_else(all);
                kept.retain(|&document| holds_any(shard, document, clause));
                kept
            } else {
                locate_among(shard, clause, candidates.as_deref())
            });
    }
    candidates.unwrap_or_else(all)
}

fn locate_among<T: Symbol>(
    shard: Oriented<'_, T>,
    clause: &[&[T]],
    candidates: Option<&[usize]>,
) -> Vec<usize> {
    let (most, mut found) =
        (candidates.map_or(shard.index.document_count(), <[_]>::len), BTreeSet::new());
    for hit in clause.iter().flat_map(|phrase| shard.index.locate(&shard.stored(phrase))) {
        if candidates.is_none_or(|candidates| candidates.binary_search(&hit.document).is_ok()) {
            found.insert(hit.document);
        }
        if found.len() == most {
            break;
        }
    }
    found.into_iter().collect()
}

fn holds_any<T: Symbol>(shard: Oriented<'_, T>, document: usize, clause: &[&[T]]) -> bool {
    let len = shard.index.document_len(document).unwrap_or(0);
    // Pieces overlap by the longest phrase, so that each occurrence lies whole in one.
    let longest = clause.iter().map(|phrase| phrase.len()).max().unwrap_or(0);
    let stride = PIECE.max(longest);
    (0..len).step_by(stride).any(|start| {
        let text = shard.extract(document, start..len.min(start + stride + longest));
        let text = text.unwrap_or_default();
        clause.iter().any(|&phrase| text.windows(phrase.len()).any(|window| window == phrase))
    })
}

//! The symbols that follow a context.
//!
//! An index tells at once which symbols come *before* a string. So the quick way needs one that holds its
//! documents reversed, or a bidirectional one. Any other index looks at each occurrence, or tries each symbol.

use sq_core::Symbol;
use sq_fmindex::raw::{Cursors, Side, Span, extend_left};
use sq_fmindex::{FmIndex, Hit};

use crate::oriented::Oriented;
use crate::shards::{Shards, numbered};

/// The symbols that follow `context`, ascending, and how often each does. An occurrence at the end of a document has
/// none. The empty context gives the counts of all symbols.
///
/// **Time:** on a [`Reversed`](crate::Reversed) index, a search and then that of [`sq_fmindex::Cursor::preceding`],
/// which in the fast profile follows the number of answers. On any other it grows with the occurrences of the
/// context, up to a search for each symbol of the alphabet.
///
/// ```
/// use sq_fmindex::{Collection, FmIndex, Options};
/// use sq_search::{Reversed, next_tokens};
///
/// let mut documents: Collection<u16> = [&[7, 3, 9][..], &[7, 3, 5, 7, 3, 9, 7, 3]].into_iter().collect();
/// documents.reverse_documents();
/// let index = FmIndex::build(documents, Options::default(), |_| {})?;
/// assert_eq!(next_tokens(&Reversed::new(&index), &[7, 3]), [(5, 1), (9, 2)]);
/// # Ok::<(), sq_search::Error>(())
/// ```
pub fn next_tokens<T: Symbol>(index: &(impl Shards<T> + ?Sized), context: &[T]) -> Vec<(T, usize)> {
    let shards = numbered(index.shards(), index.is_reversed());
    merge_next_tokens(shards.map(|(_, shard)| in_shard(shard, context)))
}

/// Turns the next tokens of one context in several indexes into those in all of them.
pub fn merge_next_tokens<T: Symbol>(
    lists: impl IntoIterator<Item = Vec<(T, usize)>>,
) -> Vec<(T, usize)> {
    let mut lists = lists.into_iter();
    let mut all = lists.next().unwrap_or_default();
    let mut merged = all.len();
    for list in lists {
        all.extend(list);
        // Many lists are added up as they come, which bounds the memory.
        if all.len() > 2 * merged {
            add_up(&mut all);
            merged = all.len();
        }
    }
    if all.len() > merged {
        add_up(&mut all);
    }
    all
}

/// Leaves each symbol once, ascending, with the sum of its counts.
fn add_up<T: Symbol>(counts: &mut Vec<(T, usize)>) {
    counts.sort_by_key(|&(symbol, _)| symbol);
    counts.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 = kept.1.saturating_add(next.1);
        }
        next.0 == kept.0
    });
}

pub(super) fn in_shard<T: Symbol>(shard: Oriented<'_, T>, context: &[T]) -> Vec<(T, usize)> {
    let index = shard.index;
    // Every symbol comes before the empty string just as often as after it.
    if shard.is_reversed || context.is_empty() {
        let found = index.longest_suffix(&shard.stored(context));
        return if found.pattern_len() == context.len() { found.preceding() } else { Vec::new() };
    }
    let codes = context.iter().map(|symbol| index.code_of(symbol.to_u64()));
    let Some(codes) = codes.collect::<Option<Vec<u32>>>() else { return Vec::new() };
    let found = if index.is_bidirectional() {
        through_mirror(index, &codes)
    } else if index.count(context).saturating_mul(index.sample_rate()) <= 2 * index.code_count() {
        return at_each_occurrence(index, context);
    } else {
        by_trying_each(index, &codes)
    };
    found.into_iter().map(|(code, count)| (T::truncate(index.symbol_of(code)), count)).collect()
}

fn through_mirror(index: &dyn Cursors, codes: &[u32]) -> Vec<(u32, usize)> {
    let found = index.longest(Side::Right, codes, std::slice::from_ref(&(0..codes.len())))[0];
    let mut branches = Vec::new();
    if found.len == codes.len() {
        let span = Span { start: found.start, other: 0, len: found.count };
        index.branch(Side::Right, &[span], &mut branches);
    }
    branches.iter().map(|branch| (branch.code, branch.span.len)).collect()
}

fn at_each_occurrence<T: Symbol>(index: &FmIndex<T>, context: &[T]) -> Vec<(T, usize)> {
    let after =
        |Hit { document, offset }| (document, offset + context.len()..offset + context.len() + 1);
    let symbols = index.extract_batch(&Vec::from_iter(index.locate(context).map(after)));
    let mut counts = symbols.into_iter().flatten().flatten().map(|symbol| (symbol, 1)).collect();
    add_up(&mut counts);
    counts
}

/// Starts from every symbol, and puts the context before them all. Most drop out in the first step.
fn by_trying_each<T: Symbol>(index: &FmIndex<T>, codes: &[u32]) -> Vec<(u32, usize)> {
    let mut branches = Vec::new();
    index.branch(Side::Left, &[index.root()], &mut branches);
    for &code in codes.iter().rev() {
        let mut spans = Vec::from_iter(branches.iter().map(|branch| (code, branch.span)));
        extend_left(index, &mut spans);
        branches.iter_mut().zip(spans).for_each(|(branch, (_, span))| branch.span = span);
        branches.retain(|branch| branch.span.len > 0);
    }
    branches.iter().map(|branch| (branch.code, branch.span.len)).collect()
}

//! Self-indexes: one that needs the 64-bit suffix sorter, and shards of more than one sort has the memory for.

use sq_core::Persist;
use sq_fmindex::{Collection, FmIndex, Hit, Options, Profile, ShardedIndex};
use sq_testkit::Shape;

/// A document's body is this fraction of the edge.
const BODIES_PER_EDGE: usize = 4096;

/// Each shard has fewer than 2^31 positions, above which sorting takes eight bytes for each and not four.
pub(super) fn shards(edge: usize) -> usize {
    check(edge, &[Profile::Fast, Profile::Small, Profile::Fast], 1400)
}

/// libsais hands every text below 2^31 to its 32-bit sorter, so no smaller case runs the other.
pub(super) fn single(edge: usize) -> usize {
    check(edge, &[Profile::Fast], BODIES_PER_EDGE + 1)
}

/// Each document is its own number, and then one body that they all share.
fn title(document: usize) -> Vec<u8> {
    format!("<{document:04}>").into_bytes()
}

/// Builds an `FmIndex` for each of `profiles`, and queries them together.
fn check(edge: usize, profiles: &[Profile], per_shard: usize) -> usize {
    let total = profiles.len() * per_shard;
    let letters = Shape::Zipf.generate::<u8>(edge / BODIES_PER_EDGE, 26, 1);
    let body: Vec<u8> = letters.iter().map(|letter| b'a' + letter).collect();
    let text = |document| [&title(document), &body[..]].concat();
    let build = |(shard, profile)| {
        let mut documents = Collection::with_capacity(per_shard * text(0).len());
        let first = shard * per_shard;
        (first..first + per_shard).for_each(|document| documents.push(&text(document)));
        let options = Options::default().profile(profile).threads(0);
        FmIndex::build(documents, options, |_| ()).expect("building a shard")
    };
    let index = ShardedIndex::new(profiles.iter().copied().enumerate().map(build).collect());

    let (len, start) = (text(0).len(), title(0).len());
    assert!(index.len() == total * len && index.len() > edge);
    assert_eq!(index.count(b""), total * (len + 1));
    for pattern_len in [1, 2, 5, 12, 40] {
        let pattern = &body[body.len() - 50..][..pattern_len];
        let offsets: Vec<usize> =
            (0..body.len()).filter(|&i| body[i..].starts_with(pattern)).collect();
        assert_eq!(index.count(pattern), total * offsets.len(), "count of {pattern:?}");
        if offsets.len() < 10 {
            let mut hits: Vec<Hit> = index.locate(pattern).collect();
            hits.sort_unstable();
            let hits_in =
                |document| offsets.iter().map(move |i| Hit { document, offset: start + i });
            assert!(hits.into_iter().eq((0..total).flat_map(hits_in)), "hits of {pattern:?}");
        }
    }
    for document in (0..total).step_by(599).chain([edge / len, total - 1]) {
        assert!(index.locate(&title(document)).eq([Hit { document, offset: 0 }]), "{document}");
        assert!(index.extract(document, 0..len) == Some(text(document)), "text of {document}");
    }
    index.size_in_bytes()
}

//! A self-index of more positions than one suffix sort has the memory for.

use sq_core::Persist;
use sq_fmindex::{Collection, FmIndex, Hit, Options, Profile, ShardedIndex};
use sq_testkit::Shape;

/// Each has fewer than 2^31 positions, above which sorting takes eight bytes for each and not four.
const PROFILES: [Profile; 3] = [Profile::Fast, Profile::Small, Profile::Fast];
const DOCUMENTS_PER_SHARD: usize = 1400;
const DOCUMENTS: usize = PROFILES.len() * DOCUMENTS_PER_SHARD;

/// Each document is its own number, and then one body that they all share.
fn title(document: usize) -> Vec<u8> {
    format!("<{document:04}>").into_bytes()
}

pub(super) fn check(edge: usize) -> usize {
    let letters = Shape::Zipf.generate::<u8>(edge / 4096, 26, 1);
    let body: Vec<u8> = letters.iter().map(|letter| b'a' + letter).collect();
    let text = |document| [&title(document), &body[..]].concat();
    let build = |(shard, profile)| {
        let mut documents = Collection::with_capacity(DOCUMENTS_PER_SHARD * text(0).len());
        let first = shard * DOCUMENTS_PER_SHARD;
        (first..first + DOCUMENTS_PER_SHARD).for_each(|document| documents.push(&text(document)));
        let options = Options::default().profile(profile).threads(0);
        FmIndex::build(documents, options, |_| ()).expect("building a shard")
    };
    let index = ShardedIndex::new(PROFILES.into_iter().enumerate().map(build).collect());

    let (len, start) = (text(0).len(), title(0).len());
    assert!(index.len() == DOCUMENTS * len && index.len() > edge);
    assert_eq!(index.count(b""), DOCUMENTS * (len + 1));
    for pattern_len in [1, 2, 5, 12, 40] {
        let pattern = &body[body.len() - 50..][..pattern_len];
        let offsets: Vec<usize> =
            (0..body.len()).filter(|&i| body[i..].starts_with(pattern)).collect();
        assert_eq!(index.count(pattern), DOCUMENTS * offsets.len(), "count of {pattern:?}");
        if offsets.len() < 10 {
            let mut hits: Vec<Hit> = index.locate(pattern).collect();
            hits.sort_unstable();
            let hits_in =
                |document| offsets.iter().map(move |i| Hit { document, offset: start + i });
            assert!(hits.into_iter().eq((0..DOCUMENTS).flat_map(hits_in)), "hits of {pattern:?}");
        }
    }
    for document in (0..DOCUMENTS).step_by(599).chain([edge / len, DOCUMENTS - 1]) {
        assert!(index.locate(&title(document)).eq([Hit { document, offset: 0 }]), "{document}");
        assert!(index.extract(document, 0..len) == Some(text(document)), "text of {document}");
    }
    index.size_in_bytes()
}

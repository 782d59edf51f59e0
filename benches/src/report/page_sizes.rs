//! The headline again with each kind of page on each side, which parts layout from page size.

use super::Record;
use super::grid::{Grid, data};
use crate::harness::Mode;
use crate::harness::Variant::{HugePages, SmallPages};

/// A suite, an input, one of ours and its peer.
const HEADLINES: [[&str; 4]; 11] = [
    ["sequences", "dna", "WaveletMatrix", "qwt QWT256"],
    ["sequences", "dna", "WaveletMatrix", "quadrank QuadRank"],
    ["sequences", "sources", "WaveletMatrix compact", "qwt QWT256Pfs"],
    ["sequences", "sources", "H0Wavelet", "qwt HQWT256Pfs"],
    ["sequences", "tokens.u32", "WaveletMatrix compact", "qwt QWT256Pfs"],
    ["sequences", "tokens.u32", "H0Sequence fast_select", "qwt HQWT256Pfs"],
    ["indexes", "sources", "FmIndex Fast", "genedex"],
    ["indexes", "sources", "FmIndex Fast", "sdsl csa_wt Huffman"],
    ["indexes", "sources", "FmIndex Small", "sdsl csa_wt hybrid"],
    ["bitmaps", "random", "PlainBitmap", "sux RankSmall + SelectSmall"],
    ["keys", "uniform", "PredSet", "sux EliasFano"],
];

/// The peer's latency over ours.
pub(super) fn leads(record: &Record) -> Grid {
    let settings = [
        (None, None),
        (Some(SmallPages), None),
        (None, Some(HugePages)),
        (Some(SmallPages), Some(HugePages)),
    ];
    let figures = ["as shipped", "both small", "both huge", "ours small, theirs huge"];
    let mut grid = Grid::new(&["data", "structure", "peer", "query"], &figures);
    for [suite, corpus, ours, peer] in HEADLINES {
        let Some(table) = record.table(suite, corpus) else { continue };
        for query in table.main_queries() {
            let latency =
                |name, variant| table.nanos(table.row(name, variant)?, query, Mode::Chain);
            let leads = settings
                .map(|(a, b)| Some(format!("{:.2}×", latency(peer, b)? / latency(ours, a)?)));
            if leads.iter().all(Option::is_some) {
                let names = [data(table), ours.to_owned(), peer.to_owned(), query.to_owned()];
                grid.push(names.into_iter().chain(leads.into_iter().flatten()));
            }
        }
    }
    grid
}

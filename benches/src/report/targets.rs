//! The project's targets, each beside its measured figure.

use super::Record;
use super::grid::{Grid, stressed};
use crate::harness::{Mode, Results, Row};
use Measure::*;

const QWT: &str = "qwt QWT256Pfs";
const HQWT: &str = "qwt HQWT256Pfs";
const QUADRANK: &str = "quadrank QuadRank";
const BIRANK: &str = "quadrank BiRank";
const RANK9: &str = "sux Rank9 + SelectAdapt";
const SUX: &str = "sux EliasFano";
const VERS: &str = "vers EliasFanoVec";
const GMR: &str = "sdsl wt_gmr";
const RRR: &str = "sdsl rrr_vector<63>";
const RRR_TREE: &str = "sdsl wt_huff RRR-63";
const PLAIN_CSA: &str = "sdsl csa_wt Huffman";
const HYBRID_CSA: &str = "sdsl csa_wt hybrid";
const RRR_CSA: &str = "sdsl csa_wt RRR-63";
const SADAKANE_CSA: &str = "sdsl csa_sada";
const TOKEN_CSA: &str = "sdsl csa_wt wt_ap";

/// A figure of one row. Most name another row of its table.
#[derive(Clone, Copy)]
enum Measure {
    Bits,
    BitsAbove(&'static str),
    SizeOver(&'static str),
    /// Their latency over ours; their loop over ours for a query that has no chain.
    Lead(&'static str, &'static str),
    /// Their plain loop over ours.
    LoopLead(&'static str, &'static str),
    /// Their batch, or else their loop, over our batch.
    BatchLead(&'static str, &'static str),
    /// Our loop over our batch.
    BatchGain(&'static str),
    /// Our latency over that on another input.
    SlowerThanOn(&'static str, &'static str),
    BuildLead(&'static str),
    BuildOver(&'static str),
    Peak,
    PeakBesidesResult,
}

/// A suite, its inputs, a structure, and measures with one bound for all the inputs or one for each.
type Group =
    (&'static str, &'static [&'static str], &'static str, &'static [(Measure, &'static [f64])]);

#[rustfmt::skip]
const TARGETS: &[Group] = &[
    ("sequences", &["sources", "tokens.u32"], "WaveletMatrix", &[
        (Bits, &[10.3, 26.3]), (Lead("access", QWT), &[2.5]), (Lead("rank", QWT), &[2.5]),
        (Lead("select", QWT), &[4.5, 3.5]), (BatchLead("rank", QWT), &[6.0]),
        (BuildLead(QWT), &[4.0]), (PeakBesidesResult, &[2.0]),
    ]),
    ("sequences", &["sources", "tokens.u32"], "WaveletMatrix compact", &[
        (SizeOver(QWT), &[1.03]), (Lead("access", QWT), &[2.0]), (Lead("rank", QWT), &[2.0]),
        (Lead("select", QWT), &[2.0]),
    ]),
    ("sequences", &["dna"], "WaveletMatrix", &[
        (Bits, &[2.35]), (Lead("rank", QUADRANK), &[1.0]), (LoopLead("rank", QUADRANK), &[0.9]),
        (BatchLead("rank", QUADRANK), &[1.0]), (Lead("select", "qwt QWT256"), &[1.5]),
    ]),
    ("cached-sequences", &["dna-64Ki", "dna-1Mi"], "WaveletMatrix", &[
        (LoopLead("rank", QUADRANK), &[0.9]), (BatchLead("rank", QUADRANK), &[1.0]),
    ]),
    ("sequences", &["english", "sources"], "H0Wavelet", &[
        (Bits, &[5.65, 6.75]), (Lead("access", HQWT), &[1.7]), (Lead("rank", HQWT), &[1.7, 2.0]),
        (Lead("select", HQWT), &[2.0]), (BatchLead("rank", HQWT), &[4.0]),
        (BuildLead(HQWT), &[2.0]), (PeakBesidesResult, &[3.0]),
    ]),
    // H0 + 0.35.
    ("low-entropy", &["skewed"], "H0Wavelet", &[(Bits, &[0.51])]),
    ("sequences", &["tokens.u32"], "H0Sequence fast_select", &[
        (Bits, &[12.9]), (Lead("access", HQWT), &[1.0]), (Lead("rank", HQWT), &[1.5]),
        (Lead("select", HQWT), &[2.0]), (BatchLead("rank", HQWT), &[3.0]),
        (BuildLead(HQWT), &[2.0]), (PeakBesidesResult, &[3.0]),
    ]),
    ("sequences", &["tokens.u32"], "PermSequence fast_select", &[
        (Bits, &[28.0]), (Lead("access", GMR), &[2.5]), (Lead("rank", GMR), &[1.5]),
        (Lead("select", GMR), &[1.7]), (BuildLead(GMR), &[2.0]), (PeakBesidesResult, &[3.0]),
    ]),
    ("sequences", &["tokens.u32"], "PermSequence fast_access", &[
        (Bits, &[28.0]), (Lead("access", GMR), &[6.0]), (BuildLead(GMR), &[2.0]), (PeakBesidesResult, &[3.0]),
    ]),
    ("sequences", &["tokens.u32"], "PredSequence", &[
        (Bits, &[60.0]), (Lead("access", HQWT), &[2.0]), (Lead("rank", HQWT), &[2.0]),
        (Lead("select", HQWT), &[2.0]),
    ]),
    ("sequences", &["english", "sources"], "HkText", &[
        (Bits, &[4.0, 4.6]), (Lead("access", RRR_TREE), &[8.0]), (Lead("extract", RRR_TREE), &[20.0]),
    ]),
    ("sequences", &["tokens.u32"], "HkSequence", &[
        (BitsAbove("HkText"), &[12.0]), (Lead("access", "HkText"), &[1.0]),
    ]),
    ("sequences", &["english", "tokens.u32"], "HkSequence", &[(Bits, &[10.5, 20.0])]),
    // 0.95 H0.
    ("sequences", &["english", "sources"], "HkSmallSequence", &[
        (Bits, &[4.43, 5.29]), (Lead("access", RRR_TREE), &[8.0]), (Lead("rank", RRR_TREE), &[1.0]),
        (Lead("select", RRR_TREE), &[1.0]),
    ]),
    ("low-entropy", &["order-2"], "HkSmallSequence", &[(Bits, &[1.3]), (Lead("rank", "WaveletMatrix"), &[0.33])]),
    ("indexes", &["english", "sources", "dna"], "FmIndex Fast", &[
        (Bits, &[6.8, 7.3, 4.0]), (Lead("count", "genedex"), &[1.0]), (Lead("count", PLAIN_CSA), &[2.5]),
        (BatchLead("count", "genedex"), &[2.0]), (BatchLead("locate", "genedex"), &[3.0]),
        (Lead("extract", PLAIN_CSA), &[4.0]), (BuildOver("libsais suffix array"), &[1.4]), (Peak, &[6.5]),
    ]),
    ("indexes", &["dna"], "FmIndex Fast", &[
        (Lead("count", "genedex flat"), &[1.0]), (BatchLead("count", "genedex flat"), &[2.0]),
        (BatchLead("locate", "genedex flat"), &[3.0]), (BatchLead("reads", "genedex flat"), &[2.0]),
    ]),
    ("indexes", &["english", "sources", "dna"], "FmIndex Small", &[
        (Bits, &[3.4, 3.5, 3.5]),
        (Lead("count", RRR_CSA), &[3.0]), (Lead("locate", RRR_CSA), &[3.0]), (Lead("extract", RRR_CSA), &[3.0]),
        (Lead("count", HYBRID_CSA), &[1.5]), (Lead("locate", HYBRID_CSA), &[1.5]), (Lead("extract", HYBRID_CSA), &[1.5]),
        (BuildOver("libsais suffix array"), &[1.4]), (Peak, &[6.5]),
    ]),
    ("indexes", &["english", "sources"], "FmIndex Small", &[(BatchGain("count"), &[1.8, 2.5])]),
    ("indexes", &["tokens.u32"], "FmIndex Fast", &[(Lead("count", TOKEN_CSA), &[2.0]), (BatchGain("count"), &[3.5])]),
    ("indexes", &["tokens.u32"], "FmIndex Small", &[(SizeOver(TOKEN_CSA), &[1.0]), (Lead("count", TOKEN_CSA), &[2.0])]),
    ("indexes", &["prose.u16", "tokens.u32"], "FmIndex Small", &[
        (Bits, &[8.5]), (SizeOver(SADAKANE_CSA), &[1.0]), (Lead("count", SADAKANE_CSA), &[2.0]),
    ]),
    ("bitmaps", &["random"], "PlainBitmap", &[
        (Bits, &[1.05]), (Lead("rank1", RANK9), &[1.0]), (Lead("select1", RANK9), &[1.0]),
        (LoopLead("rank1", BIRANK), &[0.9]),
    ]),
    ("cached-bitmaps", &["random-64Ki", "random-1Mi"], "PlainBitmap", &[(LoopLead("rank1", BIRANK), &[0.9])]),
    ("bitmaps", &["random"], "PlainBitmap fast_rank", &[
        (Bits, &[1.25]), (Lead("rank1", RANK9), &[1.0]), (LoopLead("rank1", RANK9), &[1.0]),
    ]),
    ("cached-bitmaps", &["random-64Ki", "random-1Mi"], "PlainBitmap fast_rank", &[
        (Lead("rank1", RANK9), &[1.0]), (LoopLead("rank1", RANK9), &[1.0]), (LoopLead("rank1", BIRANK), &[1.0]),
    ]),
    ("rrr", &["1%", "5%", "20%", "uneven"], "RrrBitmap", &[
        (SizeOver(RRR), &[1.05]), (Lead("rank1", RRR), &[2.0]), (Lead("select1", RRR), &[2.0]),
    ]),
    // 2.5 + lg(len / ones).
    ("sparse", &["1%", "5%", "20%"], "SparseBitmap", &[
        (Bits, &[9.14, 6.82, 4.82]), (Lead("rank1", SUX), &[1.0]), (Lead("select1", SUX), &[1.0]),
    ]),
    ("keys", &["uniform", "clustered"], "PredSet", &[
        (Bits, &[23.0]), (Lead("predecessor", SUX), &[1.0, 2.0]), (Lead("predecessor", VERS), &[1.5, 2.0]),
    ]),
    ("keys", &["clustered"], "PredSet", &[(Lead("predecessor", "binary search"), &[2.0])]),
    ("hard-keys", &["nested-64", "ragged-64", "geometric-64"], "PredSet", &[
        (SlowerThanOn("predecessor", "uniform-40"), &[3.0]),
    ]),
];

impl Measure {
    fn is_a_lead(self) -> bool {
        matches!(self, Lead(..) | LoopLead(..) | BatchLead(..) | BatchGain(_) | BuildLead(_))
    }

    fn label(self) -> String {
        match self {
            Bits => "bits per item".to_owned(),
            BitsAbove(other) => format!("bits per item above {other}"),
            SizeOver(other) => format!("size over {other}"),
            Lead(query, other) => format!("{query}, speed over {other}"),
            LoopLead(query, other) => format!("{query} in a loop, speed over {other}"),
            BatchLead(query, other) => format!("batched {query}, speed over {other}"),
            BatchGain(query) => format!("batched {query}, speed over its own loop"),
            SlowerThanOn(query, input) => format!("{query}, time over that on `{input}`"),
            BuildLead(other) => format!("build, speed over {other}"),
            BuildOver(other) => format!("build, time over {other}"),
            Peak => "peak".to_owned(),
            PeakBesidesResult => "peak, less the result".to_owned(),
        }
    }

    fn of(self, record: &Record, table: &Results, ours: &Row) -> Option<f64> {
        let row = |name| table.row(name, None);
        let seconds = |row: &Row| Some(row.profile.cost?.seconds);
        let single = |table: &Results, row: &Row, query| {
            table.nanos(row, query, Mode::Chain).or_else(|| table.nanos(row, query, Mode::Loop))
        };
        Some(match self {
            Bits => table.bits(ours),
            BitsAbove(other) => table.bits(ours) - table.bits(row(other)?),
            SizeOver(other) => table.bits(ours) / table.bits(row(other)?),
            Lead(query, other) => single(table, row(other)?, query)? / single(table, ours, query)?,
            LoopLead(query, other) => {
                table.nanos(row(other)?, query, Mode::Loop)?
                    / table.nanos(ours, query, Mode::Loop)?
            }
            BatchLead(query, other) => {
                table.bulk_nanos(row(other)?, query)? / table.bulk_nanos(ours, query)?
            }
            BatchGain(query) => {
                table.nanos(ours, query, Mode::Loop)? / table.nanos(ours, query, Mode::Batch)?
            }
            SlowerThanOn(query, input) => {
                let other = record.table(&table.suite, input)?;
                single(table, ours, query)?
                    / single(other, other.row(&ours.profile.entry.name, None)?, query)?
            }
            BuildLead(other) => seconds(row(other)?)? / seconds(ours)?,
            BuildOver(other) => seconds(ours)? / seconds(row(other)?)?,
            Peak => table.peak(ours)?,
            PeakBesidesResult => {
                table.peak(ours)? - ours.profile.bytes as f64 / table.heading.bytes as f64
            }
        })
    }
}

/// Every target. A miss is bold.
pub(super) fn targets(record: &Record) -> Grid {
    let mut grid = Grid::new(&["structure and data", "measure"], &["target", "measured"]);
    for &(suite, inputs, name, measures) in TARGETS {
        for &(measure, bounds) in measures {
            let figure = |(input, &bound): (&&str, &f64)| {
                let table = record.table(suite, input)?;
                let value = measure.of(record, table, table.row(name, None)?)?;
                let missed = if measure.is_a_lead() { value < bound } else { value > bound };
                Some(stressed(format!("{value:.2}"), missed))
            };
            let figures = inputs
                .iter()
                .zip(bounds.iter().cycle())
                .map(|input| figure(input).unwrap_or("?".into()));
            let bounds: Vec<_> = bounds.iter().map(f64::to_string).collect();
            grid.push([
                format!("{name}, `{}`", inputs.join("` / `")),
                measure.label(),
                format!("{} {}", if measure.is_a_lead() { "≥" } else { "≤" }, bounds.join(" / ")),
                figures.collect::<Vec<_>>().join(" / "),
            ]);
        }
    }
    grid
}

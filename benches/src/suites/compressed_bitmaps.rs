//! `RrrBitmap` and `SparseBitmap` beside their peers, and their other queries beside `PlainBitmap`.

use anyhow::Result;
use sq_bitmap::{Bitmap, Persist, PlainBitmap, RrrBitmap, SparseBitmap};

use crate::harness::{Bench, Contender, Heading, Mode, Tally, measure};
#[cfg(feature = "peers")]
use crate::peers::{sdsl, sux_sparse};
use crate::workloads::{BitmapQueries, Bits, bitmap};

const LEN: usize = 1 << 30;

/// A density, or `None` for [`Bits::uneven`].
const INPUTS: [(&str, Option<f64>); 4] =
    [("1%", Some(0.01)), ("5%", Some(0.05)), ("20%", Some(0.2)), ("uneven", None)];

pub(super) fn rrr(bench: &mut Bench) -> Result<()> {
    each_input(bench, |bench, heading, bits| {
        let mut table = bench.table(heading);
        table.add("RrrBitmap", || bitmap(|| RrrBitmap::from_words(bits.words(), bits.len())));
        #[cfg(feature = "peers")]
        table.add("sdsl rrr_vector<63>", || sdsl::rrr_63(bits));
        table.run(|rng, count| BitmapQueries::draw(bits, rng, count))
    })
}

pub(super) fn sparse(bench: &mut Bench) -> Result<()> {
    each_input(bench, |bench, heading, bits| {
        let ones: Vec<usize> = PlainBitmap::from_words(bits.words(), bits.len())?.ones().collect();
        let (len, bytes) = (ones.len(), size_of_val(&ones[..]));
        let mut table = bench.table(Heading { unit: "one", len, bytes, ..heading });
        table.add("SparseBitmap", || bitmap(|| SparseBitmap::from_ones(&ones, bits.len())));
        #[cfg(feature = "peers")]
        table.add("sux EliasFano", || sux_sparse::elias_fano(&ones, bits.len()));
        table.run(|rng, count| BitmapQueries::draw(bits, rng, count))
    })
}

pub(super) fn others(bench: &mut Bench) -> Result<()> {
    each_input(bench, |bench, heading, bits| {
        let (words, len) = (bits.words(), bits.len());
        let mut table = bench.table(heading);
        table.add("PlainBitmap", || other_queries(|| PlainBitmap::from_padded_words(words, len)));
        table.add("RrrBitmap", || other_queries(|| RrrBitmap::from_padded_words(words, len)));
        table.add("SparseBitmap", || other_queries(|| SparseBitmap::from_padded_words(words, len)));
        table.run(|rng, count| {
            let mut below = |bound| (0..count).map(|_| rng.usize(..bound)).collect();
            OtherQueries {
                access: below(len),
                select0: below((len - bits.count_ones()).max(1)),
                first_one: rng.usize(..bits.count_ones()),
            }
        })
    })
}

fn each_input(
    bench: &mut Bench,
    race: impl Fn(&mut Bench, Heading, &Bits) -> Result<()>,
) -> Result<()> {
    let len = LEN.min(bench.limit());
    for (name, density) in INPUTS {
        if bench.files().is_empty() && bench.wants(name) {
            let bits = density.map_or_else(|| Bits::uneven(len), |p| Bits::random(len, p));
            race(bench, bits.heading(name), &bits)?;
        }
    }
    Ok(())
}

struct OtherQueries {
    access: Vec<usize>,
    select0: Vec<usize>,
    /// Where to start listing as many ones as there are other queries.
    first_one: usize,
}

fn other_queries<B: Bitmap + Persist + 'static>(
    build: impl FnOnce() -> B,
) -> Result<Contender<OtherQueries>> {
    let (bitmap, cost) = measure(build);
    let bytes = bitmap.size_in_bytes();
    Ok(Contender::<OtherQueries>::of(bitmap, bytes, cost)
        .single("access", |q| &q.access, B::access)
        .single("select0", |q| &q.select0, B::select0)
        .timed("ones", Mode::Loop, |bitmap, q| {
            let mut tally = Tally::default();
            bitmap.ones().skip(q.first_one).take(q.access.len()).for_each(|one| tally.push(one));
            tally
        })
        .finish())
}

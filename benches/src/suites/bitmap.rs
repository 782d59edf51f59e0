//! `PlainBitmap` beside the fastest uncompressed bitmaps.

use anyhow::Result;
use sq_bitmap::PlainBitmap;

use crate::harness::Bench;
#[cfg(feature = "peers")]
use crate::peers::{sux, vers};
use crate::workloads::{BitmapQueries, Bits, bitmap};

const LEN: usize = 1 << 31;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    if !bench.files().is_empty() {
        return Ok(());
    }
    let len = LEN.min(bench.limit());
    if bench.wants("random") {
        race(bench, "random", &Bits::random(len, 0.5), &["rank1", "select1"])?;
    }
    if bench.wants("uneven") {
        race(bench, "uneven", &Bits::uneven(len), &["select1"])?;
    }
    Ok(())
}

fn race(bench: &mut Bench, name: &str, bits: &Bits, only: &'static [&str]) -> Result<()> {
    let mut table = bench.table(bits.heading(name));
    table.only(only);
    table.add("PlainBitmap", || bitmap(|| PlainBitmap::from_words(bits.words(), bits.len())));
    #[cfg(feature = "peers")]
    {
        table.add("sux Rank9 + SelectAdapt", || sux::rank9_select_adapt(bits));
        table.add("vers RsVec", || vers::rs_vec(bits));
    }
    table.run(|rng, count| BitmapQueries::draw(bits, rng, count))
}

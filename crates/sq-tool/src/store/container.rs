//! Writing and checking the container of `docs/format.md` piece by piece, since an index may be larger
//! than memory. The bytes are those that `Persist::save` would write.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use sq_core::raw::bytemuck::cast_slice;
use sq_core::raw::{Part, Sink};
use sq_core::{Persist, Symbol};
use sq_fmindex::FmIndex;
use twox_hash::XxHash3_64;

use super::{AnyStored, Catalog, Draft, Stored};
use crate::output::shown_path;

const ALIGNMENT: usize = 64;
/// The header before the checksum of the directory and the two lengths.
const HEADER_START_BYTES: usize = 44;
const CHECKSUM_BYTES: u64 = 8;
/// Small enough to stay in cache between being read, hashed and written.
const PIECE_BYTES: u64 = 1 << 18;

/// Writes the sections of each shard as it comes, and at the end moves them up behind the directory.
pub(crate) struct Writer<T> {
    draft: Draft,
    is_small: bool,
    shards: usize,
    directory: Vec<u64>,
    symbol: PhantomData<T>,
}

impl<T: Symbol> Writer<T> {
    pub(crate) fn new(draft: Draft, is_small: bool) -> Self {
        Self { draft, is_small, shards: 0, directory: Vec::new(), symbol: PhantomData }
    }

    pub(crate) fn shard_count(&self) -> usize {
        self.shards
    }

    /// The catalog is written and freed before `build` needs the memory.
    pub(crate) fn add_shard(
        &mut self,
        catalog: Catalog,
        build: impl FnOnce() -> Result<FmIndex<T>>,
    ) -> Result<()> {
        self.append(catalog)?;
        self.append(build()?)?;
        self.shards += 1;
        Ok(())
    }

    fn append(&mut self, part: impl Part) -> Result<()> {
        let mut listing = Listing { directory: &mut self.directory, sections: Vec::new() };
        part.describe(&mut listing);
        self.draft.write(|mut file| {
            listing.sections.iter().try_for_each(|section| {
                file.write_all(section)?;
                file.write_all(&[0; ALIGNMENT][..section.len().wrapping_neg() % ALIGNMENT])
            })
        })
    }

    /// Puts the index in its place, and returns its size.
    pub(crate) fn finish(self) -> Result<u64> {
        let directory = [&[self.is_small.into(), self.shards as u64], &self.directory[..]].concat();
        let mut front = Stored::<T> { is_small: false, shards: Vec::new() }.to_bytes();
        front.truncate(HEADER_START_BYTES);
        front.extend((XxHash3_64::oneshot(cast_slice(&directory)) as u32).to_le_bytes());
        let front_bytes = (ALIGNMENT + size_of_val(&directory[..])).next_multiple_of(ALIGNMENT);
        let size = self.draft.write(|mut file| {
            let size = front_bytes as u64 + file.stream_position()? + CHECKSUM_BYTES;
            front.extend_from_slice(cast_slice(&[size, directory.len() as u64]));
            front.extend_from_slice(cast_slice(&directory));
            front.resize(front_bytes, 0);
            prepend_and_seal(file, front).map(|()| size)
        })?;
        self.draft.publish(|path| Ok(AnyStored::map(path).map(drop)?))?;
        Ok(size)
    }
}

struct Listing<'a, 'd> {
    directory: &'d mut Vec<u64>,
    sections: Vec<&'a [u8]>,
}

impl<'a> Sink<'a> for Listing<'a, '_> {
    fn scalar(&mut self, value: u64) {
        self.directory.push(value);
    }

    fn section(&mut self, bytes: &'a [u8]) {
        self.directory.push(bytes.len() as u64);
        self.sections.push(bytes);
    }
}

/// Puts `front` before the contents of the file, in place, and the checksum after them.
fn prepend_and_seal(mut file: &File, front: Vec<u8>) -> io::Result<()> {
    let (mut waiting, mut hasher) = (front, XxHash3_64::new());
    file.rewind()?;
    loop {
        let freed = file.take(PIECE_BYTES).read_to_end(&mut waiting)?;
        if freed == 0 {
            hasher.write(&waiting);
            waiting.extend(hasher.finish().to_le_bytes());
            return file.write_all(&waiting);
        }
        file.seek(SeekFrom::Current(-(freed as i64)))?;
        hasher.write(&waiting[..freed]);
        file.write_all(&waiting[..freed])?;
        waiting.drain(..freed);
    }
}

/// Reads the whole file, and returns its size.
pub(crate) fn verify_checksum(path: &Path) -> Result<u64> {
    let read = || {
        let mut file = File::open(path)?;
        let size = file.metadata()?.len();
        let mut body = (&file).take(size.saturating_sub(CHECKSUM_BYTES));
        let (mut piece, mut hasher, mut recorded) = (Vec::new(), XxHash3_64::new(), [0; 8]);
        while body.by_ref().take(PIECE_BYTES).read_to_end(&mut piece)? > 0 {
            hasher.write(&piece);
            piece.clear();
        }
        file.read_exact(&mut recorded)?;
        io::Result::Ok((size, u64::from_le_bytes(recorded), hasher.finish()))
    };
    let name = shown_path(path);
    let (size, recorded, found) = read().with_context(|| format!("cannot read {name}"))?;
    ensure!(
        recorded == found,
        "{name} is damaged: it records the checksum {recorded:#018x}, and its bytes give {found:#018x}"
    );
    Ok(size)
}

#[cfg(test)]
mod tests {
    use sq_fmindex::{Collection, Options};

    use super::*;
    use crate::store::{Kind, Names};

    #[test]
    fn the_bytes_are_those_of_save() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        for lengths in [&[][..], &[0], &[10, 700_000, 3]] {
            let mut writer = Writer::new(Draft::create(&path).unwrap(), true);
            for &len in lengths {
                let mut rng = fastrand::Rng::with_seed(len);
                let text = Collection::from((0..len).map(|_| rng.u8(..)).collect::<Vec<_>>());
                let mut names = Names::default();
                names.push(b"name");
                let catalog = Catalog::new(Kind::Text, &names, &text).unwrap();
                let build = || Ok(FmIndex::build(text, Options::default(), |_| {})?);
                writer.add_shard(catalog, build).unwrap();
            }
            assert_eq!(writer.finish().unwrap(), verify_checksum(&path).unwrap());
            let loaded = Stored::<u8>::load(&path).unwrap();
            assert_eq!((loaded.is_small, loaded.shards.len()), (true, lengths.len()));
            assert!(loaded.to_bytes() == std::fs::read(&path).unwrap());
        }
    }
}

//! Reading, writing and mapping files.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{format, vec::Vec};

use super::header::{HEADER_BYTES, Header};
use super::part::Structure;
use crate::Error;
use crate::memory::{Buffer, BufferMut};

/// Reads a whole file, after its header has shown that it is worth the memory.
pub(crate) fn read<S: Structure>(path: &Path) -> Result<Buffer<u8>, Error> {
    let failed = |error: io::Error| Error::io(path, error);
    let mut file = File::open(path).map_err(failed)?;
    let mut start = Vec::new();
    Read::by_ref(&mut file).take(HEADER_BYTES as u64).read_to_end(&mut start).map_err(failed)?;
    let header = Header::decode::<S>(&start)?;

    let metadata = file.metadata().map_err(failed)?;
    if !metadata.is_file() {
        // A pipe has no length to check the header against, so memory grows only as bytes arrive.
        file.take(header.file_bytes).read_to_end(&mut start).map_err(failed)?;
        return Ok(Buffer::from_slice(&start));
    }
    header.check_length(metadata.len())?;
    let len = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
    let mut bytes = BufferMut::try_zeroed(len.max(HEADER_BYTES))
        .ok_or(Error::out_of_memory("the contents of the file"))?;
    bytes[..HEADER_BYTES].copy_from_slice(&start);
    file.read_exact(&mut bytes[HEADER_BYTES..]).map_err(failed)?;
    Ok(bytes.freeze())
}

/// # Safety
/// Nothing may change or shorten the file while the buffer, or a part of it, lives.
#[cfg(feature = "mmap")]
#[allow(unsafe_code)]
pub(crate) unsafe fn map(path: &Path) -> Result<Buffer<u8>, Error> {
    let failed = |error: io::Error| Error::io(path, error);
    // Asked before opening, which would wait for the writer of a named pipe.
    if !fs::metadata(path).map_err(failed)?.is_file() {
        return Err(failed(io::Error::new(
            io::ErrorKind::InvalidInput,
            "only a regular file can be mapped",
        )));
    }
    let file = File::open(path).map_err(failed)?;
    // SAFETY: the caller promises that the file stays as it is.
    let map = unsafe { memmap2::Mmap::map(&file) }.map_err(failed)?;
    let len = map.len();
    let region = std::sync::Arc::new(crate::memory::Region::File(map));
    Ok(Buffer::within(&region, 0..len).unwrap_or_default())
}

/// Writes a file beside `path` and renames it over `path` once it is whole and on disk.
///
/// On any failure, and if the process is killed, an earlier file at `path` stays as it was. A symbolic
/// link is followed, and an earlier file's permissions carry over. A pipe or a device is written in
/// place, since renaming would destroy it.
pub fn replace_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let fill = |file: &File| {
        let mut output = BufWriter::new(file);
        write(&mut output)?;
        output.flush()
    };
    let replace = || {
        let earlier = fs::metadata(path).ok();
        if earlier.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return fill(&OpenOptions::new().write(true).open(path)?);
        }
        let target = follow_links(path)?;
        let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let (temporary, file) = Temporary::create_in(folder)?;
        if let Some(metadata) = earlier {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(metadata.permissions());
        }
        fill(&file)?;
        file.sync_all()?;
        drop(file);
        temporary.rename(&target)?;
        // Makes the rename durable where folders can be opened; the file is whole either way.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    };
    replace().map_err(|error| Error::io(path, error))
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A path that is removed on drop, unless it was renamed before.
struct Temporary(PathBuf);

impl Temporary {
    /// The name is free afterwards, so it must not be removed: another process may have taken it.
    fn rename(mut self, target: &Path) -> io::Result<()> {
        fs::rename(&self.0, target)?;
        self.0.clear();
        Ok(())
    }

    fn create_in(folder: &Path) -> io::Result<(Self, File)> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        loop {
            let path = folder.join(format!(
                ".sq-{}-{}.tmp",
                std::process::id(),
                NEXT.fetch_add(1, Relaxed)
            ));
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                created => return created.map(|file| (Self(path), file)),
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if !self.0.as_os_str().is_empty() {
            let _ = fs::remove_file(&self.0);
        }
    }
}

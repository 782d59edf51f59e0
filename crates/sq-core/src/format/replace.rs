//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::vec::Vec;
use std::{format, vec};

#[cfg(unix)]
use super::descriptor::Descriptor;
use crate::Error;

/// Writes a file beside `path` and renames it over `path` once it is whole and on disk.
///
/// On any failure, and if the process is killed, an earlier file at `path` stays as it was. A symbolic
/// link is followed. An earlier file's permissions carry over, and its owner and group where the system
/// allows. A pipe, a device or an open descriptor such as `/dev/stdout` is written in place, since its
/// reader would never see a new file.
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
        let chain = follow_links(path)?;
        #[cfg(unix)]
        if let Some(descriptor) = chain.iter().find_map(|link| Descriptor::named_by(link)) {
            return descriptor.write(fill);
        }
        let target = &chain[chain.len() - 1];
        let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
        let (temporary, file) = Temporary::create_in(folder)?;
        if let Some(metadata) = earlier {
            copy_access(&metadata, &file);
        }
        fill(&file)?;
        file.sync_all()?;
        drop(file);
        temporary.rename(target)?;
        // Makes the rename durable where folders can be opened; the file is whole either way.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    };
    replace().map_err(|error| Error::io(path, error))
}

/// Gives `file` the owner, group and permissions of an `earlier` one, as far as the system allows.
pub fn copy_access(earlier: &Metadata, file: &File) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // One at a time: only root may give a file away, but any user may choose among their groups.
        let _ = fchown(file, None, Some(earlier.gid()));
        let _ = fchown(file, Some(earlier.uid()), None);
    }
    // Last, since a change of owner clears some of them. Some file systems have none to set.
    let _ = file.set_permissions(earlier.permissions());
}

/// `path`, and each path that its symbolic links lead to, whether or not a file is at the last one yet.
fn follow_links(path: &Path) -> io::Result<Vec<PathBuf>> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let mut chain = vec![std::path::absolute(path)?];
    for last in 0..=MOST_LINKS {
        let Ok(target) = fs::read_link(&chain[last]) else { return Ok(chain) };
        chain.push(chain[last].with_file_name(target));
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

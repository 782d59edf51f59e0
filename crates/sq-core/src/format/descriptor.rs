//! Paths that name an open file descriptor, such as `/dev/fd/3`.
//!
//! After `program > out.sq` the shell has `out.sq` open, and `/dev/stdout` leads to it. Renaming a new file
//! over it would leave the shell with the old, empty one. Opening it afresh would lose the position, and
//! the appending of `>>`. So the bytes go through a copy of the descriptor itself.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, Write};
use std::os::fd::{BorrowedFd, RawFd};
use std::path::Path;

/// The folders that list this process's descriptors.
const OWN_FOLDERS: [&str; 3] = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];

/// An open descriptor.
pub(super) enum Descriptor<'a> {
    Own(RawFd),
    /// Another process's, as in `/proc/1234/fd/3`. Only its file can be reached.
    Foreign(&'a Path),
}

impl<'a> Descriptor<'a> {
    /// The descriptor of which `path` is the entry, if it is one.
    pub(super) fn named_by(path: &'a Path) -> Option<Self> {
        let number = path.file_name()?.to_str()?.parse().ok().filter(|&number| number >= 0)?;
        let folder = fs::canonicalize(path.parent()?).ok().filter(|_| path.exists())?;
        if OWN_FOLDERS.iter().any(|own| fs::canonicalize(own).is_ok_and(|own| own == folder)) {
            return Some(Self::Own(number));
        }
        (folder.starts_with("/proc") && folder.ends_with("fd")).then_some(Self::Foreign(path))
    }

    /// Has `fill` write to a regular file from the descriptor's position on, and ends the file there.
    pub(super) fn write(self, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
        let mut file = match self {
            Self::Own(number) => duplicate(number)?,
            Self::Foreign(path) => OpenOptions::new().write(true).open(path)?,
        };
        let earlier_len = file.metadata()?.len();
        fill(&file)?;
        let end = file.stream_position()?;
        if end < earlier_len { file.set_len(end) } else { Ok(()) }
    }
}

#[allow(unsafe_code)]
fn duplicate(number: RawFd) -> io::Result<File> {
    if number == 1 {
        // What the program printed before comes first.
        io::stdout().flush()?;
    }
    // SAFETY: the number is not negative, and the system has just listed it as open. It is borrowed for one
    // call, which neither closes nor changes it, and which fails if another thread has closed it since.
    let borrowed = unsafe { BorrowedFd::borrow_raw(number) };
    Ok(borrowed.try_clone_to_owned()?.into())
}

//! Removing documents by their names, numbers and files.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use bstr::{ByteSlice, ByteVec};
use sq_core::Symbol;
use sq_fmindex::Cursors;
use sq_fmindex::raw::Numbering;
use sq_input::raw::{Meter, TextFile};

use super::ledger::List;
use super::revision::State;
use super::target::Target;
use crate::building::Run;
use crate::error::{ChangeError, DocumentError, Result};
use crate::printable::printable;
use crate::stale::plain_path;

/// A longer line of a list is no name. It is cut there, and then not found.
const MOST_NAME_BYTES: usize = 1 << 20;

/// The documents that [`Build::remove`](crate::Build::remove) takes out: all that any of its methods gives.
#[derive(Clone, Debug, Default)]
pub struct Removal {
    names: Vec<Vec<u8>>,
    lists: Vec<PathBuf>,
    numbers: Vec<usize>,
    files: Vec<PathBuf>,
    takes_all: bool,
    nth: Option<NonZeroUsize>,
}

impl Removal {
    /// The document of this name, in any spelling of [`Corpus::document_named`](crate::Corpus::document_named). If there
    /// is none, it is taken for a [`file`](Self::file).
    #[must_use]
    pub fn name(mut self, name: impl AsRef<[u8]>) -> Self {
        self.names.push(name.as_ref().into());
        self
    }

    /// The names on the lines of a file, which may be compressed. `-` is standard input.
    #[must_use]
    pub fn list(mut self, path: impl Into<PathBuf>) -> Self {
        self.lists.push(path.into());
        self
    }

    /// The document of this number, before the change.
    #[must_use]
    pub fn number(mut self, number: usize) -> Self {
        self.numbers.push(number);
        self
    }

    /// All documents from this file, or from the files below this folder. It need not exist any more.
    #[must_use]
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// Whether a name that several documents have means them all. By default it is an error.
    #[must_use]
    pub fn all(self, takes_all: bool) -> Self {
        Self { takes_all, ..self }
    }

    /// Which of several documents of one name is meant, from 1.
    #[must_use]
    pub fn nth(self, nth: impl Into<Option<NonZeroUsize>>) -> Self {
        Self { nth: nth.into(), ..self }
    }

    fn all_names(&self, run: Run<'_, '_>) -> Result<Vec<Vec<u8>>> {
        let mut names = self.names.clone();
        let warn = |warning| run.reporter.warn(warning);
        let mut line = Vec::new();
        for path in &self.lists {
            let mut file = TextFile::open(path, Meter::default(), &warn)?;
            loop {
                file.read_line(&mut line, MOST_NAME_BYTES)?;
                // DOS ends a file with Ctrl-Z.
                if !matches!(line.trim_ascii(), b"" | b"\x1a") {
                    names.push(line.trim_end_with(|it| matches!(it, '\r' | '\n')).into());
                }
                if line.is_empty() || line.len() > MOST_NAME_BYTES {
                    break;
                }
            }
        }
        Ok(names)
    }
}

impl<T: Symbol> Target<'_, T> {
    pub(super) fn remove(&mut self, run: Run<'_, '_>, removal: &Removal) -> Result<()> {
        let mut numbers = removal.numbers.clone();
        let mut paths = removal.files.clone();
        for mut name in removal.all_names(run)? {
            let mut all = self.corpus.all_named(&name);
            // A name may end in a space, but more often that is left over from editing a list.
            if all.is_empty() && name.trim_ascii() != name {
                let trimmed = name.trim_ascii().to_vec();
                all = self.corpus.all_named(&trimmed);
                if !all.is_empty() {
                    name = trimmed;
                }
            }
            match (all, removal.nth) {
                (all, _) if all.is_empty() => paths.push(name.into_path_buf_lossy()),
                (_, Some(nth)) => {
                    numbers.push(self.corpus.document_named(&name, Some(nth))?.number())
                }
                (all, None) if all.len() == 1 || removal.takes_all => numbers.extend(all),
                (all, None) => {
                    return Err(ChangeError::Ambiguous {
                        name: printable(&name).into(),
                        count: all.len(),
                    }
                    .into());
                }
            }
        }
        let had_documents =
            Vec::from_iter(self.parts.iter().map(|part| part.files_with_documents()));
        self.remove_numbers(&numbers)?;
        match self.remove_paths(&paths, &had_documents) {
            Some(place) if place < removal.files.len() => {
                return Err(ChangeError::NoSuchFile { path: paths.swap_remove(place) }.into());
            }
            Some(place) => {
                return Err(DocumentError::NotFound {
                    name: printable(&Vec::from_path_lossy(&paths[place])).into(),
                }
                .into());
            }
            None => {}
        }
        // A file that was given by itself and has lost all its documents is no longer watched.
        for (part, had) in
            self.parts.iter_mut().zip(had_documents).filter(|it| it.0.state == State::Changed)
        {
            let has = part.files_with_documents();
            for List { paths, files, .. } in &mut part.ledger.lists {
                let emptied = HashSet::<&[u8]>::from_iter(
                    files.iter().filter(|it| had[it.id] && !has[it.id]).map(|it| &it.name[..]),
                );
                paths.retain(|path| !emptied.contains(&*Vec::from_path_lossy(path)));
            }
            part.ledger.forget_unreachable(&has);
        }
        Ok(())
    }

    fn remove_numbers(&mut self, numbers: &[usize]) -> Result<()> {
        // A corpus numbers the text of all parts before their records.
        let mut slots = Vec::from_iter(
            self.parts
                .iter_mut()
                .enumerate()
                .flat_map(|(place, part)| part.slots.iter_mut().map(move |slot| (place, slot))),
        );
        slots.sort_by_key(|(_, slot)| slot.shard.catalog.kind);
        let numbering =
            Numbering::from_iter(slots.iter().map(|(_, slot)| slot.shard.index.document_count()));
        let mut by_slot = vec![Vec::new(); slots.len()];
        for &number in numbers {
            let missing =
                || DocumentError::NoSuchNumber { number, count: numbering.document_count() };
            let (slot, within) = numbering.shard_of(number).ok_or_else(missing)?;
            by_slot[slot].push(slots[slot].1.shard.index.stored(within));
        }
        let mut touched = Vec::new();
        for ((place, slot), documents) in
            slots.into_iter().zip(by_slot).filter(|it| !it.1.is_empty())
        {
            self.changed.removed += slot.remove(documents.into_iter());
            touched.push(place);
        }
        touched.into_iter().for_each(|place| self.parts[place].state = State::Changed);
        Ok(())
    }

    /// Removes the documents and the roots at or below each path. Gives the place of the first path that has neither.
    fn remove_paths(&mut self, paths: &[PathBuf], had_documents: &[Vec<bool>]) -> Option<usize> {
        let mut is_found = vec![false; paths.len()];
        // A path means what it does from the current folder, or failing that what it did for the build.
        for is_from_here in [true, false] {
            let here = if is_from_here {
                std::env::current_dir().unwrap_or_default()
            } else {
                PathBuf::new()
            };
            let mut wanted: HashMap<PathBuf, Vec<usize>> = HashMap::new();
            for (place, path) in paths.iter().enumerate().filter(|&(place, _)| !is_found[place]) {
                wanted
                    .entry(plain_path(&here, path))
                    .or_default()
                    .extend((!path.as_os_str().is_empty()).then_some(place));
            }
            wanted.retain(|path, places| !places.is_empty() && !path.as_os_str().is_empty());
            if wanted.is_empty() {
                continue;
            }
            let mut is_wanted = |path: PathBuf| {
                let places = path.ancestors().filter_map(|above| wanted.get(above)).flatten();
                places.inspect(|&&place| is_found[place] = true).count() > 0
            };
            for (part, had) in self.parts.iter_mut().zip(had_documents) {
                let mut marks = part.ledger.no_marks();
                let mut has_lost_root = false;
                for List { origin, paths, files } in &mut part.ledger.lists {
                    let base = if is_from_here { &origin.base } else { Path::new("") };
                    for file in files
                        .iter()
                        .filter(|file| had[file.id] && (file.stamp.is_some() || !is_from_here))
                    {
                        marks[file.id] = is_wanted(file.path_from(base));
                    }
                    has_lost_root |=
                        paths.extract_if(.., |path| is_wanted(plain_path(base, path))).count() > 0;
                }
                if has_lost_root || marks.contains(&true) {
                    self.changed.removed += part.remove_documents_of(&marks);
                    part.state = State::Changed;
                }
            }
        }
        is_found.iter().position(|&is_found| !is_found)
    }
}

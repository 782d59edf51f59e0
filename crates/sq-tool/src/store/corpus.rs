//! Several index files as one.

use std::collections::HashSet;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::ValueHint;
use sq_core::Symbol;
use sq_fmindex::{FmIndex, ShardedIndex};

use super::{AnyStored, Catalog, Kind, Shard};
use crate::output::shown_path;

/// The indexes of a query.
#[derive(clap::Args)]
pub(crate) struct Indexes {
    /// An index, or a folder, which stands for all the *.sqx files in it
    index: PathBuf,

    /// Search this index or folder too; may be repeated
    #[arg(long, value_name = "INDEX", value_hint = ValueHint::AnyPath)]
    also: Vec<PathBuf>,
}

/// The documents of all indexes, in one group for each kind that occurs.
pub(crate) struct Corpus<T> {
    pub(crate) groups: Vec<Group<T>>,
}

pub(crate) struct Group<T> {
    pub(crate) kind: Kind,
    pub(crate) index: ShardedIndex<T>,
    catalogs: Vec<Catalog>,
}

pub(crate) enum AnyCorpus {
    U8(Corpus<u8>),
    U16(Corpus<u16>),
    U32(Corpus<u32>),
}

impl Indexes {
    pub(crate) fn open(&self) -> Result<AnyCorpus> {
        let paths = index_files([&self.index].into_iter().chain(&self.also))?;
        let mut all = AnyStored::open(&paths[0])?;
        for path in &paths[1..] {
            match (&mut all, AnyStored::open(path)?) {
                (AnyStored::U8(all), AnyStored::U8(more)) => all.shards.extend(more.shards),
                (AnyStored::U16(all), AnyStored::U16(more)) => all.shards.extend(more.shards),
                (AnyStored::U32(all), AnyStored::U32(more)) => all.shards.extend(more.shards),
                _ => bail!(
                    "{} and {} cannot be searched together: their symbols differ in width",
                    shown_path(&paths[0]),
                    shown_path(path)
                ),
            }
        }
        Ok(match all {
            AnyStored::U8(all) => AnyCorpus::U8(Corpus::new(all.shards)),
            AnyStored::U16(all) => AnyCorpus::U16(Corpus::new(all.shards)),
            AnyStored::U32(all) => AnyCorpus::U32(Corpus::new(all.shards)),
        })
    }
}

/// Replaces each folder by its indexes, in the order of their names. An index named twice counts once.
pub(crate) fn index_files<'a>(
    paths: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let list =
            || fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>();
        let mut inside = list().with_context(|| format!("cannot read {}", shown_path(path)))?;
        inside.retain(|file| file.extension().is_some_and(|extension| extension == "sqx"));
        ensure!(!inside.is_empty(), "{} is a folder with no *.sqx index in it", shown_path(path));
        inside.sort();
        files.extend(inside);
    }
    if files.len() > 1 {
        let mut seen = HashSet::new();
        files.retain(|file| fs::canonicalize(file).map_or(true, |file| seen.insert(file)));
    }
    Ok(files)
}

impl<T: Symbol> Corpus<T> {
    fn new(mut shards: Vec<Shard<T>>) -> Self {
        let group = |kind| {
            let shards = shards.extract_if(.., |shard| shard.catalog.kind == kind);
            let (catalogs, indexes): (Vec<_>, _) = shards.map(|s| (s.catalog, s.index)).unzip();
            (!catalogs.is_empty()).then(|| Group {
                kind,
                index: ShardedIndex::new(indexes),
                catalogs,
            })
        };
        Self { groups: Kind::ALL.into_iter().filter_map(group).collect() }
    }

    pub(crate) fn has(&self, kind: Kind) -> bool {
        self.groups.iter().any(|group| group.kind == kind)
    }

    pub(crate) fn shards(&self) -> impl Iterator<Item = (&Catalog, &FmIndex<T>)> {
        self.groups.iter().flat_map(Group::shards)
    }
}

impl<T: Symbol> Group<T> {
    pub(crate) fn shards(&self) -> impl Iterator<Item = (&Catalog, &FmIndex<T>)> {
        self.catalogs.iter().zip(self.index.shards())
    }

    pub(crate) fn name(&self, document: usize) -> &[u8] {
        let (shard, document) = self.index.shard_of(document).expect("a hit is in a document");
        self.catalogs[shard].name(document)
    }
}

//! A mapped file, and what the system is told about how it will be read.
//!
//! When a query touches a page that is not in memory, the system reads it from the disk, and by default a
//! megabyte or so around it. That is a waste for a few queries on an index, which touch pages all over the file.
//! It is a gain for many, which will touch every page in the end.
//!
//! Nobody knows how many will come. So an index starts with *random access*, which reads single pages, and counts
//! its steps. Once those may have cost a fraction of reading the whole file, it lets the system *read ahead*. If
//! the mapped indexes do not fit in memory, reading ahead would only push out what is needed, and it never does.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::Mmap;

/// A file has one step of random access for so many of its bytes, and at least so many steps.
const BYTES_PER_STEP: usize = 1 << 20;
const FEWEST_STEPS: usize = 256;

/// The bytes of all indexes that are mapped.
static INDEX_BYTES: AtomicUsize = AtomicUsize::new(0);
static CACHE_SIZE: OnceLock<fn() -> usize> = OnceLock::new();

/// Names a function that tells how many bytes of files the system can keep in memory for this process. Without
/// one, all are taken to fit. Only the first call counts.
pub fn set_cache_size(bytes: fn() -> usize) {
    CACHE_SIZE.get_or_init(|| bytes);
}

pub(crate) struct Mapping {
    pub(crate) map: Mmap,
    is_index: AtomicBool,
    is_random: AtomicBool,
    /// Before it decides whether to read ahead; 0 once it has.
    steps_left: AtomicUsize,
}

impl Mapping {
    /// With random access, so that opening reads only the directory.
    pub(crate) fn new(map: Mmap) -> Self {
        #[cfg(unix)]
        let _ = map.advise(memmap2::Advice::Random);
        let steps_left = FEWEST_STEPS.max(map.len() / BYTES_PER_STEP).into();
        Self { map, is_index: false.into(), is_random: true.into(), steps_left }
    }

    /// Says that the file holds something that counts its steps.
    pub(crate) fn mark_as_index(&self) {
        if !self.is_index.swap(true, Relaxed) {
            INDEX_BYTES.fetch_add(self.map.len(), Relaxed);
        }
    }

    /// Ends the opening. Any other structure than an index is read as the system sees fit.
    pub(crate) fn opened(&self) {
        if !self.is_index.load(Relaxed) {
            self.read_ahead();
        }
    }

    pub(crate) fn is_random(&self) -> bool {
        self.is_random.load(Relaxed)
    }

    #[inline]
    pub(crate) fn spend(&self, steps: usize) {
        if self.steps_left.load(Relaxed) > 0 {
            self.count_down(steps);
        }
    }

    #[cold]
    fn count_down(&self, steps: usize) {
        let before = self.steps_left.update(Relaxed, Relaxed, |left| left.saturating_sub(steps));
        let fits = || CACHE_SIZE.get().is_none_or(|bytes| INDEX_BYTES.load(Relaxed) <= bytes());
        if (1..=steps).contains(&before) && fits() {
            self.read_ahead();
        }
    }

    pub(crate) fn read_ahead(&self) {
        self.steps_left.store(0, Relaxed);
        if self.is_random.swap(false, Relaxed) {
            #[cfg(unix)]
            let _ = self.map.advise(memmap2::Advice::Normal);
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if *self.is_index.get_mut() {
            INDEX_BYTES.fetch_sub(self.map.len(), Relaxed);
        }
    }
}

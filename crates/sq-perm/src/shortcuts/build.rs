//! Walks every cycle once, and marks it.

use alloc::{vec, vec::Vec};

use sq_bitmap::PlainBitmap;
use sq_bitmap::raw::PackedBuilder;
use sq_core::Symbol;

use super::Shortcuts;
use super::stretches::Stretches;

/// A shorter block stays in cache, where one walk at a time is faster.
const SHORTEST_INTERLEAVED: usize = 1 << 18;

/// Collects [`Shortcuts`] block by block.
pub(crate) struct ShortcutsBuilder {
    step: usize,
    width: u32,
    done: usize,
    marks: Vec<u64>,
    links: PackedBuilder,
    link_count: usize,
    /// Scratch space, kept between blocks since those may be tiny: a bit per item, and the marks of a cycle.
    visited: Vec<u64>,
    marked: Vec<usize>,
}

impl ShortcutsBuilder {
    pub(crate) fn new(len: usize, width: u32, step: usize) -> Self {
        let links = PackedBuilder::zeroed(len / step, width);
        let marks = vec![0; len.div_ceil(64)];
        Self {
            step,
            width,
            done: 0,
            marks,
            links,
            link_count: 0,
            visited: Vec::new(),
            marked: Vec::new(),
        }
    }

    /// Adds the next block, given as offsets in it. Uses `images` as scratch space.
    pub(crate) fn add_block<C: Symbol>(&mut self, images: &mut [C]) {
        self.visited.clear();
        self.visited.resize(images.len().div_ceil(64), 0);
        if images.len() >= SHORTEST_INTERLEAVED {
            let mut stretches = Stretches::walk(images);
            for first in stretches.starts() {
                self.mark_cycle(stretches.take_cycle(first));
                self.link_marks(images);
            }
        }
        for first in 0..images.len() {
            if self.visited[first / 64] >> (first % 64) & 1 == 0 {
                let next =
                    |&at: &usize| Some(images[at].to_u64() as usize).filter(|&next| next != first);
                self.mark_cycle(core::iter::successors(Some(first), next));
                self.link_marks(images);
            }
        }
        for (image, x) in images.iter().zip(self.done..) {
            if self.marks[x / 64] >> (x % 64) & 1 == 1 {
                self.links.set(self.link_count, image.to_u64());
                self.link_count += 1;
            }
        }
        self.done += images.len();
    }

    /// Visits the items of one cycle in order, and keeps every `step`-th in `marked`.
    #[inline]
    fn mark_cycle(&mut self, items: impl Iterator<Item = usize>) {
        let mut until_mark = self.step;
        self.marked.clear();
        items.for_each(|item| {
            self.visited[item / 64] |= 1 << (item % 64);
            until_mark -= 1;
            if until_mark == 0 {
                self.marked.push(item);
                until_mark = self.step;
            }
        });
    }

    /// Overwrites the image of each item of `marked` with its link. A lone mark would link to itself,
    /// and is dropped.
    #[inline]
    fn link_marks<C: Symbol>(&mut self, images: &mut [C]) {
        let [_, .., mut previous] = self.marked[..] else { return };
        for &mark in &self.marked {
            self.marks[(self.done + mark) / 64] |= 1 << ((self.done + mark) % 64);
            images[mark] = C::truncate(core::mem::replace(&mut previous, mark) as u64);
        }
    }

    pub(crate) fn finish(self) -> Shortcuts {
        let links = PackedBuilder::collect(
            self.width,
            (0..self.link_count).map(|link| self.links.get(link)),
        );
        Shortcuts {
            step: self.step,
            marks: PlainBitmap::from_padded_words(&self.marks, self.done),
            links,
        }
    }
}

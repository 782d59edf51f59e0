//! What counts as a hit.

use super::band::{Band, FewEdits};
use crate::classes::SymbolClasses;
use crate::strand::Strand;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Criteria {
    pub(super) most_errors: usize,
    pub(super) allows_edits: bool,
    pub(super) classes: SymbolClasses,
    pub(super) both_strands: bool,
    pub(super) only_best: bool,
}

/// The narrowest band that serves.
pub(super) enum Width {
    Mismatches,
    FewEdits,
    ManyEdits,
}

impl Criteria {
    pub(super) fn strands(&self) -> &'static [Strand] {
        Strand::searched(self.both_strands)
    }

    pub(super) fn width(&self, errors: usize) -> Width {
        match errors {
            _ if errors == 0 || !self.allows_edits => Width::Mismatches,
            _ if errors <= FewEdits::RADIUS as usize => Width::FewEdits,
            _ => Width::ManyEdits,
        }
    }
}

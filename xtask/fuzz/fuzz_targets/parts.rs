//! A specimen, a choice of level and arguments, and edits to the specimen's numbers and sections. The
//! container stays whole, so nearly every input reaches the structure's own checks. It needs no seeds.
#![no_main]

use std::sync::LazyLock;

use sq_specimens::{Instance, Specimen};

/// Copying a larger file for each input would take most of the time.
const LARGEST_FILE: usize = 700_000;

static SOUND: LazyLock<Vec<(Specimen, Box<dyn Instance>)>> = LazyLock::new(|| {
    let built = sq_specimens::all().into_iter().map(|specimen| {
        let sound = specimen.sound();
        (specimen, sound)
    });
    built.filter(|(_, sound)| sound.space_report().bytes() <= LARGEST_FILE).collect()
});

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&SOUND), |data: &[u8]| {
    if let [which, choice, edits @ ..] = data
        && !edits.is_empty()
    {
        let (specimen, sound) = &SOUND[usize::from(*which) % SOUND.len()];
        sq_fuzz::open_and_query(specimen, &sound.damaged(edits), *choice);
    }
});

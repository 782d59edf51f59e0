//! Any bytes as a file of the type that they name. Golden files are its seeds.
#![no_main]

use std::sync::LazyLock;

use sq_specimens::Specimen;

static SPECIMENS: LazyLock<Vec<Specimen>> = LazyLock::new(sq_specimens::small);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut file = data.to_vec();
    // Otherwise no input that was made longer or shorter would get past the header.
    if let Some(length) = file.get_mut(48..56) {
        length.copy_from_slice(&(data.len() as u64).to_le_bytes());
    }
    let is_named = |specimen: &&Specimen| {
        let (tag, bits) = specimen.kind();
        data.get(40) == Some(&(bits as u8)) && data[16..].starts_with(tag.as_bytes())
    };
    let specimen = SPECIMENS.iter().find(is_named).unwrap_or(&SPECIMENS[0]);
    sq_fuzz::open_and_query(specimen, &file, data.last().copied().unwrap_or(0));
});

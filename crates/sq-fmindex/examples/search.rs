//! Indexes files, and shows where a string occurs in them, from the index alone.
//!
//! ```text
//! cargo run --release --example search -- 'fn main' src/*.rs examples/*.rs
//! ```

use std::error::Error;

use sq_fmindex::{Collection, FmIndex, Options, Persist};

const SHOWN: usize = 20;
const CONTEXT: usize = 30;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let pattern = arguments.next().ok_or("usage: search PATTERN FILE...")?;
    let paths: Vec<String> = arguments.collect();

    let mut documents = Collection::new();
    for path in &paths {
        documents.push(&std::fs::read(path).map_err(|error| format!("{path}: {error}"))?);
    }
    let index = FmIndex::build(documents, Options::default(), |_| {})?;
    println!("{} bytes of text, {} of index", index.len(), index.size_in_bytes());

    let hits = index.locate(pattern.as_bytes());
    println!("{} occurrences", hits.len());
    let mut hits: Vec<_> = hits.take(SHOWN).collect();
    hits.sort_unstable();
    for hit in hits {
        let len = index.document_len(hit.document).unwrap_or(0);
        let around =
            hit.offset.saturating_sub(CONTEXT)..len.min(hit.offset + pattern.len() + CONTEXT);
        let text = index.extract(hit.document, around).unwrap_or_default();
        println!("{}:{}: {:?}", paths[hit.document], hit.offset, String::from_utf8_lossy(&text));
    }
    Ok(())
}

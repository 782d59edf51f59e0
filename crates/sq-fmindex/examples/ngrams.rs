//! Counts the n-grams of a phrase in a file of words, and lists the words that follow it.
//!
//! ```text
//! cargo run --release --example ngrams -- ../../LICENSE-APACHE 'terms and conditions'
//! ```

use std::cmp::Reverse;
use std::collections::HashMap;
use std::error::Error;

use sq_fmindex::CountIndex;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, phrase] = &arguments[..] else { return Err("usage: ngrams FILE PHRASE".into()) };
    let bytes = std::fs::read(path).map_err(|error| format!("{path}: {error}"))?;
    let text = String::from_utf8_lossy(&bytes);

    // A cursor grows to the left, so the index holds the words backwards.
    let (mut ids, mut words, mut tokens) = (HashMap::new(), Vec::new(), Vec::new());
    for word in text.split_whitespace().rev() {
        tokens.push(*ids.entry(word).or_insert_with(|| {
            words.push(word);
            words.len() as u32 - 1
        }));
    }
    let index = CountIndex::new(&tokens)?;

    let (mut cursor, mut ngram) = (index.cursor(), Vec::new());
    for word in phrase.split_whitespace() {
        cursor = cursor.extend_left(ids.get(word).copied().unwrap_or(u32::MAX));
        ngram.push(word);
        println!("{:8}  {}", cursor.count(), ngram.join(" "));
    }
    let mut next = cursor.preceding();
    next.sort_by_key(|&(_, count)| Reverse(count));
    for (token, count) in next.into_iter().take(10) {
        println!("{count:8}  {} {}", ngram.join(" "), words[token as usize]);
    }
    Ok(())
}

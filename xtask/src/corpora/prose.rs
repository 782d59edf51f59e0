//! A corpus of many documents: `prose.jsonl`, and its tokens `prose.u16`.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use walkdir::WalkDir;

use crate::recipes::gunzip;

/// Each package, the folder of its manual, and how the names of the pages end.
const MANUALS: [(&str, &str, &str); 3] = [
    ("linux-doc-6.1", "usr/share/doc/linux-doc-6.1/Documentation", ".rst.gz"),
    ("python3.11-doc", "usr/share/doc/python3.11/html/_sources", ".txt"),
    ("perl-doc", "usr/share/perl", ".pod"),
];

/// The dictionaries are cut into documents of about the length of a manual's page.
const GLOSSES_PER_DOCUMENT: usize = 100;
const GCIDE_BYTES_PER_DOCUMENT: usize = 8000;

/// Texts of up to this many bytes are mostly redirections, and are left out.
const LONGEST_STUB: usize = 200;

/// GPT-2's token for the end of a text.
const END_OF_TEXT: u32 = 50_256;

/// The pages of the manuals, WordNet's glosses and the dictionary `gcide`. `unpack` gives a package's folder.
pub(crate) fn json_lines(
    unpack: impl Fn(&str) -> Result<PathBuf>,
    gcide: &[u8],
) -> Result<Vec<u8>> {
    let mut lines = String::new();
    let mut add = |id: &str, text: &[u8]| {
        if text.len() > LONGEST_STUB {
            lines += &json_line(id, text);
        }
    };
    for (package, folder, ending) in MANUALS {
        let root = unpack(package)?;
        for path in files(&root.join(folder), |name| name.ends_with(ending))? {
            let text = if ending.ends_with(".gz") { gunzip(&path)? } else { fs::read(&path)? };
            add(&path.strip_prefix(&root)?.to_string_lossy(), &text);
        }
    }
    let wordnet = unpack("wordnet-base")?.join("usr/share/wordnet");
    for path in files(&wordnet, |name| name.starts_with("data."))? {
        let (name, data) = (path.strip_prefix(&wordnet)?.display(), fs::read_to_string(&path)?);
        let entries = data.split_inclusive('\n').filter_map(|line| line.split_once("| "));
        let glosses: Vec<&str> = entries.map(|(_, gloss)| gloss).collect();
        for (number, glosses) in glosses.chunks(GLOSSES_PER_DOCUMENT).enumerate() {
            add(&format!("{name}#{}", number * GLOSSES_PER_DOCUMENT), glosses.concat().as_bytes());
        }
    }
    for (number, text) in gcide.chunks(GCIDE_BYTES_PER_DOCUMENT).enumerate() {
        add(&format!("gcide#{}", number * GCIDE_BYTES_PER_DOCUMENT), text);
    }
    Ok(lines.into_bytes())
}

/// The tokens of each text of `json_lines`, with [`END_OF_TEXT`] after it.
pub(crate) fn gpt2_tokens(json_lines: &[u8]) -> Result<Vec<u8>> {
    // `r50k_base` is GPT-2's vocabulary.
    let (tokenizer, mut bytes) = (tiktoken_rs::r50k_base()?, Vec::new());
    for line in str::from_utf8(json_lines)?.lines() {
        let document: Value = serde_json::from_str(line)?;
        let text = document["text"].as_str().context("a line has no text")?;
        for id in tokenizer.encode_with_special_tokens(text).into_iter().chain([END_OF_TEXT]) {
            bytes.extend(u16::try_from(id)?.to_le_bytes());
        }
    }
    Ok(bytes)
}

/// The files beneath `folder` whose names are `wanted`, in the order of their paths.
fn files(folder: &Path, wanted: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let entry = entry?;
        if wanted(&entry.file_name().to_string_lossy()) {
            paths.push(entry.into_path());
        }
    }
    ensure!(!paths.is_empty(), "{} has none of the expected files", folder.display());
    Ok(paths)
}

/// One document, in ASCII alone, as Python's `json.dumps` writes it and as most published corpora are.
fn json_line(id: &str, text: &[u8]) -> String {
    let (id, text) = (Value::from(id), Value::from(String::from_utf8_lossy(text)));
    let mut line = String::new();
    for unit in format!("{{\"id\": {id}, \"text\": {text}}}\n").encode_utf16() {
        match unit {
            0..0x7f => line.push(char::from(unit as u8)),
            _ => write!(line, "\\u{unit:04x}").expect("a string takes any text"),
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_ascii_and_bad_bytes_are_replaced() {
        let line = json_line("a\"", b"\n\x7f\xc3\xa9\xf0\x9f\x98\x80\xff");
        assert_eq!(line.trim_end(), r#"{"id": "a\"", "text": "\n\u007f\u00e9\ud83d\ude00\ufffd"}"#);
    }

    #[test]
    fn each_text_gives_its_tokens_and_an_end() {
        let lines = json_line("a", b"Hello world") + &json_line("b", b"!");
        let ids = [15_496_u16, 995, 50_256, 0, 50_256].map(u16::to_le_bytes).concat();
        assert_eq!(gpt2_tokens(lines.as_bytes()).unwrap(), ids);
    }
}

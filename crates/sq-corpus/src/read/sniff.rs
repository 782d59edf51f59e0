//! Telling from its name and first bytes what a file holds.

use super::residues::is_residue;
use super::source::Source;

const RECORD_EXTENSIONS: [&str; 11] =
    ["fa", "fasta", "fna", "faa", "ffn", "frn", "fas", "fsa", "mfa", "fq", "fastq"];

/// So few letters after `> ` and a quotation are more likely an answer, such as `LGTM`, than a sequence.
const LONGEST_REPLY: usize = 20;

/// Signatures of files that are seldom meant to be indexed as they are.
const CONTAINERS: [(&[u8], &str); 5] = [
    (b"\x1f\x8b\x08", "gzip"),
    (b"\xfd7zXZ\0", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
    (b"\x93NUMPY", "NumPy"),
];

pub(crate) fn container(head: &[u8]) -> Option<&'static str> {
    // Its signature has the block size in the middle.
    if head.starts_with(b"BZh") && head.get(4..10) == Some(b"1AY&SY") {
        return Some("bzip2");
    }
    CONTAINERS.iter().find(|(signature, _)| head.starts_with(signature)).map(|(_, name)| *name)
}

pub(crate) fn has_record_name(source: &Source<'_>) -> bool {
    let name = source.name.to_ascii_lowercase();
    let name = name.trim_end_matches(".gz").trim_end_matches(".bgz");
    name.rsplit_once('.').is_some_and(|(_, extension)| RECORD_EXTENSIONS.contains(&extension))
}

/// The lines that are neither blank nor comments before the first record, trimmed.
fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = head.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty()).skip_while(|line| line[0] == b';')
}

/// `>` or `@`, if the first record starts so.
pub(crate) fn record_marker(head: &[u8]) -> Option<u8> {
    lines(head).next().map(|line| line[0]).filter(|marker| b">@".contains(marker))
}

/// The letters that show a file to hold records, if its name does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// Nucleotides, in either case.
    Nucleotides,
    /// Those, or any residues in capitals.
    Residues,
}

impl Evidence {
    fn is_in(self, letters: &[u8]) -> bool {
        let unspaced = || letters.iter().copied().filter(|letter| !letter.is_ascii_whitespace());
        let bases = unspaced().filter(|letter| b"ACGTUNacgtun-".contains(letter)).count();
        let is_capital =
            |letter: &u8| !letter.is_ascii_lowercase() && !letter.is_ascii_whitespace();
        unspaced().all(is_residue)
            && letters.iter().any(u8::is_ascii_alphabetic)
            && (10 * bases >= 8 * unspaced().count()
                || self == Self::Residues && letters.iter().all(is_capital))
    }
}

/// Whether it is FASTA or FASTQ. Without a telling name, the marker is not enough: a quotation starts
/// with `>` too, and a script with `@`.
pub(crate) fn holds_records(source: &Source<'_>, evidence: Evidence) -> bool {
    let Some(marker) = record_marker(source.head()) else { return false };
    if has_record_name(source) {
        return true;
    }
    let lines: Vec<&[u8]> = lines(source.head()).collect();
    if marker == b'>' {
        let body = lines.iter().filter(|line| !b">;".contains(&line[0]));
        let letters: Vec<u8> = body.flat_map(|line| line.iter().copied()).collect();
        let is_reply = lines[0].starts_with(b"> ") && letters.len() <= LONGEST_REPLY;
        return !is_reply && evidence.is_in(&letters);
    }
    let mut reads = &lines[..];
    // An empty read is its header and a `+`.
    while let [[b'@', ..], [b'+', ..], rest @ ..] = reads {
        reads = rest;
    }
    match reads {
        [[b'@', header @ ..], bases, [b'+', again @ ..], ..] => {
            header.starts_with(again)
                && (bases.iter().copied().all(is_residue) || evidence.is_in(bases))
        }
        [[b'@', ..], bases] => !source.is_short() && evidence.is_in(bases),
        _ => false,
    }
}

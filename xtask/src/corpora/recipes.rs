//! The bytes of each corpus, from the folder of its package.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result};
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;

const SOURCE_BYTES: usize = 200 << 20;

const GENOMES: &str = "usr/share/doc/smalt/test/data";

pub(crate) fn chromosome(package: &Path) -> Result<Vec<u8>> {
    gunzip(&package.join(GENOMES).join("hs37chrXtrunc.fa.gz"))
}

pub(crate) fn dna(package: &Path) -> Result<Vec<u8>> {
    let mut bases = residues(&chromosome(package)?);
    bases.extend(residues(&gunzip(&package.join(GENOMES).join("contigs.fa.gz"))?));
    bases.retain(|base| b"ACGT".contains(base));
    Ok(bases)
}

pub(crate) fn bacterium(package: &Path) -> Result<Vec<u8>> {
    gunzip(&package.join("usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz"))
}

pub(crate) fn proteins(package: &Path) -> Result<Vec<u8>> {
    Ok(residues(&gunzip(&package.join("usr/share/doc/mmseqs2/example-data/DB.fasta.gz"))?))
}

pub(crate) fn english(package: &Path) -> Result<Vec<u8>> {
    gunzip(&package.join("usr/share/dictd/gcide.dict.dz"))
}

/// In the order of the archive.
pub(crate) fn sources(package: &Path) -> Result<Vec<u8>> {
    let xz = open(&package.join("usr/src/linux-source-6.1.tar.xz"))?;
    let mut text = Vec::new();
    for entry in tar::Archive::new(XzReader::new(xz, true)).entries()? {
        let mut entry = entry?;
        if entry.header().entry_type().is_file() && entry.path_bytes().ends_with(b".c") {
            entry.read_to_end(&mut text)?;
        }
        if text.len() >= SOURCE_BYTES {
            break;
        }
    }
    text.truncate(SOURCE_BYTES);
    Ok(text)
}

/// A token is a run of letters, digits and underscores, or any other byte but white space. Ids are
/// given in order of first use.
pub(crate) fn tokens(text: &[u8]) -> Vec<u8> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut ids = HashMap::new();
    text.chunk_by(|a, b| in_word(a) && in_word(b))
        .filter(|token| !matches!(token, [b' ' | b'\t'..=b'\r']))
        .flat_map(|token| {
            let next = ids.len() as u32;
            ids.entry(token).or_insert(next).to_le_bytes()
        })
        .collect()
}

/// The sequences of a FASTA file, end to end and in upper case.
pub(crate) fn residues(fasta: &[u8]) -> Vec<u8> {
    let lines = fasta.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b">"));
    lines.flat_map(<[u8]>::trim_ascii).map(u8::to_ascii_uppercase).collect()
}

pub(crate) fn gunzip(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(open(path)?).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn open(path: &Path) -> Result<BufReader<File>> {
    File::open(path).map(BufReader::new).with_context(|| format!("cannot open {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_are_words_and_single_marks() {
        let ids = [0_u32, 1, 1, 2, 0, 3].map(u32::to_le_bytes).concat();
        assert_eq!(tokens(b"a_1++ \x0b\tb\r\na_1\xe9"), ids);
    }

    #[test]
    fn residues_lose_headers_and_line_ends() {
        assert_eq!(residues(b">a\nAC\ngt\n\n>b\n>c\r\nGGAC\r\n"), b"ACGTGGAC");
    }
}

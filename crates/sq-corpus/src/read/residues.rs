//! Residues: the letters of a record, which stand for bases or amino acids.

/// What DOS put at the end of a text file.
pub(crate) const END_OF_FILE: u8 = 0x1a;

/// A letter, a gap or a stop.
pub(crate) fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'-' | b'.' | b'*' | b'?')
}

/// A pattern as a record would hold it: in capitals, with no spaces.
pub(crate) fn as_residues(pattern: &[u8]) -> Vec<u8> {
    let mut residues = pattern.to_ascii_uppercase();
    residues.retain(|byte| !byte.is_ascii_whitespace());
    residues
}

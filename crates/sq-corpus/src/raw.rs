//! The readers without a build behind them, for the fuzzers and tests of this workspace. It may change in any release.

use std::io::Read;
use std::path::Path;
use std::sync::Mutex;

use sq_core::{Persist, Symbol};

use crate::error::Result;
use crate::read::documents::Documents;
use crate::read::megatron::Pair;
use crate::read::source::Source;
use crate::read::stream::Warn;
use crate::read::{records, tokens};
use crate::store::stored::Stored;

/// What names and messages call the input.
const NAME: &str = "input";

/// All that a reader gave.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Output<T> {
    /// In order.
    pub documents: Vec<ReadDocument<T>>,
    /// Their messages.
    pub warnings: Vec<String>,
}

/// A document as a reader gave it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadDocument<T> {
    /// Its name.
    pub name: Vec<u8>,
    /// Its residues or tokens.
    pub symbols: Vec<T>,
    /// Those of a FASTQ read.
    pub qualities: Vec<u8>,
}

/// Reads FASTA or FASTQ.
pub fn read_records(bytes: &mut (dyn Read + Send)) -> Result<Output<u8>> {
    collect(|warn, output| {
        records::read(Source::new(NAME.into(), Box::new(bytes), false, warn)?, output)
    })
}

/// Reads a NumPy file, or a flat file of tokens.
pub fn read_tokens<T: Symbol>(
    bytes: &mut (dyn Read + Send),
    separator: Option<T>,
) -> Result<Output<T>> {
    collect(|warn, output| {
        let source = Source::new(NAME.into(), Box::new(bytes), false, warn)?;
        tokens::read(NAME.as_bytes(), source, separator, output)
    })
}

/// Reads a `.bin` of Megatron, by the `.idx` beside it.
pub fn read_megatron<T: Symbol>(bin: &Path) -> Result<Output<T>> {
    collect(|warn, output| {
        let open_at = |offset| Source::open_wrapped(bin, offset, warn, |file| file);
        Pair::open(bin)?.read(NAME.as_bytes(), open_at, output)
    })
}

/// Maps an index file as a structure, so that its parts can be damaged and saved under right checksums.
pub fn open_index<T: Symbol>(path: &Path) -> Result<impl Persist + use<T>> {
    Stored::<T>::open(path)
}

fn collect<T: Symbol>(
    read: impl FnOnce(Warn<'_>, &mut Output<T>) -> Result<()>,
) -> Result<Output<T>> {
    let (mut output, warnings) = (Output::default(), Mutex::new(Vec::new()));
    read(&|warning| warnings.lock().expect("no panic").push(warning.to_string()), &mut output)?;
    Ok(Output { warnings: warnings.into_inner().expect("no panic"), ..output })
}

impl<T> Output<T> {
    fn last(&mut self) -> &mut ReadDocument<T> {
        self.documents.last_mut().expect("a document starts before its symbols")
    }
}

impl<T: Symbol> Documents<T> for Output<T> {
    fn start(&mut self, name: &[u8]) -> Result<()> {
        self.documents.push(ReadDocument { name: name.into(), ..Default::default() });
        Ok(())
    }

    fn extend(&mut self, symbols: &[T]) -> Result<()> {
        self.last().symbols.extend(symbols);
        Ok(())
    }

    fn qualities(&mut self, piece: &[u8]) {
        self.last().qualities.extend(piece);
    }
}

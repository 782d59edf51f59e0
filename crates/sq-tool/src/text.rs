//! Text on an index of tokens: reading patterns through its tokenizer, and printing tokens as their text.

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Result, ensure};
use bstr::ByteVec;
use sq_corpus::query::MatchBy;
use sq_corpus::{
    Corpus, Message, Pattern, PatternList, SearchOptions, SearchWarning, Spell, Symbol,
    TokenPatterns,
};

use crate::message::{complain, warn};

/// What stands for the bytes of a character that the tokens hold only in part.
const PART_OF_A_CHARACTER: char = char::REPLACEMENT_CHARACTER;
/// A character has at most four bytes, so one starts within so many tokens.
const TOKENS_OF_A_CHARACTER: usize = 4;

/// The flags that say how patterns are written.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Notation {
    /// On an index with a tokenizer, patterns are text, even those that read as ids, such as 1984
    #[arg(long, conflicts_with = "ids")]
    pub(crate) text: bool,

    /// On an index with a tokenizer, patterns are ids, and text is an error
    #[arg(long)]
    ids: bool,
}

/// The flag that says what patterns are compared with.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct MatchFlag {
    /// What patterns are compared with
    #[arg(long = "match", value_name = "WHAT", default_value = "tokens")]
    compared: Compared,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Compared {
    /// The bytes or tokens of the documents
    Tokens,
    /// Their text, however it was tokenized
    Text,
    /// Their words, whole, whatever their case, spacing and punctuation
    Loose,
}

impl MatchFlag {
    pub(crate) fn by(self) -> MatchBy {
        match self.compared {
            Compared::Tokens => MatchBy::Tokens,
            Compared::Text => MatchBy::Text,
            Compared::Loose => MatchBy::Loose,
        }
    }
}

impl Notation {
    /// An empty list that reads patterns as the flags say.
    pub(crate) fn list<T: Symbol>(self, by: MatchBy) -> Result<PatternList> {
        ensure!(
            by == MatchBy::Tokens || !self.ids,
            "--match text and --match loose take text, and not --ids"
        );
        ensure!(T::BITS > 8 || !self.ids, "--ids is for tokens, but this is an index of bytes");
        Ok(PatternList::default().tokens(match self {
            _ if by != MatchBy::Tokens => TokenPatterns::Bytes,
            Self { text: true, .. } => TokenPatterns::Text,
            Self { ids: true, .. } => TokenPatterns::Ids,
            _ => TokenPatterns::IdsOrText,
        }))
    }

    /// Reads patterns of the command line, for an index of any kind.
    pub(crate) fn read<T: Symbol>(
        self,
        corpus: &Corpus<T>,
        written: &[impl AsRef<OsStr>],
    ) -> Result<Vec<Pattern<T>>> {
        let mut patterns = Vec::new();
        let list = self.list::<T>(MatchBy::Tokens)?;
        if !written.is_empty() {
            let written = written.iter().map(|it| Vec::from_os_str_lossy(it.as_ref()));
            let search = corpus.search(SearchOptions::default())?;
            written.fold(list, PatternList::pattern).for_each_batch(
                &search,
                warn_of_literal,
                |batch| {
                    patterns.extend_from_slice(batch);
                    anyhow::Ok(())
                },
            )?;
        }
        Ok(patterns)
    }
}

/// For a command that has neither `--degenerate` nor `--both-strands`, and so must not advise them.
fn warn_of_literal(warning: SearchWarning) {
    match warning {
        SearchWarning::Lacking { pattern, letters, cause, .. }
            if cause.message().settings().next().is_some() =>
        {
            warn(Message::from(format!(
                "{pattern} has {letters}, which the index lacks: here each letter matches only itself"
            )));
        }
        warning => warn(warning),
    }
}

/// The text of a file that is one query.
pub(crate) fn read_whole(path: &Path) -> Result<String> {
    let text = sq_corpus::read_text(path, warn).map_err(sq_corpus::Error::from)?;
    if text.is_empty() {
        complain(format_args!("warning: {} is empty", path.display()));
    }
    Ok(text)
}

/// Refuses `--decode` unless the index has tokens and their tokenizer.
pub(crate) fn check_decode<T: Symbol>(decode: bool, corpus: &Corpus<T>) -> Result<()> {
    ensure!(
        !decode || corpus.has_tokenizer(),
        "--decode needs a tokenizer, and this index has none"
    );
    Ok(())
}

/// The text of `symbols` where they follow those `before`, which may be none. Bytes are their own text.
///
/// Many tokenizers drop the space at the start of a text, or show `##ing` for a piece with no word before it.
pub(crate) fn text_of<T: Symbol>(
    corpus: &Corpus<T>,
    before: &[T],
    symbols: &[T],
) -> Result<Vec<u8>> {
    if T::BITS == 8 {
        return Ok(symbols.iter().map(|symbol| symbol.to_u64() as u8).collect());
    }
    for start in (0..before.len()).rev().take(TOKENS_OF_A_CHARACTER) {
        let lead = corpus.decode_tokens(&before[start..])?;
        if !lead.is_empty() && !lead.contains(PART_OF_A_CHARACTER) {
            let joined = corpus.decode_tokens(&[&before[start..], symbols].concat())?;
            if let Some(text) = joined.strip_prefix(&lead) {
                return Ok(text.into());
            }
        }
    }
    Ok(corpus.decode_tokens(symbols)?.into())
}

/// Turns the pieces of a run of tokens into its text, without holding all of it.
pub(crate) struct TextStream<'a, T> {
    corpus: &'a Corpus<T>,
    /// The last tokens whose text has been given.
    before: Vec<T>,
    waiting: Vec<T>,
}

impl<'a, T: Symbol> TextStream<'a, T> {
    pub(crate) fn new(corpus: &'a Corpus<T>) -> Self {
        Self { corpus, before: Vec::new(), waiting: Vec::new() }
    }

    /// The next text. A piece that may end inside a character waits for the one after it.
    pub(crate) fn push(&mut self, symbols: &[T]) -> Result<Vec<u8>> {
        self.waiting.extend_from_slice(symbols);
        let text = text_of(self.corpus, &self.before, &self.waiting)?;
        if text.ends_with(PART_OF_A_CHARACTER.to_string().as_bytes()) {
            return Ok(Vec::new());
        }
        self.before = std::mem::take(&mut self.waiting);
        Ok(text)
    }

    /// The rest of the text.
    pub(crate) fn finish(self) -> Result<Vec<u8>> {
        text_of(self.corpus, &self.before, &self.waiting)
    }
}

//! Warnings of the files that users give.

use std::fmt;

use crate::formats::foreign::advice_as_message;
use crate::printable::article;
use crate::{Format, LineDoubt, Message, Misread, Setting, Spell, message};

/// Something in the input that may make a search find less than is expected.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ReadWarning {
    /// One concern, with all the files or documents that it is about.
    #[non_exhaustive]
    About {
        /// The first of them, [printable](crate::printable).
        name: String,
        /// How many more there are.
        others: usize,
        /// What was noticed. Its details are those of the first.
        concern: Concern,
    },

    /// A rule of a file such as `.gitignore` is faulty.
    #[non_exhaustive]
    Walk {
        /// The file and the fault.
        message: String,
    },

    /// The index has no symbols.
    #[non_exhaustive]
    EmptyInput,

    /// A line of a list of patterns may not be read as it was meant.
    #[non_exhaustive]
    Pattern {
        /// The list, [printable](crate::printable).
        file: String,
        /// The first such line, from 1.
        line: u64,
        /// What was noticed.
        doubt: LineDoubt,
    },

    /// An option was given, and means nothing for this input.
    #[non_exhaustive]
    Unused {
        /// The option.
        setting: Setting,
        /// What it is for.
        purpose: &'static str,
    },
}

impl ReadWarning {
    #[doc(hidden)]
    pub const EMPTY_INPUT: Self = Self::EmptyInput;

    #[doc(hidden)]
    pub fn about(name: &str, concern: Concern) -> Self {
        Self::About { name: name.into(), others: 0, concern }
    }

    #[doc(hidden)]
    pub fn unused(setting: Setting, purpose: &'static str) -> Self {
        Self::Unused { setting, purpose }
    }
}

impl Spell for ReadWarning {
    fn message(&self) -> Message {
        match self {
            Self::About { name, others: 0, concern } => message!("{name}: ", concern),
            Self::About { name, others, concern } => {
                message!("{name} and {others} more: ", concern)
            }
            Self::Walk { message } => message!("{message}"),
            Self::EmptyInput => message!("the input is empty, so no search will find anything"),
            Self::Pattern { file, line, doubt } => message!("{file}:{line}: ", doubt),
            Self::Unused { setting, purpose } => {
                message!(setting, " has no effect here: it is for {purpose}")
            }
        }
    }
}

impl fmt::Display for ReadWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// What was noticed about a file or a document.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
#[error("{}", self.message())]
pub enum Concern {
    /// Its text is not UTF-8, and was not transcoded.
    Misread(Misread),

    /// Some of its bytes mean nothing in its encoding.
    #[non_exhaustive]
    FaultyBytes { encoding: &'static str },

    /// It has the line ends of the classic Mac OS.
    #[non_exhaustive]
    OldLineEnds,

    /// It is in a well-known format, which is not read, or not without an option.
    #[non_exhaustive]
    UnreadFormat { format: &'static str, advice: &'static str },

    /// It is of `bgzip`, and lacks the empty block that shows it to be whole.
    #[non_exhaustive]
    NoEndBlock,

    /// Titles or comments stand among its records.
    #[non_exhaustive]
    SkippedLines { lines: u64, first: u64 },

    /// It is read as records, but may be text.
    #[non_exhaustive]
    PerhapsText,

    /// It is read as text, but may be records.
    #[non_exhaustive]
    PerhapsRecords,

    /// It is in a folder and starts as records do, but is faulty.
    #[non_exhaustive]
    FaultyRecords {
        why: String,
        #[doc(hidden)]
        reason: Message,
    },

    /// It is in a folder, and cannot be read.
    #[non_exhaustive]
    LeftOut {
        why: String,
        #[doc(hidden)]
        reason: Message,
    },

    /// It is a folder with more symbolic links than files.
    #[non_exhaustive]
    Links { count: usize },

    /// An escape in a line of JSON stands for half of a character.
    #[non_exhaustive]
    HalfCharacter { line: u64 },

    /// It is a file of tokens that the separator does not cut.
    #[non_exhaustive]
    NoSeparator { separator: u64 },

    /// It is a `.bin` of Megatron that is longer than its `.idx` says.
    #[non_exhaustive]
    UnlistedTokens,

    /// It is a `.bin` of Megatron whose sequences have gaps between them, or overlap.
    #[non_exhaustive]
    MislistedTokens,

    /// Its name says FASTA or FASTQ, and its contents do not.
    #[non_exhaustive]
    ReadAsText,

    /// It is FASTA or FASTQ, in a folder that holds text too.
    #[non_exhaustive]
    ReadAsRecords,

    /// It is a document with more symbols than a shard should have.
    #[non_exhaustive]
    LongerThanShard,

    /// An earlier record has the same name.
    #[non_exhaustive]
    RepeatedName,

    /// It is in a folder of data, and describes that data or the job that wrote it.
    #[non_exhaustive]
    NotData,

    /// It is in a folder of data and is named as data is, but the folder's walk takes it only with `setting`.
    #[non_exhaustive]
    PassedOver { setting: Setting },

    /// It is indexed beside files whose lines or rows are documents, and is none of those.
    #[non_exhaustive]
    BesideRows,

    /// The text of a row is null. `line` is the first such, if the rows are in a file.
    #[non_exhaustive]
    NullText { line: Option<u64> },

    /// It is read as tokens, and looks like text.
    #[non_exhaustive]
    TextAsTokens,

    /// It is a flat file whose tokens seem to have another width than the format says.
    #[non_exhaustive]
    OtherWidth { bits: u32 },

    /// It is a file of tokens, and the `list` of its documents is not among the inputs.
    #[non_exhaustive]
    UnusedList { list: String },

    /// It is a `.bin` of Megatron whose last `sequences` are in no document.
    #[non_exhaustive]
    LooseSequences { sequences: u64 },

    /// It is a `.bin` of Megatron with sequences of other modes than text.
    #[non_exhaustive]
    OtherModes { sequences: u64 },

    /// It has text that the tokenizer has no token for. `count` is of the unknown tokens in all documents.
    #[non_exhaustive]
    UnknownTokens { count: u64 },

    /// It is a query with text that the tokenizer has no token for.
    #[non_exhaustive]
    UnknownInQuery,

    /// It has a token past the `largest` of the tokenizer.
    #[non_exhaustive]
    PastVocabulary { token: u64, largest: u64 },

    /// It has accents, or parts of syllables, as characters of their own. `line` is the first such, if it has rows.
    #[non_exhaustive]
    Decomposed { line: Option<u64> },
}

impl Spell for Concern {
    fn message(&self) -> Message {
        let [text, fasta] = [Format::Text, Format::Fasta].map(Setting::Format);
        match self {
            Self::Misread(misread) => misread.message(),
            Self::FaultyBytes { encoding } => message!(
                "some bytes are not {encoding}, and are read as U+FFFD; check ",
                Setting::Encoding(None)
            ),
            Self::Decomposed { line } => {
                let row = line.map(|line| format!("row {line} ")).unwrap_or_default();
                message!(
                    "{row}has accents or syllables in parts (Unicode NFD), which a typed pattern does not match; uconv -x nfc joins them"
                )
            }
            Self::OldLineEnds => {
                message!("its lines end in CR alone, so grep takes it for one line")
            }
            Self::UnreadFormat { format, advice } => {
                let (article, advice) = (article(format), advice_as_message(advice));
                message!("looks like {article} {format} file, and is indexed as it is; ", advice)
            }
            Self::NoEndBlock => message!(
                "lacks the end block of bgzip, so it may be truncated; all that it holds is read"
            ),
            Self::SkippedLines { lines, first } => {
                let s = if *lines == 1 { "" } else { "s" };
                message!(
                    "skipped {lines} title or comment line{s}, from line {first} on; ",
                    text,
                    " keeps every line"
                )
            }
            Self::PerhapsText => {
                message!("read as FASTA, but may be text; ", text, " or ", fasta, " settles it")
            }
            Self::PerhapsRecords => {
                message!(
                    "read as text, but may be FASTA or FASTQ; ",
                    fasta,
                    " or ",
                    text,
                    " settles it"
                )
            }
            Self::FaultyRecords { reason, .. } => {
                message!("read as text, since its records are faulty: ", reason)
            }
            Self::LeftOut { reason, .. } => message!("left out: ", reason),
            Self::Links { count } => message!(
                "its symbolic links, {count} in all, are left out; ",
                Setting::Follow,
                " takes what they point to"
            ),
            Self::HalfCharacter { line } => {
                message!("line {line} has an escape for half a character, which is read as U+FFFD")
            }
            Self::NoSeparator { separator } => {
                message!("has no token {separator}, so nothing is cut; check ", Setting::Separator)
            }
            Self::UnlistedTokens => {
                message!("its last tokens are in no document of its .idx, and are left out")
            }
            Self::MislistedTokens => {
                message!("its .idx leaves out some of its tokens, or lists some twice")
            }
            Self::ReadAsText => message!("read as text, since it does not start with > or @"),
            Self::ReadAsRecords => message!("read as FASTA or FASTQ; ", text, " keeps the lines"),
            Self::LongerThanShard => message!(
                "is longer than ",
                Setting::ShardSize,
                ", and gets a shard of its own, since a document is never cut"
            ),
            Self::RepeatedName => message!(
                "repeated name; every record is indexed, ",
                Setting::FileOfHit,
                " tells them apart, and ",
                Setting::DocumentByName,
                " needs ",
                Setting::File(None),
                " or ",
                Setting::Nth(None)
            ),
            Self::NotData => message!(
                "left out: it describes the data beside it, or the job that wrote that; to index it, name it alone"
            ),
            Self::PassedOver { setting } => {
                message!("left out, though it may be data; ", setting, " takes it")
            }
            Self::BesideRows => message!(
                "indexed too, though it has no rows as the files beside it do; for the rows alone, name their folder with ",
                Setting::Format(Format::Jsonl)
            ),
            Self::NullText { line: None } => {
                message!("its text is null, so it is an empty document")
            }
            Self::NullText { line: Some(line) } => {
                message!("a null text, as in row {line}, is an empty document")
            }
            Self::TextAsTokens => message!(
                "looks like text, and is read as token ids; for its tokens, give ",
                Setting::Tokenizer,
                " and ",
                Setting::Format(Format::Auto)
            ),
            Self::OtherWidth { bits } => {
                let remedy = match bits {
                    16 => message!("give ", Setting::Format(Format::U16)),
                    32 => message!("give ", Setting::Format(Format::U32)),
                    _ => message!("save them with numpy.save, whose header tells the width"),
                };
                message!("its tokens seem to have {bits} bits; if so, ", remedy)
            }
            Self::UnusedList { list } => {
                message!(
                    "is one document; for those that {list} lists, name that too, or their folder"
                )
            }
            Self::LooseSequences { sequences } => message!(
                "the list of documents in its .idx ends early, as after a faulty merge; each sequence after it, \
                 {sequences} in all, is taken as a document"
            ),
            Self::OtherModes { sequences } => message!(
                "its .idx gives some sequences, {sequences} in all, another mode than text; they are indexed with the text"
            ),
            Self::UnknownTokens { count } => message!(
                "has text that the tokenizer does not know; each such piece, {count} in all, becomes the unknown \
                 token, so no search can tell them apart"
            ),
            Self::UnknownInQuery => message!(
                "has text that the tokenizer does not know; its unknown token matches any other such text too"
            ),
            Self::PastVocabulary { token, largest } => message!(
                "has the token {token}, and those of the tokenizer end at {largest}; check ",
                Setting::Tokenizer,
                " and the width of the tokens"
            ),
        }
    }
}

/// A build notices some concerns itself, and no other crate can write the variants.
#[doc(hidden)]
impl Concern {
    pub const LONGER_THAN_SHARD: Self = Self::LongerThanShard;
    pub const REPEATED_NAME: Self = Self::RepeatedName;
    pub const NOT_UTF8: Self = Self::FaultyBytes { encoding: "UTF-8" };
    pub const NULL_TEXT: Self = Self::NullText { line: None };
    pub const UNKNOWN_IN_QUERY: Self = Self::UnknownInQuery;

    pub fn unknown_tokens(count: u64) -> Self {
        Self::UnknownTokens { count }
    }

    pub fn past_vocabulary(token: u64, largest: u64) -> Self {
        Self::PastVocabulary { token, largest }
    }

    /// Why a whole document of text will not be found as it is typed, if so.
    pub fn of_text(text: &[u8]) -> Option<Self> {
        let has_old_line_ends = memchr::memchr2(b'\n', 0, text).is_none() && text.contains(&b'\r');
        Misread::of(text).map(Self::Misread).or(has_old_line_ends.then_some(Self::OldLineEnds))
    }

    pub(crate) fn left_out(reason: Message) -> Self {
        Self::LeftOut { why: reason.to_string(), reason }
    }

    /// Whether both are given as one warning.
    pub fn is_like(&self, other: &Self) -> bool {
        match self {
            Self::Misread(_) | Self::UnreadFormat { .. } | Self::PassedOver { .. } => self == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

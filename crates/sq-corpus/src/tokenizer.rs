//! The tokenizer that the indexes of a corpus hold.

use std::ops::Range;
use std::path::Path;

use sq_core::Symbol;
#[cfg(feature = "tokenizers")]
use sq_input::TextTokenizer;
use sq_input::raw::TokenTexts;
use sq_search::raw::Vocabulary;

use crate::building::Tokenizer;
use crate::corpus::Corpus;
use crate::error::{ChangeError, Error, IndexError, QueryError, Result, SearchError};
use crate::printable::excerpt;
use crate::store::preparation::Preparation;
use crate::warning::{Concern, ReadWarning, SearchWarning};

/// The definition of a tokenizer in one index.
#[derive(Clone, Copy)]
struct Definition<'a> {
    path: &'a Path,
    stored: &'a Preparation,
}

impl<'a> Definition<'a> {
    fn verified(self) -> Result<&'a [u8]> {
        let recorded = self.stored.tokenizer_hash;
        let found = twox_hash::XxHash3_64::oneshot(&self.stored.tokenizer);
        if recorded != found {
            return Err(IndexError::Checksum { path: self.path.into(), recorded, found }.into());
        }
        Ok(&self.stored.tokenizer)
    }
}

/// The place of the first definition that is of another tokenizer than the very first.
///
/// Each comes with a key, which is the same for the same bytes. Only where keys differ are definitions loaded, to
/// see whether they are two spellings of one tokenizer.
pub(crate) fn first_other<'a, K: PartialEq>(
    definitions: impl Iterator<Item = (K, &'a [u8])>,
) -> Option<usize> {
    let normal_form = |definition| TextTokenizer::normal_form(definition).ok();
    let mut definitions = definitions.enumerate();
    let (_, (key, first)) = definitions.next()?;
    let first = std::cell::LazyCell::new(|| normal_form(first));
    let mut accepted = vec![key];
    for (place, (key, other)) in definitions {
        if !accepted.contains(&key) {
            if first.is_none() || *first != normal_form(other) {
                return Some(place);
            }
            accepted.push(key);
        }
    }
    None
}

impl<T: Symbol> Corpus<T> {
    fn definitions(&self) -> impl Iterator<Item = Definition<'_>> {
        self.indexes.iter().filter_map(|index| {
            let stored = index.preparation.as_ref().filter(|it| !it.tokenizer.is_empty())?;
            Some(Definition { path: &index.path, stored })
        })
    }

    #[doc(hidden)]
    pub fn has_tokenizer(&self) -> bool {
        self.definitions().next().is_some()
    }

    pub(crate) fn check_tokenizers(&self) -> Result<()> {
        let all = Vec::from_iter(self.definitions());
        let hashed = all.iter().map(|it| (it.stored.tokenizer_hash, &it.stored.tokenizer[..]));
        first_other(hashed).map_or(Ok(()), |other| {
            let [first, other] = [0, other].map(|place| all[place].path.into());
            Err(IndexError::MixedTokenizers { first, other }.into())
        })
    }

    /// The [definition](crate::Tokenizer::definition) of the tokenizer that its indexes hold, if any does.
    ///
    /// # Errors
    /// [`IndexError::Checksum`], if the definition is damaged.
    pub fn tokenizer(&self) -> Result<Option<&[u8]>> {
        self.definitions().next().map(Definition::verified).transpose()
    }

    /// The tokenizer that its indexes hold, if any does. The first call loads it.
    ///
    /// # Errors
    /// [`IndexError`], if the definition is damaged, or is no `tokenizer.json`.
    #[cfg(feature = "tokenizers")]
    pub fn text_tokenizer(&self) -> Result<Option<&TextTokenizer>> {
        let Some(definition) = self.definitions().next() else { return Ok(None) };
        let loaded = match self.text_tokenizer.get() {
            Some(loaded) => loaded,
            None => {
                let json = definition.verified()?;
                self.text_tokenizer.get_or_init(|| TextTokenizer::from_stored(json).map(Box::new))
            }
        };
        loaded.as_deref().map(Some).map_err(|why| self.unusable_tokenizer(why))
    }
}

/// Callers need not ask whether the feature is on: without it, these fail.
impl<T: Symbol> Corpus<T> {
    /// The tokens of a pattern, which are at least one.
    pub(crate) fn encode_pattern(&self, written: &[u8]) -> Result<Vec<T>> {
        let tokenizer = self.needed_tokenizer()?;
        let refused =
            |why: &str| SearchError::NotTokenized { pattern: excerpt(written), why: why.into() };
        let text = str::from_utf8(written).map_err(|_| refused("it is not UTF-8"))?;
        let ids = tokenizer.encode_query(text).map_err(|error| refused(&error.to_string()))?;
        let largest = T::truncate(u64::MAX).to_u64();
        match ids.iter().max() {
            None => Err(refused("the tokenizer leaves nothing of it").into()),
            Some(&id) if u64::from(id) > largest => Err(refused(&format!(
                "it has the id {id}, and those of this index end at {largest}"
            ))
            .into()),
            Some(_) => Ok(ids.into_iter().map(|id| T::truncate(id.into())).collect()),
        }
    }

    /// The warning for a pattern whose [tokens](Self::encode_pattern) include the unknown one.
    pub(crate) fn unknown_in(&self, written: &[u8], tokens: &[T]) -> Option<SearchWarning> {
        let unknown = self.needed_tokenizer().ok()?.unknown_token()?;
        tokens.iter().any(|token| token.to_u64() == u64::from(unknown)).then(|| {
            let pattern = format!("'{}'", excerpt(written));
            SearchWarning::Read(ReadWarning::about(&pattern, Concern::UNKNOWN_IN_QUERY))
        })
    }

    #[doc(hidden)]
    pub fn decode_tokens(&self, tokens: &[T]) -> Result<String> {
        let ids = Vec::from_iter(tokens.iter().map(|token| token.to_u64() as u32));
        self.needed_tokenizer()?.decode(&ids).map_err(|why| self.unusable_tokenizer(why))
    }

    /// The tokenizer for documents that are to join it. One that is `given` must be its own.
    pub(crate) fn tokenizer_to_add<'a>(
        &'a self,
        given: Option<&'a dyn Tokenizer>,
    ) -> Result<Option<&'a dyn Tokenizer>> {
        match (given, self.tokenizer()?) {
            (Some(given), Some(own))
                if first_other([given.definition(), own].into_iter().map(|it| (it, it)))
                    .is_none() =>
            {
                Ok(Some(given))
            }
            (Some(_), _) => Err(ChangeError::OtherTokenizer.into()),
            #[cfg(feature = "tokenizers")]
            (None, _) => Ok(self.text_tokenizer()?.map(|own| own as _)),
            #[cfg(not(feature = "tokenizers"))]
            (None, _) => self.text_tokenizer().map(|_| None),
        }
    }

    /// The text of each token. `None` if they do not join to the text.
    pub(crate) fn token_texts(&self) -> Result<Option<&TokenTexts>> {
        Ok(self.needed_tokenizer()?.token_texts())
    }

    /// The text of each symbol, for a search by text.
    pub(crate) fn vocabulary(&self) -> Result<&Vocabulary> {
        if T::BITS == 8 {
            return Ok(Vocabulary::of_bytes());
        }
        let of_texts = |texts: &TokenTexts| {
            Vocabulary::new((0..texts.id_count() as u64).map(|id| texts.get(id))).map(Box::new)
        };
        let vocabulary = self
            .token_texts()?
            .and_then(|texts| self.vocabulary.get_or_init(|| of_texts(texts)).as_deref());
        Ok(vocabulary.ok_or(QueryError::TokensDoNotJoin)?)
    }

    /// The tokens of a text, each with its bytes there.
    pub(crate) fn encode_with_ranges(&self, text: &str) -> Result<Vec<(u32, Range<usize>)>> {
        let refused = |why: String| {
            SearchError::NotTokenized { pattern: excerpt(text.as_bytes()), why }.into()
        };
        self.needed_tokenizer()?.encode_with_ranges(text).map_err(|why| refused(why.to_string()))
    }

    fn needed_tokenizer(&self) -> Result<&TextTokenizer> {
        Ok(self.text_tokenizer()?.ok_or(SearchError::NoTokenizer)?)
    }

    fn unusable_tokenizer(&self, why: impl ToString) -> Error {
        let path = self.definitions().next().map(|it| it.path.into()).unwrap_or_default();
        IndexError::Tokenizer { path, why: why.to_string() }.into()
    }

    #[cfg(not(feature = "tokenizers"))]
    fn text_tokenizer(&self) -> Result<Option<&TextTokenizer>> {
        let why = "this program was built without the feature tokenizers";
        if self.has_tokenizer() { Err(self.unusable_tokenizer(why)) } else { Ok(None) }
    }
}

/// Without the feature there is none.
#[cfg(not(feature = "tokenizers"))]
enum TextTokenizer {}

#[cfg(not(feature = "tokenizers"))]
impl TextTokenizer {
    fn normal_form(_: &[u8]) -> Result<Vec<u8>, ()> {
        Err(())
    }

    fn token_texts(&self) -> Option<&TokenTexts> {
        match *self {}
    }

    fn unknown_token(&self) -> Option<u32> {
        match *self {}
    }

    fn encode_query(&self, _: &str) -> Result<Vec<u32>> {
        match *self {}
    }

    fn encode_with_ranges(&self, _: &str) -> Result<Vec<(u32, Range<usize>)>> {
        match *self {}
    }

    fn decode(&self, _: &[u32]) -> Result<String> {
        match *self {}
    }
}

#[cfg(feature = "tokenizers")]
impl crate::AnyCorpus {
    /// As [`Corpus::text_tokenizer`].
    ///
    /// # Errors
    /// Likewise.
    pub fn text_tokenizer(&self) -> Result<Option<&TextTokenizer>> {
        crate::with_corpus!(self, |corpus| corpus.text_tokenizer())
    }
}

/// Where a corpus keeps its tokenizer once that is loaded.
#[cfg(feature = "tokenizers")]
pub(crate) type Loaded = std::sync::OnceLock<Result<Box<TextTokenizer>, sq_input::TokenizerError>>;

//! JSON Lines: each line is an object, and one of its fields is the text of a document, or its token ids.
//!
//! Line 7 of `f`, if it is `{"id": 3, "text": "caf\u00e9"}`, becomes the document `f:7`. It holds `café`, and
//! has the fields `{"id":3}`.

use std::borrow::Cow;
use std::fmt::{self, Write};

use bstr::ByteSlice;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use sq_core::Symbol;

use super::foreign;
use super::residues::END_OF_FILE;
use crate::cutter::{Cutter, Naming};
use crate::decomposed::is_decomposed;
use crate::error::{ReadError, Result};
use crate::misread::Misread;
use crate::printable::printable;
use crate::sink::{Documents, numbered};
use crate::stream::source::{LineEnd, Source, has_extension};
use crate::stream::{BYTE_ORDER_MARK, PIECE_BYTES};
use crate::warning::Concern;
use crate::{Message, Setting, Spell, message};

/// A line is held whole. The longest books take some tens of megabytes.
const MOST_LINE_BYTES: usize = 256 << 20;
/// Objects and arrays inside each other, with the line's own object. Many readers of JSON take no more.
const MOST_NESTING: usize = 128;

/// What is wrong with a line that starts with `[`.
pub(crate) const AN_ARRAY: &str =
    "an array, not a JSON object; jq -c '.[]' makes JSON Lines of one";

pub(crate) fn is_name(file: &str) -> bool {
    ["jsonl", "ndjson", "jsonlines"].iter().any(|extension| has_extension(file, extension))
}

/// Whether a file starts as JSON Lines do. One object alone is as likely a file of settings.
pub(crate) fn is_likely(source: &Source<'_>) -> bool {
    let head = source.head().trim_ascii_start();
    if !head.starts_with(b"{") {
        return false;
    }
    let (first, rest) = head.split_once_str("\n").unwrap_or((head, b""));
    let is_object = first.to_str().is_ok_and(|line| members(line).is_ok());
    let fills_head = rest.is_empty() && !source.is_short();
    is_name(&source.name)
        || is_object && rest.trim_ascii_start().starts_with(b"{")
        || (is_object || fills_head) && first.contains_str("\"text\":")
}

/// What the first lines of a file show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sample {
    /// There are none, or their text is null.
    Nothing,
    Text,
    Tokens,
    /// They are not objects with the text field.
    Faulty,
}

/// Looks at the first line whose text is not null, and leaves it unread.
pub(crate) fn sample(source: &mut Source<'_>, text_field: &str) -> Result<Sample> {
    let mut start = 0;
    loop {
        let rest = &source.head()[start..];
        let end = memchr::memchr2(b'\n', b'\r', rest);
        if content(&rest[..rest.len().min(PIECE_BYTES)]).first().is_some_and(|&first| first != b'{')
        {
            return Ok(Sample::Faulty);
        }
        if end.is_none() && source.head().len() < MOST_LINE_BYTES && source.extend_head()? {
            continue;
        }
        let rest = &source.head()[start..];
        let line = content(&rest[..end.unwrap_or(rest.len())]);
        match Field::of(line, text_field, &mut String::new()) {
            _ if line.is_empty() => {}
            Ok(field) if field.is_null() => {}
            Ok(field) if field.text().is_ok() => return Ok(Sample::Text),
            Ok(field) if field.tokens::<u32>().is_ok() => return Ok(Sample::Tokens),
            _ => return Ok(Sample::Faulty),
        }
        let Some(end) = end else { return Ok(Sample::Nothing) };
        start += end + 1;
    }
}

pub(crate) fn read_text(
    name: &[u8],
    source: Source<'_>,
    text_field: &str,
    documents: &mut dyn Documents<u8>,
) -> Result<()> {
    let mut has_warned = false;
    let mut was_decomposed = false;
    for_each_row(source, text_field, &mut |source, number, field, fields| {
        let (text, has_halves) =
            field.text().map_err(|why| ReadError::line(&source.name, number, why))?;
        if has_halves && !std::mem::replace(&mut has_warned, true) {
            source.warn(Concern::HalfCharacter { line: number });
        }
        if !was_decomposed && is_decomposed(&text) {
            was_decomposed = true;
            source.warn(Concern::Decomposed { line: Some(number) });
        }
        documents.start_with_fields(&numbered(name, number), fields)?;
        documents.extend(&text)
    })
    .map(drop)
}

pub(crate) fn read_tokens<T: Symbol>(
    name: &[u8],
    source: Source<'_>,
    text_field: &str,
    separator: Option<T>,
    documents: &mut dyn Documents<T>,
) -> Result<()> {
    let mut cutter = Cutter::new(separator, Naming::Row);
    let source = for_each_row(source, text_field, &mut |source, number, field, fields| {
        let tokens = field.tokens().map_err(|why| ReadError::line(&source.name, number, why))?;
        let documents = &mut cutter.before(documents);
        documents.start_with_fields(&numbered(name, number), fields)?;
        documents.extend(&tokens)
    })?;
    cutter.concern().into_iter().for_each(|concern| source.warn(concern));
    Ok(())
}

/// Takes the number of a line, its text field and its other fields.
type TakeRow<'a> = dyn FnMut(&Source<'_>, u64, Field<'_>, &[u8]) -> Result<()> + 'a;

fn for_each_row<'a>(
    mut source: Source<'a>,
    text_field: &str,
    take: &mut TakeRow<'_>,
) -> Result<Source<'a>> {
    let file = source.name.clone();
    if let Some(format) = foreign::of(source.head()) {
        return Err(format.refuse(file));
    }
    if let Some(misread) = Misread::of(source.head()).filter(|&why| why != Misread::CodePage) {
        return Err(ReadError::Encoding { file, misread }.into());
    }
    let (mut line, mut fields) = (Vec::new(), String::new());
    let mut has_null = false;
    for number in 1.. {
        let fault = |why| ReadError::line(&file, number, why);
        let Some(end) = source.read_line_part(&mut line, PIECE_BYTES)? else { break };
        // What is no object is refused before the rest of it is read.
        match content(&line).first() {
            None | Some(b'{') => {}
            Some(b'[') => return Err(fault(AN_ARRAY.into()).into()),
            Some(_) => return Err(fault("not a JSON object".into()).into()),
        }
        if end == LineEnd::Cut
            && source.extend_line(&mut line, MOST_LINE_BYTES)? == Some(LineEnd::Cut)
        {
            let why = format!("the line is longer than the limit of {} MiB", MOST_LINE_BYTES >> 20);
            return Err(fault(why.into()).into());
        }
        if content(&line).is_empty() {
            continue;
        }
        let field = Field::of(content(&line), text_field, &mut fields).map_err(fault)?;
        if field.is_null() && !std::mem::replace(&mut has_null, true) {
            source.warn(Concern::NullText { line: Some(number) });
        }
        take(&source, number, field, fields.as_bytes())?;
    }
    Ok(source)
}

/// Files that were joined have a byte-order mark each.
pub(crate) fn content(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    line.strip_suffix(&[END_OF_FILE]).unwrap_or(line).trim_ascii()
}

/// The text field of a line. Errors tell why the line is faulty.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    name: &'a str,
    value: &'a RawValue,
}

impl<'a> Field<'a> {
    /// Finds the field `name` in a line, whose other fields replace `fields`.
    pub fn of(line: &'a [u8], name: &'a str, fields: &mut String) -> Result<Self, Message> {
        let members = parse(line)?;
        fields.clear();
        let value = take_member(&members, name, 1, fields)?.ok_or_else(|| {
            let keys = members
                .iter()
                .take(10)
                .map(|(key, _)| String::from_iter(key.get().chars().take(40)));
            let keys = printable(Vec::from_iter(keys).join(", ").as_bytes()).into_owned();
            message!(
                "no field {name:?} among [{keys}]; name the one with the text by ",
                Setting::TextField
            )
        })?;
        Ok(Self { name, value })
    }

    /// Its value, as it is written.
    pub fn json(self) -> &'a str {
        self.value.get()
    }

    /// Null stands for no text and no tokens.
    pub fn is_null(self) -> bool {
        self.value.get() == "null"
    }

    /// Its text, and whether that had halves of characters, which are replaced.
    pub fn text(self) -> Result<(Cow<'a, [u8]>, bool), Message> {
        let name = self.name;
        let text = if self.is_null() { Some(Cow::default()) } else { unescaped(self.value) };
        let mut text = text.ok_or_else(|| {
            message!(
                "the field {name:?} is not a string, nor token ids in every row; see ",
                Setting::TextField
            )
        })?;
        let has_halves = matches!(text, Cow::Owned(_)) && replace_surrogates(text.to_mut());
        Ok((text, has_halves))
    }

    /// Its token ids.
    pub fn tokens<T: Symbol>(self) -> Result<Vec<T>, Message> {
        let name = self.name;
        let largest = T::truncate(u64::MAX).to_u64();
        let fault =
            || message!("the field {name:?} is not a list of token ids from 0 to {largest}");
        // pandas writes integers as `7.0` once their column has had a null.
        let ids: Option<Vec<f64>> = serde_json::from_str(self.value.get()).map_err(|_| fault())?;
        let token = |id: f64| {
            let is_token = id.fract() == 0.0 && (0.0..=largest as f64).contains(&id);
            if is_token { Ok(T::truncate(id as u64)) } else { Err(fault()) }
        };
        ids.into_iter().flatten().map(token).collect()
    }
}

/// The keys and values of an object, in their order and as they are written.
type Members<'a> = Vec<(&'a RawValue, &'a RawValue)>;

/// Finds the member at `path` in an object at `depth`, and adds the object without it to `rest`, unless nothing is
/// left. A key that is the whole path comes before one that starts it, as `meta` starts `meta.text`.
fn take_member<'a>(
    members: &Members<'a>,
    path: &str,
    depth: usize,
    rest: &mut String,
) -> Result<Option<&'a RawValue>, Message> {
    let is_key = |key, name: &str| unescaped(key) == Some(name.as_bytes().into());
    let is_nested = path.contains('.') && !members.iter().any(|(key, _)| is_key(key, path));
    let (name, inner_path) = match path.split_once('.') {
        Some((name, inner)) if is_nested && depth < MOST_NESTING => (name, Some(inner)),
        _ => (path, None),
    };
    let start = rest.len();
    let push_key = |key, rest: &mut String| {
        rest.push(if rest.len() == start { '{' } else { ',' });
        push_compact(key, depth, rest).map(|()| rest.push(':'))
    };
    let mut found = None;
    for &(key, value) in members {
        if !is_key(key, name) {
            push_key(key, rest)?;
            push_compact(value, depth, rest)?;
        } else if found.is_some() {
            return Err(message!("the field {name:?} comes twice"));
        } else if let Some(path) = inner_path.filter(|_| value.get() != "null") {
            let Ok(inner) = self::members(value.get()) else { return Ok(None) };
            let mut others = String::new();
            found = take_member(&inner, path, depth + 1, &mut others)?;
            if !others.is_empty() {
                push_key(key, rest)?;
                rest.push_str(&others);
            }
        } else {
            found = Some(value);
        }
    }
    if rest.len() > start {
        rest.push('}');
    }
    Ok(found)
}

/// Puts a member back into the fields of a document, which may be empty. It goes first, in the object that the dots of
/// `path` lead to. `value` is JSON. `None` if another value is in its place.
pub fn with_member(fields: &str, path: &str, value: &str) -> Option<String> {
    let members = if fields.is_empty() { Vec::new() } else { members(fields).ok()? };
    let find = |name: &str| {
        members.iter().position(|(key, _)| unescaped(key) == Some(name.as_bytes().into()))
    };
    let (name, inner_path) =
        path.split_once('.').map_or((path, None), |(name, inner)| (name, Some(inner)));
    let place = find(name);
    let value = match inner_path {
        _ if find(path).is_some() => return None,
        Some(inner) => {
            &with_member(place.map_or("", |place| members[place].1.get()), inner, value)?
        }
        None => value,
    };
    let mut object = format!("{{{}:{value}", serde_json::Value::from(name));
    for (_, (key, value)) in members.iter().enumerate().filter(|(at, _)| Some(*at) != place) {
        object.extend([",", key.get(), ":", value.get()]);
    }
    Some(object + "}")
}

/// The keys of the object on a line.
pub(crate) fn keys_of(line: &[u8]) -> Result<Vec<String>, Message> {
    Ok(parse(line)?
        .iter()
        .filter_map(|(key, _)| Some(unescaped(key)?.to_str_lossy().into()))
        .collect())
}

/// The fields of a document, from members that are sound JSON.
pub(super) fn object_of(members: &[String]) -> String {
    let object =
        RawValue::from_string(format!("{{{}}}", members.join(","))).expect("the members are sound");
    let mut fields = String::new();
    push_compact(&object, 0, &mut fields).expect("they do not nest");
    fields
}

fn parse(line: &[u8]) -> Result<Members<'_>, Message> {
    let line = str::from_utf8(line).map_err(|_| Misread::CodePage.message())?;
    members(line).map_err(|error| {
        let message = error.to_string();
        let why = message.rsplit_once(" at line ").map_or(&message[..], |(why, _)| why);
        // Python writes these unless it is told not to.
        let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
        let is_not_finite = rest.starts_with("NaN") || rest.starts_with("Infinity");
        let why = if is_not_finite { "JSON has no NaN or Infinity, so write null" } else { why };
        Message::from(format!("not one JSON object: {why}, at column {}", error.column()))
    })
}

fn members(line: &str) -> serde_json::Result<Members<'_>> {
    struct Object;
    impl<'a> Visitor<'a> for Object {
        type Value = Members<'a>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    let mut parser = serde_json::Deserializer::from_str(line);
    let members = parser.deserialize_map(Object)?;
    parser.end().map(|()| members)
}

/// The bytes of a string, and `None` for another value. An escape for half a character stays as three bytes.
fn unescaped(value: &RawValue) -> Option<Cow<'_, [u8]>> {
    struct Bytes;
    impl Visitor<'_> for Bytes {
        type Value = Vec<u8>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a string")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
            Ok(bytes.to_vec())
        }
    }
    let inside = value.get().strip_prefix('"')?.strip_suffix('"')?;
    if !inside.contains('\\') {
        return Some(inside.as_bytes().into());
    }
    serde_json::Deserializer::from_str(value.get()).deserialize_bytes(Bytes).ok().map(Cow::Owned)
}

/// Replaces what escapes such as `\ud83d` leave when their other half is missing. Tells whether there were any.
fn replace_surrogates(text: &mut [u8]) -> bool {
    let starts: Vec<usize> =
        memchr::memchr_iter(0xed, text).filter(|&at| text[at + 1] >= 0xa0).collect();
    starts.iter().for_each(|&at| text[at..at + 3].copy_from_slice("\u{fffd}".as_bytes()));
    !starts.is_empty()
}

/// Adds a value without the spaces between its parts, and with control codes escaped. Numbers keep every digit.
/// `depth` counts the objects around it.
fn push_compact(value: &RawValue, mut depth: usize, json: &mut String) -> Result<(), Message> {
    let (mut in_string, mut is_escaped) = (false, false);
    for character in value.get().chars() {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' => in_string = !in_string,
            _ if in_string && character.is_control() => {
                write!(json, "\\u{:04x}", u32::from(character)).expect("a string takes any text");
                continue;
            }
            _ if in_string => {}
            ' ' | '\t' | '\r' | '\n' => continue,
            '[' | '{' if depth == MOST_NESTING => {
                return Err(message!("its values nest deeper than the limit of {MOST_NESTING}"));
            }
            '[' | '{' => depth += 1,
            ']' | '}' => depth -= 1,
            _ => {}
        }
        json.push(character);
    }
    Ok(())
}

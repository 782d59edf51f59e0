//! serde carries the bytes of the file format, so it gets the same checks.

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::ser::Serializer;

use super::read::CONTENTS;
use crate::Persist;
use crate::memory::try_extend;

/// Serialises `structure` as one byte string.
pub fn serialize<S: Persist, Z: Serializer>(
    structure: &S,
    serializer: Z,
) -> Result<Z::Ok, Z::Error> {
    serializer.serialize_bytes(&structure.to_bytes())
}

/// Reads what [`serialize`] wrote.
pub fn deserialize<'de, S: Persist, Z: Deserializer<'de>>(deserializer: Z) -> Result<S, Z::Error> {
    // Some formats lend only short byte strings, but all hand over an owned one.
    deserializer.deserialize_byte_buf(Bytes(PhantomData))
}

struct Bytes<S>(PhantomData<S>);

impl<'de, S: Persist> Visitor<'de> for Bytes<S> {
    type Value = S;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the bytes of a saved {}", S::TAG)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<S, E> {
        S::from_bytes(bytes).map_err(E::custom)
    }

    /// Formats without byte strings, like JSON. Their length hint is not trusted.
    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<S, A::Error> {
        let mut bytes = Vec::new();
        while let Some(byte) = sequence.next_element()? {
            try_extend(&mut bytes, [byte])
                .map_err(|refused| de::Error::custom(refused.error(CONTENTS)))?;
        }
        self.visit_bytes(&bytes)
    }
}

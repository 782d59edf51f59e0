"""What the queries of an index give. Later releases may add attributes."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True, kw_only=True)
class Hit:
    """One occurrence. `offset` and `length` count symbols: tokens in an index of tokens, and else bytes."""

    document: int
    offset: int
    length: int
    distance: int
    """Its mismatches or edits."""
    strand: Literal["+", "-"]
    """It is "-" for a hit of the reverse complement."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Match:
    """A range of a query that occurs `count` times, and does not occur when grown at either end."""

    start: int
    end: int
    count: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Document:
    """What an index knows of a document besides its symbols."""

    name: str
    length: int
    fields: dict[str, Any]
    """The other fields of its JSON object, or the other columns of its Parquet row."""


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Passage:
    """An occurrence at `offset` of a document, with the symbols around it, which begin at `start`."""

    document: int
    name: str
    offset: int
    start: int
    symbols: bytes | NDArray[np.unsignedinteger[Any]]
    text: str | None
    """The symbols, decoded. None for tokens without a tokenizer."""
    fields: dict[str, Any]
    """As in `Document`."""

    def _key(self) -> tuple[object, ...]:
        return self.document, self.name, self.offset, self.start, bytes(self.symbols), self.fields

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Passage) and self._key() == other._key()

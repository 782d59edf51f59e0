"""What answers the queries of an `Index`: a corpus in Rust, or the actors of a cluster."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ids: TypeAlias = Any
"""Bytes, an array or a list."""
Found: TypeAlias = tuple[int, int, int, int, bool]
"""A document, an offset, a length, a distance, and whether it is on the reverse strand."""
Described: TypeAlias = tuple[bytes, int, str | None]
"""A name, a length, and fields as JSON."""
Around: TypeAlias = tuple[int, int, int, bytes, Described]
"""A document, the offset of a hit, that of the passage around it, its symbols, and the document's description."""
Next: TypeAlias = tuple[int, NDArray[np.int64], NDArray[np.int64]]
"""A length, tokens and counts."""
Span: TypeAlias = tuple[int, int, int]
"""A start, an end and a count."""


@dataclass(frozen=True, slots=True)
class Wanted:
    """Which hits are asked for."""

    max: int | None = None
    mismatches: int = 0
    edits: int = 0
    both_strands: bool = False


class Backend(Protocol):
    def totals(self) -> dict[str, int]:
        """`symbol_bits`, `symbols`, `shards`, `documents`, and the `records` among them, which are numbered last."""

    def tokenizer(self) -> bytes | None: ...

    def count(self, query: Ids) -> int: ...

    def count_batch(self, all: NDArray[np.uint64], ends: NDArray[np.uint64], both_strands: bool) -> NDArray[np.int64]:
        """For queries that lie end to end."""

    def doubts(self, query: Ids) -> list[str]:
        """Why a query may have no hits in records."""

    def locate(self, query: Ids, wanted: Wanted) -> list[Found]: ...

    def passages(self, query: Ids, wanted: Wanted, context: int) -> list[Around]: ...

    def describe(self, document: int) -> Described: ...

    def extract(self, document: int, start: int, end: int | None) -> bytes: ...

    def documents(self, all_of: Sequence[Ids], any_of: Sequence[Ids]) -> NDArray[np.int64]: ...

    def next(self, context: Ids, backs_off: bool) -> Next: ...

    def matches(self, query: Ids, min_length: int, both_strands: bool) -> tuple[list[Span], int]:
        """And the length of the query, as their positions count it."""

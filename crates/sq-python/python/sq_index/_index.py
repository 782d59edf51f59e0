"""An index, and its queries."""

import json
import operator
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._answers import Document, Hit, Match, Passage
from ._arguments import Int, Int64s, Integers, Paths, Query, natural, path_list
from ._backend import Backend, Described, Ids, Wanted
from ._listener import warn
from ._tokenizer import Tokenizer

Symbols = bytes | NDArray[np.unsignedinteger[Any]]


def open(path: Paths, *, verify: bool = False) -> "Index":
    """Opens an index file, a folder of them, or a list of those, as one index.

    The files are mapped, which takes no time, and only their headers are checked. `verify` first reads them whole, and
    checks their checksums. Nobody may write into an open file; replacing it, as `build` does, is safe.
    """
    absolute = [each.absolute() for each in path_list(path)]
    for file in _native.index_files(absolute) if verify else []:
        _native.verify(file)
    return Index(_native.Corpus(absolute), (open, (absolute,)))


def as_ids(ids: Any) -> Ids:
    """Token ids in a form that Rust reads: tensors become arrays."""
    return np.asarray(ids) if hasattr(ids, "__array__") else ids


class Index:
    """The documents of a corpus, compressed and searchable. `build` and `open` give one.

    Its *symbols* are tokens or bytes, and offsets count them. A *query* is a str, bytes or token ids. In an index of
    tokens, text goes through the index's own tokenizer, so " cat" and "cat" differ. An id that does not occur counts 0.

    Threads may share an index, it works after a fork, and it is pickled by its path.
    """

    def __init__(self, backend: Backend, reopen: tuple[Callable[..., "Index"], tuple[Any, ...]]) -> None:
        self._open: Backend | None = backend
        self._reopen = reopen
        self._totals = backend.totals()
        self._has_tokens = self._totals["symbol_bits"] > 8
        self._has_records = self._totals["records"] > 0

    def __reduce__(self) -> tuple[Callable[..., "Index"], tuple[Any, ...]]:
        _ = self._backend
        return self._reopen

    def __repr__(self) -> str:
        symbols = f"{self.symbol_count} {'tokens' if self._has_tokens else 'bytes'}"
        return f"<{'Index' if self._open else 'closed Index'} of {self.document_count} documents, {symbols}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Frees its files, or its actors, once the queries under way have ended. Later ones raise ValueError."""
        self._open = None

    @property
    def document_count(self) -> int:
        """The documents are numbered from 0 up to this."""
        return self._totals["documents"]

    @property
    def symbol_count(self) -> int:
        """The symbols of all documents."""
        return self._totals["symbols"]

    @property
    def dtype(self) -> np.dtype[np.unsignedinteger[Any]]:
        """The type of its symbols."""
        return np.dtype(f"uint{self._totals['symbol_bits']}")

    def encode(self, query: Query) -> Int64s:
        """The symbols that a query stands for. The positions of `matches` and `match_lengths` count these."""
        return _native.flatten([self._ids(query)])[0].astype(np.int64)

    def decode(self, symbols: Integers) -> str:
        """The text of some symbols. A character that is cut becomes U+FFFD."""
        ids = _native.flatten([as_ids(symbols)])[0].tolist()
        return self._needed_tokenizer.decode(ids) if self._has_tokens else bytes(ids).decode(errors="replace")

    def count(self, query: Query, *, both_strands: bool = False) -> int:
        """The number of occurrences, which may overlap. `both_strands` adds those of the reverse complement."""
        ids = self._ids(query)
        count = int(self.count_batch([ids], both_strands=True)[0]) if both_strands else self._backend.count(ids)
        if not count and self._has_records:
            self._explain_none(ids)
        return count

    def count_batch(self, queries: Iterable[Query] | NDArray[np.integer[Any]], *, both_strands: bool = False) -> Int64s:
        """The count of each query, or of each row of an array. It overlaps cache misses, and uses all cores."""
        backend = self._backend
        if isinstance(queries, np.ndarray) and queries.ndim == 2 and queries.dtype.kind in "iu":
            ends = np.arange(1, len(queries) + 1, dtype=np.uint64) * np.uint64(queries.shape[1])
            return backend.count_batch(_native.flatten([queries.reshape(-1)])[0], ends, both_strands)
        return backend.count_batch(*_native.flatten(self._many_ids(queries, "queries")), both_strands)

    def locate(
        self, query: Query, max: int | None = None, *, mismatches: int = 0, edits: int = 0, both_strands: bool = False
    ) -> list[Hit]:
        """The occurrences, sorted by document and offset.

        Args:
            max: Gives just so many: any, or with errors those of the least distance.
            mismatches: The most symbols that may differ.
            edits: The most symbols that may be changed, added or dropped.
            both_strands: Also finds the reverse complement, in DNA and RNA.
        """
        if mismatches and edits:
            raise ValueError("give either mismatches or edits")
        most = None if max is None else natural(max, "max")
        ids, wanted = (
            self._ids(query),
            Wanted(most, natural(mismatches, "mismatches"), natural(edits, "edits"), both_strands),
        )
        found = self._backend.locate(ids, wanted)
        if not found and self._has_records:
            self._explain_none(ids)
        return [
            Hit(document=document, offset=offset, length=length, distance=distance, strand="-" if is_reverse else "+")
            for document, offset, length, distance, is_reverse in found
        ]

    def search(self, query: Query, max: int | None = 10, context: int = 100) -> list[Passage]:
        """Up to `max` occurrences, each with `context` symbols on either side, and what is known of its document."""
        ids, wanted = self._ids(query), Wanted(None if max is None else natural(max, "max"))
        passages = []
        for number, offset, start, raw, described in self._backend.passages(ids, wanted, natural(context, "context")):
            symbols, (name, fields) = self._symbols(raw), _name_and_fields(described)
            text = None if self._has_tokens and self._tokenizer is None else self.decode(symbols)
            passages.append(
                Passage(
                    document=number, name=name, offset=offset, start=start, symbols=symbols, text=text, fields=fields
                )
            )
        if not passages and self._has_records:
            self._explain_none(ids)
        return passages

    def extract(self, document: Int, start: Int = 0, end: Int | None = None) -> Symbols:
        """The symbols of a document from `start` to `end`: an array of tokens, or bytes. `decode` gives their text."""
        last = None if end is None else natural(end, "end")
        return self._symbols(self._backend.extract(_number(document), natural(start, "start"), last))

    def document(self, number: Int) -> Document:
        """The name, the length and the other fields of a document."""
        described = self._backend.describe(_number(number))
        name, fields = _name_and_fields(described)
        return Document(name=name, length=described[1], fields=fields)

    def documents(self, *, all_of: Iterable[Query] = (), any_of: Iterable[Query] = ()) -> Int64s:
        """The numbers of the documents that hold all phrases of `all_of`, and one of `any_of` if it has any."""
        return self._backend.documents(self._many_ids(all_of, "all_of"), self._many_ids(any_of, "any_of"))

    def next_tokens(self, context: Query) -> tuple[Int64s, Int64s]:
        """The symbols that follow `context`, ascending, and their counts. An empty context counts all symbols."""
        return self._backend.next(self._ids(context), False)[1:]

    def infinigram(self, context: Query) -> tuple[int, Int64s, Int64s]:
        """The length of the longest suffix of `context` that some symbol follows, and its `next_tokens`."""
        return self._backend.next(self._ids(context), True)

    def match_lengths(self, query: Query, *, both_strands: bool = False) -> Int64s:
        """For each position of the query, the length of the longest run of symbols from there that occurs."""
        return _native.match_lengths(*self._backend.matches(self._ids(query), 1, both_strands))

    def matches(self, query: Query, min_length: int = 1, *, both_strands: bool = False) -> list[Match]:
        """The ranges of the query that occur, and do not when grown at either end, ascending."""
        spans, _ = self._backend.matches(self._ids(query), natural(min_length, "min_length"), both_strands)
        return [Match(start=start, end=end, count=count) for start, end, count in spans]

    @property
    def _backend(self) -> Backend:
        if self._open is None:
            raise ValueError("the index is closed")
        return self._open

    @cached_property
    def _tokenizer(self) -> Tokenizer | None:
        definition = self._backend.tokenizer()
        return None if definition is None else Tokenizer(definition)

    @property
    def _needed_tokenizer(self) -> Tokenizer:
        if self._tokenizer is None:
            raise TypeError("this index holds token ids and no tokenizer, so it knows no text: give ids")
        return self._tokenizer

    def _ids(self, query: Query) -> Ids:
        if type(query) is list:
            return query
        if isinstance(query, str):
            return self._needed_tokenizer.encode(query) if self._has_tokens else query.encode(errors="surrogateescape")
        if isinstance(query, bytes | bytearray):
            return self._needed_tokenizer.encode(query.decode()) if self._has_tokens else bytes(query)
        if isinstance(query, int | np.integer):
            raise TypeError(f"a query is a str, bytes or a list of ids: write [{query}]")
        return as_ids(query) if hasattr(query, "__array__") else list(query)

    def _many_ids(self, queries: Iterable[Query], name: str) -> list[Ids]:
        if isinstance(queries, str | bytes):
            raise TypeError(f"{name} is one {type(queries).__name__}, but must be a list of queries")
        listed = list(queries)
        if self._has_tokens and listed and all(isinstance(query, str) for query in listed):
            return self._needed_tokenizer.encode_batch([str(query) for query in listed])
        return [self._ids(query) for query in listed]

    def _symbols(self, raw: bytes) -> Symbols:
        return np.frombuffer(bytearray(raw), self.dtype) if self._has_tokens else raw

    def _explain_none(self, ids: Ids) -> None:
        for message in self._backend.doubts(ids):
            warn(message)


def _number(document: Int) -> int:
    if operator.index(document) < 0:
        raise IndexError(f"there is no document {document}: they are numbered from 0")
    return natural(document, "the document")


def _name_and_fields(described: Described) -> tuple[str, dict[str, Any]]:
    name, _, fields = described
    return name.decode(errors="surrogateescape"), json.loads(fields) if fields else {}

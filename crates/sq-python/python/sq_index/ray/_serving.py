"""Serving the parts of an index from actors.

Each actor holds a run of parts. A query goes to all actors at once, and their answers are merged: one round trip, or
two if the number of hits is limited. If any actor gives no answer, the query fails.
"""

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import ray
from numpy.typing import NDArray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from .. import _native
from .._arguments import LARGEST, Paths, natural, path_list
from .._backend import Around, Described, Found, Ids, Next, Span, Wanted
from .._index import Index
from ._cluster import resources_of_nodes, results
from ._numbering import Numbering

# How often a query is sent again to an actor that was lost. Each time, Ray first waits for it to come back.
RETRIES = 5
_SPACES = list(b" \t\n\v\f\r")


def open(folder: Paths, *, actors: int | None = None) -> Index:
    """Spreads the parts of a folder over actors, and gives an index whose queries they answer together.

    An actor that is lost comes back on another node, and the query is tried again. `close` ends the actors.

    Args:
        actors: Their number: by default one for each node that offers cores, and at most one for each part.

    Raises:
        RuntimeError: No node offers a core. Actors run only on those that do.
    """
    absolute = [path.absolute() for path in path_list(folder)]
    files = _native.index_files(absolute)
    if actors is not None and not natural(actors, "actors"):
        raise ValueError("actors is 0, but must be at least 1")
    nodes = [node for node, has in resources_of_nodes().items() if has.get("CPU", 0) >= 1]
    if not nodes:
        # Ray would wait for one without end.
        raise RuntimeError(
            "no node of the Ray cluster offers a core, which an actor needs: add a node that does, "
            "or search on this machine with sq_index.open"
        )
    count = min(actors or len(nodes), len(files))
    ends = [len(files) * number // count for number in range(count + 1)]
    shares = [files[start:end] for start, end in itertools.pairwise(ends)]
    return Index(Actors(shares, nodes), (functools.partial(open, actors=actors), (absolute,)))


class Server:
    """An actor. It opens its parts at the first query, so that a failure is that query's exception."""

    def __init__(self, files: list[Path]) -> None:
        self._files = files
        self._corpus: Any = None

    def answer(self, query: str, *arguments: Any) -> Any:
        self._corpus = self._corpus or _native.Corpus(self._files)
        return getattr(self._corpus, query)(*arguments)


class Actors:
    """A `Backend` over several machines."""

    def __init__(self, shares: list[list[Path]], nodes: list[str]) -> None:
        # By default an actor needs a node with cores but reserves none, so it can come back on a node that is busy.
        # With `num_cpus=0`, Ray would place it at random. `soft` lets it move if its node is lost.
        server: Any = ray.remote(max_restarts=-1, max_task_retries=RETRIES)(Server)
        self.servers: list[Any] = [
            server.options(scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=True)).remote(files)
            for files, node in zip(shares, itertools.cycle(nodes))
        ]
        self._totals: list[dict[str, int]] = self._all("totals")
        tokenizers = set(self._all("tokenizer"))
        if len(tokenizers) > 1 or len({totals["symbol_bits"] for totals in self._totals}) > 1:
            # Opening them together gives the reason.
            _native.Corpus([file for files in shares for file in files]).tokenizer()
        self._tokenizer: bytes | None = next((it for it in tokenizers if it is not None), None)
        self._numbering = Numbering(self._totals)

    def _all(self, query: str, *arguments: Any) -> list[Any]:
        return results([server.answer.remote(query, *arguments) for server in self.servers])

    def _of_owner(self, query: str, document: int, *arguments: Any) -> Any:
        owner, within = self._numbering.owner(document)
        return results([self.servers[owner].answer.remote(query, within, *arguments)])[0]

    def _hits(self, kind: str, query: Ids, wanted: Wanted, *arguments: Any) -> list[Any]:
        """Tuples that start with a document and an offset. Exact ones are taken from the first actors with any."""
        each = [wanted] * len(self.servers)
        if wanted.max and not (wanted.mismatches or wanted.edits) and len(each) > 1:
            left, each = wanted.max, []
            for [count] in self._all("count_batch", *_native.flatten([query]), wanted.both_strands):
                each.append(dataclasses.replace(wanted, max=min(left, int(count))))
                left -= min(left, int(count))
        asked = [number for number, it in enumerate(each) if it.max != 0 or wanted.max == 0]
        found = results([self.servers[number].answer.remote(kind, query, each[number], *arguments) for number in asked])
        return [
            (int(self._numbering.overall(number, hit[0])), *hit[1:])
            for number, hits in zip(asked, found, strict=True)
            for hit in hits
        ]

    def totals(self) -> dict[str, int]:
        sums = {name: sum(totals[name] for totals in self._totals) for name in self._totals[0]}
        return sums | {"symbol_bits": self._totals[0]["symbol_bits"]}

    def tokenizer(self) -> bytes | None:
        return self._tokenizer

    def count(self, query: Ids) -> int:
        return int(sum(self._all("count", query)))

    def count_batch(self, all: NDArray[np.uint64], ends: NDArray[np.uint64], both_strands: bool) -> NDArray[np.int64]:
        return np.asarray(np.sum(self._all("count_batch", all, ends, both_strands), axis=0))

    def doubts(self, query: Ids) -> list[str]:
        each = [
            set(it) for it, totals in zip(self._all("doubts", query), self._totals, strict=True) if totals["records"]
        ]
        return sorted(set.intersection(*each))

    def locate(self, query: Ids, wanted: Wanted) -> list[Found]:
        hits = self._hits("locate", query, wanted)
        # The order of hits in one document is that of their actor, and the sorts keep it.
        nearest = sorted(range(len(hits)), key=lambda at: (hits[at][3], hits[at][0]))[: wanted.max]
        return [hits[at] for at in sorted(nearest, key=lambda at: (hits[at][0], at))]

    def passages(self, query: Ids, wanted: Wanted, context: int) -> list[Around]:
        return sorted(self._hits("passages", query, wanted, context), key=lambda passage: passage[0])

    def describe(self, document: int) -> Described:
        name, length, fields = self._of_owner("describe", document)
        return name, length, fields

    def extract(self, document: int, start: int, end: int | None) -> bytes:
        return bytes(self._of_owner("extract", document, start, end))

    def documents(self, all_of: Sequence[Ids], any_of: Sequence[Ids]) -> NDArray[np.int64]:
        each = enumerate(self._all("documents", all_of, any_of))
        return np.sort(np.concatenate([self._numbering.overall(number, found) for number, found in each]))

    def next(self, context: Ids, backs_off: bool) -> Next:
        return _native.merge_infinigrams(self._all("next", context, backs_off))

    def matches(self, query: Ids, min_length: int, both_strands: bool) -> tuple[list[Span], int]:
        queries = [query] * len(self.servers)
        has_text = [totals["documents"] > totals["records"] for totals in self._totals]
        if any(has_text) and not all(has_text):
            # An actor with records alone would drop the spaces, and so count positions in another way.
            ids = _native.flatten([query])[0]
            ids[np.isin(ids, _SPACES)] = LARGEST
            queries = [query if it else ids for it in has_text]
        asked = zip(self.servers, queries, strict=True)
        each = results([server.answer.remote("matches", it, min_length, both_strands) for server, it in asked])
        return _native.merge_matches([span for spans, _ in each for span in spans]), max(length for _, length in each)

"""The numbers of documents, in one actor and over all of them.

An index numbers its text documents first, and then its records of FASTA and FASTQ. So does each actor:

    actor 0: t t r      actor 1: t r r
    overall: 0 1 3               2 4 5
"""

import bisect
import itertools
from typing import Any

import numpy as np


class Numbering:
    def __init__(self, totals: list[dict[str, int]]) -> None:
        self._texts = [it["documents"] - it["records"] for it in totals]
        # Where the texts of each actor start, then where its records do, and last the number of all documents.
        self._starts = list(itertools.accumulate(self._texts + [it["records"] for it in totals], initial=0))

    def overall(self, actor: int, within: Any) -> Any:
        """For one number or an array of them."""
        texts = self._texts[actor]
        return within + np.where(within < texts, self._starts[actor], self._starts[len(self._texts) + actor] - texts)

    def owner(self, document: int) -> tuple[int, int]:
        """The actor that has a document, and its number there."""
        if document >= self._starts[-1]:
            raise IndexError(f"there is no document {document}: the index has {self._starts[-1]}")
        run = bisect.bisect_right(self._starts, document) - 1
        is_record, actor = divmod(run, len(self._texts))
        return actor, document - self._starts[run] + is_record * self._texts[actor]

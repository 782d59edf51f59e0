"""Rows of tables and dicts, as the JSON Lines that Rust reads."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._arguments import extra

# So many rows of a Parquet file are in memory at a time.
_ROWS_AT_ONCE = 256


def json_line(row: Mapping[str, Any]) -> bytes:
    return json.dumps(_plain(row), ensure_ascii=False).encode(errors="backslashreplace") + b"\n"


def _plain(value: Any) -> Any:
    """The nearest that JSON has. Dates and the like become text, and numbers that are not finite become null."""
    match value:
        case str() | int() | None:
            return value
        case float():
            return value if math.isfinite(value) else None
        case bytes():
            return value.decode(errors="replace")
        case Mapping():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case np.ndarray() | np.number() | np.bool_():
            return _plain(value.tolist())
    return str(value)


def parquet_lines(path: Path | str) -> Iterator[bytes]:
    """The rows of a Parquet file, some at a time."""
    arrow, parquet = (extra(module, f"the Parquet file {path}") for module in ("pyarrow", "pyarrow.parquet"))
    # Given a name, pyarrow would take one with a colon for an address.
    with open(path, "rb") as file:
        try:
            for batch in parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False).iter_batches(_ROWS_AT_ONCE):
                yield b"".join(map(json_line, batch.to_pylist()))
        except (arrow.ArrowException, OSError, ValueError) as error:
            raise ValueError(f"cannot read {path} as Parquet: {error}") from error

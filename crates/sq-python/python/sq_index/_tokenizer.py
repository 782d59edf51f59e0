"""Tokenizers of Hugging Face, as an index stores and uses them."""

import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ._arguments import extra


class Tokenizer:
    """One that adds no special tokens, and neither pads nor cuts. `definition` is its `tokenizer.json`."""

    def __init__(self, definition: bytes) -> None:
        self.definition = definition

    def __reduce__(self) -> tuple[type[Self], tuple[bytes]]:
        return type(self), (self.definition,)

    @classmethod
    def of(cls, source: Any) -> Self:
        """From a name on Hugging Face, a file or its folder, or an object of `tokenizers` or `transformers`."""
        settings = json.loads(_found(source).to_str())
        settings |= {"padding": None, "truncation": None}
        if "dropout" in settings["model"]:
            # It would give a query other tokens than the same text has in the index.
            settings["model"]["dropout"] = None
        return cls(json.dumps(settings, ensure_ascii=False, separators=(",", ":")).encode())

    @cached_property
    def _described(self) -> Any:
        return _library().from_str(self.definition.decode())

    @cached_property
    def _ready(self) -> Any:
        # From version 1.0 on, the description of a tokenizer is compiled before use.
        return self._described.compile() if hasattr(self._described, "compile") else self._described

    @property
    def largest_token(self) -> int:
        return int(max(self._ready.get_vocab().values()))

    def encode(self, text: str) -> list[int]:
        return list(self._ready.encode(text, add_special_tokens=False).ids)

    def encode_batch(self, texts: list[str]) -> list[list[int]]:
        encode = getattr(self._ready, "encode_batch_fast", self._ready.encode_batch)
        return [encoding.ids for encoding in encode(texts, add_special_tokens=False)]

    def decode(self, tokens: list[int]) -> str:
        return str(self._ready.decode(tokens, skip_special_tokens=False))


def _library() -> Any:
    return extra("tokenizers", "a tokenizer").Tokenizer


def _found(source: Any) -> Any:
    if not isinstance(source, str | os.PathLike):
        tokenizer = getattr(source, "backend_tokenizer", source)
        if not hasattr(tokenizer, "to_str"):
            raise TypeError(
                f"a {type(source).__name__} cannot be stored in an index: give a name on Hugging Face, a "
                "tokenizer.json, a tokenizers.Tokenizer or a fast tokenizer of transformers"
            )
        return tokenizer
    library, path = _library(), Path(source)
    is_file = not isinstance(source, str) or path.suffix == ".json" or path.is_file()
    if path.is_dir() and (not isinstance(source, str) or (path / "tokenizer.json").exists()):
        path, is_file = path / "tokenizer.json", True
    text = path.read_bytes() if is_file else b""
    try:
        return library.from_str(text.decode("utf-8-sig")) if is_file else library.from_pretrained(source)
    except Exception as error:  # The library raises no narrower type.
        raise ValueError(f"cannot load the tokenizer {os.fspath(source)!r}: {error}") from error

"""Indexes of the tokens of text. The tokenizers are downloaded from Hugging Face."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tokenizers

import sq_index as sq

GPT2, XLM = "openai-community/gpt2", "FacebookAI/xlm-roberta-base"
TEXTS = ["The quick brown fox jumps over the lazy dog. " * 300, "Съешь же ещё этих мягких булок", "a quick brown hen"]


@pytest.mark.parametrize(("name", "dtype"), [(GPT2, np.uint16), (XLM, np.uint32)])
def test_text_is_indexed_as_its_tokens(name, dtype):
    Path("a.jsonl").write_text("".join(json.dumps({"text": text}) + "\n" for text in TEXTS))
    index = sq.build("i.sqx", files="a.jsonl", tokenizer=name)
    described = tokenizers.Tokenizer.from_pretrained(name)
    library = described.compile() if hasattr(described, "compile") else described
    expected = [list(library.encode(text, add_special_tokens=False).ids) for text in TEXTS]
    assert index.dtype == dtype and (max(map(max, expected)) > 65535) == (name == XLM)
    assert [index.extract(number).tolist() for number in range(3)] == expected
    assert index.count(" quick brown") == 301 and index.count(TEXTS[1]) == 1
    assert index.count_batch([" quick brown", " lazy hen"]).tolist() == [301, 0]
    assert index.search(TEXTS[1])[0].text == TEXTS[1]
    assert index.count([2**16 + expected[0][0] + 2**20]) == 0


def test_a_name_a_file_and_an_object_give_one_index_that_needs_no_download():
    settings = json.loads(tokenizers.Tokenizer.from_pretrained(GPT2).to_str())
    settings["truncation"] = {"direction": "Right", "max_length": 5, "strategy": "LongestFirst", "stride": 0}
    Path("tokenizer.json").write_text(json.dumps(settings))
    sources = [GPT2, "tokenizer.json", Path(), tokenizers.Tokenizer.from_file("tokenizer.json")]
    for number, source in enumerate(sources):
        sq.build(f"{number}.sqx", documents=TEXTS, tokenizer=source)
        assert Path(f"{number}.sqx").read_bytes() == Path("0.sqx").read_bytes()
    Path("tokenizer.json").unlink()
    script = "import sq_index; print(sq_index.open('1.sqx').count(' lazy dog'))"
    offline = {"HF_HUB_OFFLINE": "1", "HF_HOME": "empty"}
    assert subprocess.check_output([sys.executable, "-c", script], env=offline, text=True) == "300\n"


def test_indexes_with_other_tokenizers_are_not_searched_together():
    settings = json.loads(tokenizers.Tokenizer.from_pretrained(GPT2).to_str())
    settings["normalizer"] = {"type": "Lowercase"}
    Path("lower.json").write_text(json.dumps(settings))
    sq.build("a.sqx", documents=TEXTS, tokenizer=GPT2)
    sq.build("b.sqx", documents=TEXTS, tokenizer="lower.json")
    with pytest.raises(ValueError, match="tokenizers differ"):
        sq.open(["a.sqx", "b.sqx"]).count(" dog")

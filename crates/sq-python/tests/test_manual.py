"""The examples of the manual print what it says."""

import re
from pathlib import Path

MANUAL = Path(__file__).parents[3] / "docs/python.md"


def test_the_examples_print_what_the_manual_shows(capsys):
    examples = re.findall(r"```python\n([^`]*)```\n\n```text\n([^`]*)```", MANUAL.read_text())
    assert len(examples) >= 3
    names = {}
    for code, printed in examples:
        exec(code, names)
        assert capsys.readouterr().out == printed

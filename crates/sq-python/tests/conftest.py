import os
import subprocess
from pathlib import Path

import pytest

# `test_ray.py` runs them, where Ray can reach no network.
collect_ignore = ["cluster"]


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def sqx():
    """Runs the tool that `cargo xtask test` has built, and gives its output."""
    program = os.environ.get("SQX", Path(__file__).parents[3] / "target/debug/sqx")
    return lambda line: subprocess.run([program, *line.split()], check=True, capture_output=True, text=True).stdout

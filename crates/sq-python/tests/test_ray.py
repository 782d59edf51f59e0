"""Runs the tests of `cluster/`. Ray probes outside addresses by itself, so they get a network of their own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

LOOPBACK_ONLY = ["sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def test_on_a_cluster():
    ways = [["unshare", flags, *LOOPBACK_ONLY] for flags in ("-n", "-rn")] if shutil.which("unshare") else []
    works = (way for way in ways if subprocess.run([*way, "true"], capture_output=True, check=False).returncode == 0)
    isolated = next(works, None)
    if isolated is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Ray is tested only where `unshare -n` and `ip` work")
    tests = Path(__file__).with_name("cluster")
    command = [*isolated, sys.executable, "-m", "pytest", tests]
    assert subprocess.run(command, env=os.environ | {"RAY_USAGE_STATS_ENABLED": "0"}, check=False).returncode == 0

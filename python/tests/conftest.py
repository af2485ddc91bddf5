import json
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the checkout's command, which the installed wheel must agree with, and returns its JSON."""

    def run(line):
        words = ["node", ROOT / "dist/bundle/selfsim.cjs", *line.split(), "--json"]
        return json.loads(subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout)

    return run

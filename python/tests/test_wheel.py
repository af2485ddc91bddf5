"""The installed wheel, and the examples of the manual."""

import importlib.metadata
import json
import re
from pathlib import Path

import pytest

import selfsim

ROOT = Path(__file__).parents[2]
EXAMPLE = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [page for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")] if "import selfsim" in page.read_text()]


def test_it_is_installed_outside_the_checkout_with_its_version_and_licences():
    assert ROOT not in Path(selfsim.__file__).parents
    wheel = importlib.metadata.distribution("selfsim")
    assert selfsim.__version__ == wheel.version == json.loads((ROOT / "package.json").read_text())["version"]
    assert [re.match(r"\w+", need)[0] for need in wheel.requires if "extra" not in need] == ["numpy"]
    files = {file.name: file for file in wheel.files}
    assert "py.typed" in files
    assert {"piscina", "msgpackr", "hyparquet"} <= set(re.findall("# (.*)", files["LICENSES-BUNDLED"].read_text()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run_and_print_what_their_comments_say(page, capsys):
    names = {}
    for code in EXAMPLE.findall(page.read_text()):
        exec(code, names)
        printed = capsys.readouterr().out.splitlines()
        for quoted in re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE):
            assert quoted in printed

"""The examples in docstrings and in the manual run."""

import doctest
import re
from importlib import import_module

import pytest

from tests.conftest import ROOT

WITH_EXAMPLES = [path for path in sorted((ROOT / "fmlib").rglob("*.py")) if ">>> " in path.read_text("utf-8")]


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: path.stem)
def test_a_docstring_gives_what_it_shows(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    failed, attempted = doctest.testmod(import_module(name))
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_python_in_the_manual_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    for block in blocks:
        exec(block, {})

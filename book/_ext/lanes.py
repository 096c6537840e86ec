"""Sphinx extension: run two chapters at a time once the nerve rates are cached.

From an empty cache the nerve model fills every core already, and two chapters would compute the same sounds.
"""

from typing import Any

from fmlib._parallel import worker_count
from fmlib.periphery import cache

_WARM_SOUNDS = 300  # about what the book needs; a wrong guess costs only time
_LANES = 2  # each holds a kernel, and the build should fit in 2 GB
# Sphinx cuts the list into one run for each lane and a remainder, so spread the slow chapters over those.
_FIRST, _LAST = ("book/parameter-space", "book/scorecard", "docs/"), "book/beyond"
# These do not declare themselves safe, but keep nothing while the pages of an HTML book are read.
_SAFE = {"sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex"}


def _plan(app: Any, _env: Any, names: list[str]) -> None:
    for name in _SAFE & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True
    if len(cache.entries()) >= _WARM_SOUNDS and all(one.parallel_read_safe for one in app.extensions.values()):
        app.parallel = min(_LANES, worker_count())
        names.sort(key=lambda name: (not name.startswith(_FIRST), name == _LAST))


def setup(app: Any) -> dict[str, bool]:
    """Sphinx's entry point."""
    app.connect("env-before-read-docs", _plan)
    return {"parallel_read_safe": True, "parallel_write_safe": True}

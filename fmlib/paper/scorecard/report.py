"""The ledger as plain text, for ``fmlib claims``."""

from collections.abc import Iterable, Iterator
from typing import Any

from fmlib.paper.scorecard import conclusions, ledger
from fmlib.paper.setups import Setup


def lines(sections: Iterable[str], setup: Setup) -> Iterator[str]:
    """Section by section, as each is ready, and then the totals."""
    records = []
    for section in sections:
        yield f"\n{section:<32}{'paper':>14}{'ours':>10}{'released':>10}  verdict"
        for one in ledger.judge([section], setup):
            records.append(one)
            yield f"  {one['id']:<30}{one['printed']:>14}{_outcome(one)}{one['statement']}"
            for other in one["other_readings"]:
                yield f"{'    another reading':<46}{_outcome(other)}{other['method']}"
    if judged := conclusions.judge(records):
        yield "\nmain conclusions"
        yield from (f"  {verdict:<19}{words}" for words, verdict in judged.items())
    yield ""
    for name, counts in ledger.tally(records).iterrows():
        yield f"{name}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count)
    yield f"ours: PAPER on the heard stimuli; released: RELEASED on the simulated ones; nerve: {setup.periphery}"


def _outcome(reading: dict[str, Any]) -> str:
    ours, theirs = _digits(reading["value"]), _digits(reading["value_released_simulated"])
    return f"{ours:>10}{theirs:>10}  {reading['verdict']:<16}"


def _digits(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.1e}" if 0 < abs(value) < 1e-4 else f"{value:.0f}" if abs(value) >= 100 else f"{value:z.3g}"

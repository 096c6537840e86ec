"""``fmlib claims`` and ``fmlib cache``."""

from argparse import Namespace
from typing import Any

from fmlib.cli.output import complain, print_json


def claims(options: Namespace) -> None:
    """Section by section, as each is ready. A claim that fails is a result, not an error."""
    from fmlib.listeners.trials import load_if_possible
    from fmlib.nerve import backends
    from fmlib.paper.scorecard import conclusions, ledger
    from fmlib.paper.setups import Setup
    from fmlib.support.errors import check_choice

    setup, records = Setup(periphery=backends.resolve(options.periphery)), []
    sections = [check_choice("section", name, ledger.LEDGER) for name in options.section or ledger.LEDGER]
    if missing := load_if_possible()[1]:
        complain(missing)
    for section in dict.fromkeys(sections):
        if not options.json:
            print(f"\n{section:<32}{'paper':>14}{'ours':>10}{'released':>10}  verdict")
        for one in ledger.judge([section], setup):
            records.append(one)
            if options.json:
                print_json(one)
                continue
            print(f"  {one['id']:<30}{one['printed']:>14}{_outcome(one)}{one['statement']}")
            for other in one["other_readings"]:
                print(f"{'    another reading':<46}{_outcome(other)}{other['method']}")
    if options.json:
        return
    if judged := conclusions.judge(records):
        print("\nmain conclusions", *(f"  {verdict:<19}{words}" for words, verdict in judged.items()), sep="\n")
    print()
    for name, counts in ledger.tally(records).iterrows():
        print(f"{name}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count))
    print(f"ours: PAPER on the heard stimuli; released: RELEASED on the simulated ones; nerve: {setup.periphery}")


def _outcome(reading: dict[str, Any]) -> str:
    ours, theirs = _digits(reading["value"]), _digits(reading["value_released_simulated"])
    return f"{ours:>10}{theirs:>10}  {reading['verdict']:<16}"


def _digits(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.1e}" if 0 < abs(value) < 1e-4 else f"{value:.0f}" if abs(value) >= 100 else f"{value:z.3g}"


def cache(options: Namespace) -> None:
    """Clearing removes nerve rates only."""
    from fmlib.nerve import cache as store

    if options.action == "clear":
        print(f"freed {store.clear() / 1e6:.1f} MB in {store.folder()}")
        return
    sizes = [status.st_size for _, status in store.entries()]
    print(
        f"{store.folder()}: {len(sizes)} sounds, {sum(sizes) / 1e6:.1f} MB of at most {store.limit_bytes() / 1e6:g} MB"
    )

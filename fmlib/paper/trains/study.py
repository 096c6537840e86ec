"""The network against a leaky average, and against the means that the authors stored for the trains."""

from collections.abc import Sequence

import pandas as pd

from fmlib.experiments import scores
from fmlib.paper.classical.study import best_leaky
from fmlib.paper.setups import PRIMARY, Setup, run


def against_leaky(families: Sequence[str], setup: Setup = PRIMARY) -> dict[str, float]:
    """The best memory for these experiments together, the RMSE that it leaves, and the network's."""
    table = pd.concat([run(family, setup).table for family in families])
    memory_ms, leaky_hz = best_leaky(families, setup)
    return {"memory_ms": memory_ms, "leaky_hz": leaky_hz, "network_hz": scores.rmse(table.matched_hz, table.pitch_hz)}


def running_average() -> dict[str, float]:
    """The trains' true means against a running average of their shifts over the three mean frequencies."""
    result = run("train")
    table = result.stimuli
    shifts = (table.matched_hz - table.mean_hz).groupby(table.span_hz)
    running = table.mean_hz + shifts.cumsum() / (shifts.cumcount() + 1)
    return {
        "largest_hz": float((running - table.matched_hz).abs().max()),
        "rmse_hz": scores.rmse(running, result.pitch_hz),
    }

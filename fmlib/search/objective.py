"""What a fit minimises: the error in Hz, plus a price for each way of ceasing to be a working model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fmlib.experiments.matching import Material, match, prepare
from fmlib.listeners import published, statistics
from fmlib.models.parameters import Parameters
from fmlib.nerve.rates import Ear
from fmlib.search import soundness
from fmlib.support.errors import FmlibError
from fmlib.support.types import Array

# Each error counts by how well its means are known: to 21 Hz for sweeps, 14 for trains, and far less well for Brady's
WEIGHTS = {"sweep": 1.0, "train": 1.5, "brady": 0.35}
_PRICE_HZ = 50.0  # for exceeding a limit by its own size
_BROKEN_HZ = 2000.0
LIMIT_TERMS = len(soundness.LIMITS) - 1  # the finer step costs too much to try on every set


@dataclass(frozen=True, eq=False)
class Problem:
    """The matches to fit, one `Material` for each family and condition."""

    sources: Sequence[Material]
    probes: Sequence[Material]  # opposite sweeps to measure selectivity, if the first source has none
    weights: Mapping[str, float] = field(default_factory=WEIGHTS.copy)  # of each family's error

    @classmethod
    def of(cls, means: pd.DataFrame, ear: Ear) -> "Problem":
        """Run the nerve on everything that a table of mean matches calls for."""
        groups = [table for _, table in means.groupby(statistics.condition_columns(means), dropna=False)]
        sources = [prepare(table, ear) for table in sorted(groups, key=lambda rows: rows.family.iloc[0] != "sweep")]
        first = sources[0].table
        sweeps = set(zip(first.mean_hz, first.span_hz.round(2), strict=True))
        paired = first.family[0] == "sweep" and any(span and (mean, -span) in sweeps for mean, span in sweeps)
        return cls(sources, [] if paired else [prepare(published.means("sweep"), ear)])

    def unheard(self, start: Parameters) -> str:
        """A sentence on the stimuli to which the start of a search gives no pitch, if there are any."""
        try:
            rows = pd.concat([one.table[np.isnan(match(one, start).pitch_hz)] for one in self.sources])
        except FmlibError as error:
            return f"at the start, {error}"
        if rows.empty:
            return ""
        where = statistics.first_stimulus(rows)
        return (
            f"the start gives no pitch to {len(rows)} of the stimuli, first at {where}; you may have to leave them out"
        )


def evaluate(problem: Problem, p: Parameters) -> dict[str, float | str]:
    """The ``loss``, its ``terms`` as text, and ``excess``: the summed shares by which limits are broken, or 0."""
    try:
        results = []
        for source in problem.sources:
            results.append(result := match(source, p))
            if unheard := float(np.isnan(result.pitch_hz).mean()):  # no use running the rest; lead the search back
                return {"loss": _BROKEN_HZ * (1 + unheard), "excess": np.inf, "terms": ""}
        probes = [match(source, p) for source in problem.probes]
        measured = soundness.measures([*probes, *results], p)
    except FmlibError:
        return {"loss": 3 * _BROKEN_HZ, "excess": np.inf, "terms": ""}
    errors = [scale(one.stimuli, problem.weights) * (one.pitch_hz - one.stimuli.matched_hz) for one in results]
    beyond = [soundness.LIMITS[name].beyond(value) for name, value in measured.items()]
    terms = np.concatenate([np.concatenate(errors) / np.sqrt(len(results)), beyond])
    excess = sum(max(share, 0.0) for share in beyond)
    return {"loss": loss(terms), "excess": excess, "terms": " ".join(f"{term:.5g}" for term in terms)}


def scale(table: pd.DataFrame, weights: Mapping[str, float]) -> Array:
    """For the error on each stimulus, so that a family's squares add up to the square of its weighted RMSE."""
    return (table.family.map(weights) / np.sqrt(table.family.map(table.family.value_counts()))).to_numpy()


def loss(terms: Array) -> float:
    """In Hz, from the weighted errors followed by how far the model is beyond each limit."""
    errors, beyond = np.split(terms, [-LIMIT_TERMS])
    return float(np.linalg.norm(errors) + _PRICE_HZ * beyond.clip(0).sum())

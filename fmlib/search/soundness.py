"""Whether a set of parameters is still a working model, whatever its fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from fmlib.experiments.matching import Matches, Material, match, prepare
from fmlib.hearing import readout
from fmlib.hearing.calibration import Ruler, tone_hz, tone_index
from fmlib.models.parameters import Parameters
from fmlib.nerve.rates import Ear
from fmlib.sounds.sound import DEFAULT_LEVEL_DB
from fmlib.sounds.stimuli import tone

# Calibration tones around 1200 Hz, at durations that the experiments do not cover: (ms, indices on the lattice)
_OTHER_TONES = ((25.0, range(5, 10)), (90.0, range(5, 10)), (600.0, range(6, 9)))
_FINER = 5


@dataclass(frozen=True)
class Limit:
    """A bound on one measure of the model."""

    description: str
    bound: float
    upper: bool

    def beyond(self, value: float) -> float:
        """By what share of the bound the value is on its wrong side: negative if it is not, at most 10."""
        return float(np.clip(np.nan_to_num((value / self.bound - 1) * (1 if self.upper else -1)), -10, 10))


LIMITS = {
    "contrast_hz": Limit("Weakest response of the spectral layer (Hz)", readout.LEAST_CONTRAST_HZ, upper=False),
    "mean_rate_hz": Limit("Highest mean rate in the spectral layer (Hz)", 100.0, upper=True),
    "peak_rate_hz": Limit("Highest excitatory rate over 10 ms (Hz)", 250.0, upper=True),
    "selectivity": Limit("Mean |DSI| of the less selective network", 0.3, upper=False),
    "read_back_percent": Limit("Largest error of a tone read from its neighbours (%)", 1.0, upper=True),
    "finer_step_hz": Limit(f"RMS change of pitch with a {_FINER} times finer step (Hz)", 5.0, upper=True),
}


@lru_cache(maxsize=3)
def _other_tones(ear: Ear) -> Material:
    pairs = [(tone_hz(index), ms) for ms, indices in _OTHER_TONES for index in indices]
    return prepare(pd.DataFrame(pairs), ear, [tone(*pair) for pair in pairs])


def measures(results: Sequence[Matches], p: Parameters) -> dict[str, float]:
    """Everything in `LIMITS` but the finer step. Selectivity is that for the first of the results."""
    ear = results[0].rulers[0].ear
    every = [*results, match(_other_tones(ear), p)]
    activity = np.vstack([one.activity for one in every])
    curves = [(Ruler(p, ear, ms, DEFAULT_LEVEL_DB), indices) for ms, indices in _OTHER_TONES]
    curves += [(result.rulers[0], _covering(result.stimuli)) for result in results]
    return {
        "contrast_hz": float(min(map(readout.contrast_hz, activity))),
        "mean_rate_hz": float(activity.max()),
        "peak_rate_hz": float(max(one.peak_hz.max() for one in every)),
        "selectivity": selectivity(results[0]),
        "read_back_percent": 100 * max(ruler.read_back_error(indices) for ruler, indices in curves),
    }


def selectivity(result: Matches) -> float:
    """The mean DSI, toward its own direction, of the less selective network."""
    dsi = result.selectivity
    return float(min(dsi.up.mean(), -dsi.down.mean()))


def _covering(table: pd.DataFrame) -> range:
    """The tones of the lattice from just below the stimuli's frequencies to just above."""
    half = table.span_hz.abs() / 2
    first = math.floor(tone_index((table.mean_hz - half).min()) + 1e-9)
    return range(first, max(math.ceil(tone_index((table.mean_hz + half).max()) - 1e-9), first + 1) + 1)


def finer_step_hz(sources: Sequence[Material], p: Parameters) -> float:
    """How far the predictions move with a finer step; infinite if they cannot be made."""
    finer = p.replace(dt_ms=max(p.dt_ms / _FINER, 0.001))
    moves = np.concatenate([match(source, finer).pitch_hz - match(source, p).pitch_hz for source in sources])
    return float(np.nan_to_num(np.sqrt(np.mean(moves**2)), nan=np.inf))


def broken(sources: Sequence[Material], probes: Sequence[Material], p: Parameters) -> tuple[str, ...]:
    """The limits that are not kept. Selectivity is measured on the first of the `probes`, if there are any."""
    measured = measures([match(source, p) for source in (*probes, *sources)], p)
    measured["finer_step_hz"] = finer_step_hz(sources, p)
    return tuple(limit.description for name, limit in LIMITS.items() if limit.beyond(measured[name]) > 0)

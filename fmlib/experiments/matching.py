"""A model as a listener in a pitch-matching experiment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fmlib.experiments import scores
from fmlib.hearing import readout
from fmlib.hearing.calibration import FRAME_MS, Ruler
from fmlib.models.network import simulate
from fmlib.models.parameters import PAPER, Parameters
from fmlib.nerve.rates import Ear, NerveRates
from fmlib.sounds import stimuli
from fmlib.sounds.stimuli import Stimulus
from fmlib.support.parallel import computed_once, in_threads
from fmlib.support.types import Array

_ARGUMENTS = {
    "sweep": ("mean_hz", "span_hz", "level_db", "glide_ms"),
    "train": ("mean_hz", "span_hz", "level_db", "glide_ms", "repeats"),
    "brady": ("experiment", "direction", "onset_ms", "level_db"),
}


def sounds_of(table: pd.DataFrame, **defaults: Any) -> list[Stimulus]:
    """The stimulus that each row describes. `defaults` go to the function that its family is named after."""

    def make(row: dict[Any, Any]) -> Stimulus:
        given = {name: row[name] for name in _ARGUMENTS[row["family"]] if pd.notna(row.get(name))}
        return getattr(stimuli, row["family"])(**defaults | given)

    return [make(row) for row in table.to_dict("records")]


@dataclass(frozen=True, eq=False)
class Material:
    """A table of stimuli, with the nerve's response to each and the tones to read it against."""

    table: pd.DataFrame
    rates: Sequence[NerveRates]
    rulers: Sequence[Ruler]


def prepare(table: pd.DataFrame, ear: Ear, sounds: Sequence[Stimulus] = ()) -> Material:
    """Run the nerve on a table's stimuli, or on other `sounds` for its rows. No parameter matters yet."""
    sounds = sounds or sounds_of(table)
    rulers = [Ruler.of(one, PAPER, ear) for one in sounds]
    return Material(table.reset_index(drop=True), in_threads(ear.rates, sounds), rulers)


@dataclass(frozen=True, eq=False)
class Matches:
    """A model's matches to a set of stimuli, beside the listeners'. Each array has a row for each stimulus."""

    stimuli: pd.DataFrame
    rulers: Sequence[Ruler]
    activity: Array  # mean rate in Hz of each channel of the layer that is read out
    up_hz: Array  # mean rate of the up network
    down_hz: Array
    peak_hz: Array  # highest rate of any excitatory population over 10 ms

    @computed_once
    def pitch_hz(self) -> Array:
        """The tone with the same expected channel; NaN where there is no pitch."""
        return np.array([*map(Ruler.to_hz, self.rulers, self.activity)])

    @computed_once
    def channels(self) -> dict[str, Array]:
        """The mean and variance of the pitch distribution, and that mean for the tone that the listeners chose."""
        mean, variance = readout.moments(self.rulers[0].distribution(self.activity))
        matched = [*map(Ruler.to_channel, self.rulers, self.stimuli.matched_hz)]
        return {"channel": mean, "variance": variance, "matched_channel": np.array(matched)}

    @computed_once
    def table(self) -> pd.DataFrame:
        """The stimuli with every prediction."""
        shift_hz = self.pitch_hz - self.stimuli.mean_hz
        return self.stimuli.assign(pitch_hz=self.pitch_hz, shift_hz=shift_hz, **self.channels)

    @property
    def selectivity(self) -> pd.DataFrame:
        """Both networks' direction selectivity index (DSI), for each pair of opposite sweeps."""
        table = self.stimuli.assign(up=self.up_hz, down=self.down_hz, size_hz=self.stimuli.span_hz.abs().round(2))
        rising, falling = (
            table[sign * table.span_hz > 0].set_index(["mean_hz", "size_hz"])[["up", "down"]] for sign in (1, -1)
        )
        return ((rising - falling) / (rising + falling)).dropna().sort_index().reset_index()

    @computed_once
    def scores(self) -> dict[str, float]:
        """The paper's R² and r (in channels, mean frequencies pooled) and the scores in Hz."""
        pair = self.channels["matched_channel"], np.where(np.isnan(self.pitch_hz), np.nan, self.channels["channel"])
        pooled = {"r2": scores.r_squared(*pair), "r": scores.correlation(*pair)}
        return pooled | scores.in_hz(self.stimuli, self.pitch_hz)


def match(source: Material, p: Parameters, seed: int | None = None, network: bool = True) -> Matches:
    """Let the network, or without it the spectral model, match every stimulus to a tone.

    With a seed, each stimulus gets noise of its own.
    """

    def respond(n: int) -> tuple[Array, float, float, float]:
        if not network:
            return source.rates[n].rates_hz.mean(axis=0, dtype=float), np.nan, np.nan, np.nan
        a = simulate(source.rates[n], p, seed=None if seed is None else 1000 * seed + n, frame_ms=FRAME_MS)
        return a.mean(), a.mean("up").mean(), a.mean("down").mean(), max(a.spectral.max(), a.up.max(), a.down.max())

    rulers = [replace(ruler, parameters=p, network=network) for ruler in source.rulers]
    responses = in_threads(respond, range(len(rulers)))
    return Matches(source.table, rulers, *map(np.array, zip(*responses, strict=True)))

"""The spectral model: pitch is the centre of mass of the nerve's mean rates."""

import numpy as np

from fmlib.models.parameters import PAPER
from fmlib.nerve.rates import SAMPLE_MS, NerveRates
from fmlib.support.types import Array

READOUT = PAPER.replace(readout="linear")  # as the paper prints it


def frames(rates: NerveRates, frame_ms: float) -> tuple[Array, Array]:
    """The mean rate of every channel frame by frame, and the times in ms between which the frames lie."""
    edges = np.append(np.arange(0, len(rates.rates_hz), round(frame_ms / SAMPLE_MS)), len(rates.rates_hz))
    return np.add.reduceat(rates.rates_hz, edges[:-1], dtype=float) / np.diff(edges)[:, None], edges * SAMPLE_MS

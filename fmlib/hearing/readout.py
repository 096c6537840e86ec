"""From activity to an expected channel."""

import numpy as np

from fmlib.support.types import Array

# With less contrast than this the softmax is nearly flat, and its mean drifts to the middle channel.
LEAST_CONTRAST_HZ = 5.0


def distribution(rates_hz: Array, rule: str = "softmax", gain: float = 1.0) -> Array:
    """The pitch distribution rho over the last axis: a softmax of mean rates, or their linear shares."""
    if rule == "softmax":
        weights = np.exp(gain * (rates_hz - rates_hz.max(axis=-1, keepdims=True)))
    else:
        weights = rates_hz + np.finfo(float).tiny
    return weights / weights.sum(axis=-1, keepdims=True)


def moments(rho: Array, positions: Array | None = None) -> tuple[Array, Array]:
    """Mean and variance of distributions over the last axis. Channels count from 0."""
    x = np.arange(rho.shape[-1]) if positions is None else positions
    mean = rho @ x
    return mean, (rho * (x - mean[..., None]) ** 2).sum(axis=-1)


def contrast_hz(rates_hz: Array) -> float:
    """By how much the busiest channel exceeds the median one."""
    ordered = np.sort(rates_hz)  # np.median is slow enough to show in a scan
    return float(ordered[-1] - (ordered[len(ordered) // 2] + ordered[~(len(ordered) // 2)]) / 2)


def responds(rates_hz: Array) -> bool:
    """Whether some channels of the spectral layer stand out enough to speak of a pitch."""
    return contrast_hz(rates_hz) >= LEAST_CONTRAST_HZ

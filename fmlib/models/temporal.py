"""The temporal model: the summary autocorrelation of the nerve's rates (Meddis and O'Mard, 1997)."""

import numpy as np
from scipy import fft

from fmlib.sounds.sound import RATE_HZ
from fmlib.support.types import Array

TAU_MS = 2.5
HARMONICS = 4
_PER_MS = RATE_HZ // 1000
_LAGS = 30 * _PER_MS
_SHORTEST = _PER_MS // 2
_LEAST_PERIODICITY = 1.01  # B at its peak, over its least at a shorter period


def autocorrelation(rates_hz: Array, tau_ms: float = TAU_MS) -> Array:
    """The time integral of every periodicity detector, for lags from 0 to 30 ms, from 100 kHz rates.

    A detector is a leaky integrator of ``sum_n p_n(t) p_n(t - lag)``. Integrating its output weights that
    product by the share of its effect that arrives before the sound ends, so one FFT serves all lags.
    """
    count = len(rates_hz)
    arrived = -np.expm1(-np.arange(count, 0, -1) / (tau_ms * _PER_MS))
    size, rows = fft.next_fast_len(count + _LAGS + 1, real=True), np.ascontiguousarray(rates_hz.T)
    spectrum = fft.rfft(rows * arrived.astype(rows.dtype), size) * fft.rfft(rows, size).conj()
    return fft.irfft(spectrum.sum(axis=0, dtype=complex), size)[: _LAGS + 1]


def evidence(detectors: Array, harmonics: int = HARMONICS) -> tuple[Array, Array]:
    """Periods in ms, and the sum B of the detectors at the first multiples of each."""
    lags = np.arange(_SHORTEST, _LAGS // harmonics + 1)
    return lags / _PER_MS, detectors[..., np.outer(lags, np.arange(1, harmonics + 1))].sum(axis=-1)


def peak_hz(periods_ms: Array, b: Array) -> float:
    """The frequency at the peak of B, refined by a parabola through its neighbours."""
    n = int(np.clip(b.argmax(), 1, len(b) - 2))
    curvature = b[n - 1] - 2 * b[n] + b[n + 1]
    offset = np.clip((b[n - 1] - b[n + 1]) / (2 * curvature), -1, 1) if curvature < 0 else 0
    return float(1000 / (periods_ms[n] + offset / _PER_MS))


def pitch_hz(parts: list[Array]) -> float | None:
    """The model's answer to stretches of rates at 100 kHz, if a period stands out."""
    tenths = (channels for rates_hz in parts for channels in np.hsplit(rates_hz, 10))  # to spare memory
    periods_ms, b = evidence(np.sum([*map(autocorrelation, tenths)], axis=0))
    peak = int(b.argmax())
    stands_out = 0 < peak < len(b) - 1 and b[peak] > _LEAST_PERIODICITY * b[:peak].min()
    return peak_hz(periods_ms, b) if stands_out else None

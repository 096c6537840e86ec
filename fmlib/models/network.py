"""Running the FM-feedback network: this module prepares the arrays and `kernel` integrates."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fmlib.models import kernel
from fmlib.models.connectivity import GATES, POPULATIONS, SPECTRAL, UP_E, UP_I, taps
from fmlib.models.parameters import PAPER, Parameters, resolve
from fmlib.nerve.rates import SAMPLE_MS, NerveRates
from fmlib.support.errors import FmlibError, InputError, check_integer, check_number
from fmlib.support.parallel import stop_if_asked
from fmlib.support.types import Array
from fmlib.support.vector import REGISTER, WIDTH

_BLOCK_STEPS = 2500  # in one call of the kernel: bounds the noise array and lets Ctrl-C through


@dataclass(frozen=True, eq=False)
class Activity:
    """What the network did. Each array is shaped (frame, channel) and holds the frames' means.

    Attributes
    ----------
    spectral, up, down
        Rates in Hz of the spectral layer and the excitatory populations of the two sweep networks.
    up_inhibitory, down_inhibitory
        Rates in Hz of their inhibitory populations.
    spectral_current_na
        Input current of the spectral layer.
    edges_ms
        The times between which the frames lie, one more than there are frames.
    """

    spectral: Array
    up: Array
    down: Array
    up_inhibitory: Array
    down_inhibitory: Array
    spectral_current_na: Array
    edges_ms: Array

    def mean(self, name: str = "spectral") -> Array:
        """One of the arrays averaged over the whole sound: a value for each channel."""
        return np.diff(self.edges_ms) @ getattr(self, name) / self.edges_ms[-1]


def _cell(p: Parameters, c: float, i0: float, g: float, tau_memb: float) -> kernel.Cell:
    slowest, fastest = {"adaptive": (1.0, 1e30), "fixed": (1.0, 1.0), "uncapped": (1e-30, 1e30)}[p.tau_rule]
    slope_scale = p.delta_t_mv * (c if p.tau_slope == "current" else 1)
    return kernel.Cell(c, i0, g, p.dt_ms / tau_memb, slope_scale, slowest, fastest)


@lru_cache(maxsize=16)
def _network(p: Parameters, channels: int) -> kernel.Network:
    single, pairs = taps(p, channels), []
    for tap in sorted(single):
        if tap in single:
            pairs.append((*tap, (single.pop(tap), single.pop(tap._replace(shift=tap.shift + REGISTER), 0))))
    target, gate, shift, delay, weights = map(np.array, zip(*pairs, strict=True))
    margin = (int(np.abs(shift).max()) // REGISTER + 2) * REGISTER
    row = math.ceil(channels / WIDTH) * WIDTH + margin
    background = np.zeros((POPULATIONS, row), np.float32)
    background[SPECTRAL, :channels] = p.background_f_na + p.tilt_na * np.linspace(-0.5, 0.5, channels)
    background[UP_E:UP_I], background[UP_I:] = p.background_e_na, p.background_i_na
    return kernel.Network(
        excitatory=_cell(p, p.c_e, p.i0_e_hz, p.g_e_s, p.tau_memb_ms),
        inhibitory=_cell(p, p.c_i, p.i0_i_hz, p.g_i_s, p.tau_memb_i_ms),
        exponential=p.integrator == "exponential",
        dt=p.dt_ms,
        substeps=round(SAMPLE_MS / p.dt_ms),
        gamma=p.gamma,
        decays=p.dt_ms / np.repeat([p.tau_ampa_ms, p.tau_gaba_ms, p.tau_nmda_ms, p.tau_ampa_ms], [3, 2, 2, 1]),
        background=background.ravel(),
        present=(np.arange(row) < channels).astype(np.float32),
        margin=margin,
        row=row,
        ring=1 << int(delay.max() + 1).bit_length(),
        bounds=np.searchsorted(target, np.arange(POPULATIONS + 1)).astype(np.int64),
        starts=(margin + gate * row + shift).astype(np.int64),
        weights=weights.astype(np.float32),
        delayed=np.column_stack([np.flatnonzero(delay), delay[delay > 0]]).astype(np.int64),
    )


def simulate(
    rates: NerveRates,
    parameters: Parameters | str = PAPER,
    *,
    seed: int | None = None,
    frame_ms: float | None = SAMPLE_MS,
) -> Activity:
    """Run the FM-feedback network on the nerve's response to a sound, from an all-zero state.

    Parameters
    ----------
    rates
        From `nerve_rates`.
    parameters
        A set of parameters, or the name of a preset.
    seed
        Turns synaptic noise on. One seed gives one result.
    frame_ms
        Activity is averaged over frames this long, and over the whole sound if None. The default keeps
        every 0.1 ms sample, which takes 48 MB for each second.
    """
    if not isinstance(rates, NerveRates):
        raise InputError(f"simulate takes the result of nerve_rates(sound), got {type(rates).__name__}")
    p = resolve(parameters)
    generator = None if seed is None else np.random.default_rng(check_integer("seed", seed, 0))
    nerve = rates.rates_hz.view()
    nerve.flags.writeable = False  # numba would compile the kernel again for a writeable array
    samples, channels = nerve.shape
    frame = samples if frame_ms is None else round(check_number("frame_ms", frame_ms, SAMPLE_MS) / SAMPLE_MS)
    k, frame = _network(p, channels), min(frame, samples)

    copy = np.zeros((GATES + k.ring) * k.row + k.margin, np.float32)
    state = np.zeros((POPULATIONS + 1) * k.row), np.zeros(GATES * k.row), copy
    means = np.zeros((math.ceil(samples / frame), kernel.RECORDED, channels))
    for first in range(1, samples, block := _BLOCK_STEPS // k.substeps):
        stop_if_asked()
        last, noise = min(first + block, samples), np.empty(0)
        if generator is not None:
            drawn = p.noise * generator.standard_normal(((last - first) * k.substeps * GATES, channels))
            noise = np.pad(drawn, ((0, 0), (0, k.row - channels))).ravel()
        if not kernel.advance(k, state, nerve, (first, last), noise, means, frame):
            raise FmlibError("the network's rates grew without bound; use weaker conductances or a smaller dt_ms")
    spectral, up, down, up_inhibitory, down_inhibitory, current = means.swapaxes(0, 1)
    edges_ms = np.minimum(np.arange(len(means) + 1) * frame, samples) * SAMPLE_MS
    return Activity(spectral, up, down, up_inhibitory, down_inhibitory, current, edges_ms)

"""The compiled integrator of the FM-feedback network.

Time is in ms and rates in Hz. Each population's rate h follows its input current I::

    tau dh/dt = -h + phi(y),    y = c I - I0,    phi(y) = y / (1 - exp(-g y))
    tau = tau_memb min(1, Delta_T phi'(y) / h)

Each rate drives gates S::

    AMPA, GABA:  dS/dt = -S / tau_S + h / 1000
    NMDA:        dS/dt = -S / tau_S + gamma (1 - S) h / 1000

and the gates make the currents (``*`` is a convolution over channels; down mirrors up)::

    spectral[n]      = J_in (w_in * S_nerve)[n] + J_NMDA sum_k (S_NMDA_up[n - k] + S_NMDA_down[n + k])
    up excitatory[n] = J_f sum_d S_spectral[n - d](t - d delay)
                       - J_GABA ((w_ie * S_GABA_down)[n] + S_GABA_up[n]) + background
    up inhibitory[n] = J_s (w_ei * S_AMPA_up)[n] + background

So every current is a weighted sum of shifted rows of gates: the taps of `connectivity`. Rates and gates add up
in double precision, but their changes are worked out in single, from a copy of the gates. Its rows have a margin of
zeros between them, so that a shifted row needs no bounds check: first the eight gates, then a ring of past spectral
gates for the delay lines.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmlib.models.connectivity import GATES, NERVE, POPULATIONS, SPECTRAL, UP_E, UP_I, UP_NMDA
from fmlib.support.compiler import compiled, inlined
from fmlib.support.types import Array
from fmlib.support.vector import REGISTER, WIDTH, Lanes, abreast, exp2, if_negative, load, store

RECORDED = POPULATIONS + 1  # the five rates, then the spectral layer's current
_Range = tuple[int, int]
_LOG2_E = float(np.log2(np.e))


class Cell(NamedTuple):
    """Constants of one kind of population."""

    c: float
    i0: float
    g: float
    step: float  # dt / tau_memb
    slope_scale: float  # Delta_T, times c if phi' is taken with respect to the current
    slowest: float  # bounds on tau_memb / tau
    fastest: float


class Network(NamedTuple):
    """All that the kernel needs to know of the parameters. Flat arrays hold rows that are `row` apart."""

    excitatory: Cell
    inhibitory: Cell
    exponential: bool
    dt: float
    substeps: int  # steps for each nerve sample
    gamma: float
    decays: Array  # dt / tau_S of each gate
    background: Array  # current of each population and channel
    present: Array  # 1 for each channel, then zeros up to a multiple of `WIDTH`
    margin: int
    row: int
    ring: int  # rows of past spectral gates, a power of two
    bounds: NDArray[np.int64]  # population k has the pairs of taps from bounds[k] to bounds[k + 1]
    starts: NDArray[np.int64]  # where in the copy each pair reads channel 0
    weights: Array  # of a tap and of the one a `REGISTER` further on, which finds its gates already loaded
    delayed: NDArray[np.int64]  # rows of (pair, delay in steps) for the pairs that read the ring


@inlined
def _change(rate: Lanes, current: Lanes, cell: Cell, exponential: bool) -> Lanes:
    """One step of a rate toward phi of its current. phi and phi' share an exponential."""
    y = cell.c * current - cell.i0
    u = abreast(min(max(cell.g * y, -40), 40))  # beyond this phi is 0 or y to machine precision
    e = exp2(-_LOG2_E * u)
    q, u2 = 1 / (1 - e), u * u
    # Near zero the quotients are 0 / 0, so take their series.
    phi = if_negative(u2 - 0.25, (1 + 0.5 * u + u2 * (1 / 12 - u2 * (1 / 720))) * (1 / cell.g), y * q)
    slope = if_negative(u2 - 0.25, 0.5 + u * (1 / 6 - u2 * (1 / 180 - u2 * (1 / 5040))), q * (1 - u * e * q))
    speed = cell.step * min(max((rate + 1e-10) / (cell.slope_scale * slope), cell.slowest), cell.fastest)
    if exponential:
        series = speed * (1 - speed * (1 / 2 - speed * (1 / 6 - speed * (1 / 24))))
        speed = if_negative(speed - 0.1, series, 1 - exp2(-_LOG2_E * min(speed, 40)))
    return (phi - rate) * speed


@compiled
def advance(
    k: Network, state: tuple[Array, Array, Array], nerve: Array, samples: _Range, noise: Array, means: Array, frame: int
) -> bool:
    """Integrate over some `samples` of the nerve, changing `state`. Return whether the rates are still finite.

    `state` is the rates (the nerve's last), the gates and their copy. `noise` has a row for each step and gate, or
    none. Each sample adds its share to `means`, shaped (frame, recorded row, channel); a `frame` is so many samples.
    """
    rates, gates, copy = state
    background, present, weights, row, channels = k.background, k.present, k.weights, k.row, nerve.shape[1]
    reads, currents, single = k.starts.copy(), np.zeros_like(background), np.zeros(WIDTH, np.float32)
    first_step = (samples[0] - 1) * k.substeps
    for sample in range(*samples):
        for n in range(channels):
            rates[np.uint64(POPULATIONS * row + n)] = nerve[sample, n]
        for step in range((sample - 1) * k.substeps, sample * k.substeps):
            # Currents, from the gates before this step
            for d in range(len(k.delayed)):
                pair, then = k.delayed[d, 0], (step - k.delayed[d, 1]) & (k.ring - 1)
                reads[pair] = k.starts[pair] + (GATES + then) * row
            for target in range(POPULATIONS):
                for n in range(0, channels, WIDTH):
                    current = load(background, target * row + n)
                    for pair in range(np.uint64(k.bounds[target]), np.uint64(k.bounds[target + 1])):
                        current += weights[pair, 0] * load(copy, reads[pair] + n)
                        current += weights[pair, 1] * load(copy, reads[pair] + n + REGISTER)
                    store(currents, target * row + n, current)

            # Gates, from the rates before this step
            for gate in range(GATES):
                source = POPULATIONS if gate == NERVE else gate if gate < UP_NMDA else gate - UP_NMDA + UP_E
                for n in range(0, channels, WIDTH):
                    s, spikes = load(gates, gate * row + n), k.dt / 1000 * load(rates, source * row + n)
                    if UP_NMDA <= gate < NERVE:
                        spikes *= k.gamma * (1 - s)
                    if len(noise):
                        spikes += k.dt * load(noise, ((step - first_step) * GATES + gate) * row + n)
                    s = max(0, s * (1 - k.decays[gate]) + spikes)
                    store(gates, gate * row + n, s)
                    store(copy, k.margin + gate * row + n, s)
                    if gate == SPECTRAL:
                        store(copy, k.margin + (GATES + ((step + 1) & (k.ring - 1))) * row + n, s)

            # Rates
            for target in range(POPULATIONS):
                cell = k.excitatory if target < UP_I else k.inhibitory
                for n in range(0, channels, WIDTH):
                    at = target * row + n
                    store(single, 0, load(rates, at))  # rounds it to single precision
                    change = _change(load(single, 0), load(currents, at), cell, k.exponential)
                    store(rates, at, max(0, load(rates, at) + load(present, n) * change))

        mean, share = means[sample // frame], 1 / min(frame, len(nerve) - sample // frame * frame)
        for target in range(POPULATIONS):
            for n in range(channels):
                mean[target, n] += share * rates[np.uint64(target * row + n)]
        for n in range(channels):
            mean[POPULATIONS, n] += share * currents[n]
    return np.isfinite(rates.sum())

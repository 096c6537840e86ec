"""Who projects to whom.

Every weight depends only on the distance between two channels, so a projection is a short list of taps:
"channel n receives this much of that gate at channel n + shift, this many steps ago".
"""

import math
from typing import NamedTuple

from fmlib.models.parameters import Parameters

SPECTRAL, UP_E, DOWN_E, UP_I, DOWN_I = range(5)  # the populations, and the gates that they drive
UP_NMDA, DOWN_NMDA, NERVE = range(5, 8)  # the other gates
POPULATIONS, GATES = 5, 8
_NEGLIGIBLE = 1e-5  # where a Gaussian is cut off: it loses a few parts in a million, as the kernel's exponential does


class Tap(NamedTuple):
    """One diagonal of a connectivity matrix."""

    target: int  # population
    gate: int
    shift: int
    delay: int = 0  # steps


def taps(p: Parameters, channels: int) -> dict[Tap, float]:
    """Every connection of the network, with its conductance."""
    found: dict[Tap, float] = {}

    def gaussian(target: int, gate: int, variance: float, scale: float) -> None:
        far = min(channels - 1, int(math.sqrt(-2 * variance * math.log(_NEGLIGIBLE))))
        found.update((Tap(target, gate, d), scale * math.exp(-d * d / (2 * variance))) for d in range(-far, far + 1))

    gaussian(SPECTRAL, NERVE, p.sigma_in, p.j_in / math.sqrt(p.sigma_in))
    side = 1 if p.feedback_side == "ahead" else -1
    for ahead, excitatory, inhibitory, rival, nmda in (
        (+1, UP_E, UP_I, DOWN_I, UP_NMDA),
        (-1, DOWN_E, DOWN_I, UP_I, DOWN_NMDA),
    ):
        for d in range(p.reach + 1):
            found[Tap(excitatory, SPECTRAL, -ahead * d, round(d * p.delay_ms / p.dt_ms))] = p.j_f
        for d in range(p.feedback_gap, p.feedback_gap + p.feedback_width + 1):
            found[Tap(SPECTRAL, nmda, -ahead * side * d)] = p.j_nmda
        if p.self_inhibition:
            found[Tap(excitatory, inhibitory, 0)] = -p.j_gaba
        gaussian(excitatory, rival, p.sigma_ie, -p.j_gaba)
        gaussian(inhibitory, excitatory, p.sigma_ei, p.j_s)
    return {tap: weight for tap, weight in found.items() if abs(tap.shift) < channels}

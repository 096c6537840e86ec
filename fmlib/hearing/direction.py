"""Which way a sound glides: the sweep networks' response to it, against their response to it played backward.

The networks also answer to onsets, to swells and to a tone's place, and those answers can outweigh a slow
glide's. So a recording is levelled first, and the networks are believed only where the waveform does not belie them.
"""

from dataclasses import dataclass

import numpy as np

from fmlib.hearing.response import Response
from fmlib.models.network import simulate
from fmlib.sounds.measures import STEP_MS, Measures, levelled
from fmlib.sounds.sound import Sound
from fmlib.support.parallel import computed_once
from fmlib.support.types import Array

NAMES = {1: "up", -1: "down", 0: "none"}
_LEAST_OCTAVES = np.log2(1.035)  # a smaller change is a steady tone, which is its own reverse
_LEAST_SELECTIVITY = 1e-5  # a slow glide gives little more: the sign is what counts
_ONSET_MS = 200  # left out at both ends of a long sound, where the answer to its onset would drown the glide's
_WHOLE_MS = 250  # a sound up to the length of the paper's trains is all used
_LONGEST_MS = 1000.0  # of the stretch that is played both ways


@dataclass(frozen=True, eq=False)
class Judge:
    """The networks run only if they are asked, and only where the frequency moves."""

    response: Response
    measures: Measures
    progress: bool | None

    def whole(self) -> str:
        """The direction of the sound. Of a long one, the networks hear the second in which it glides most."""
        track_hz = self.measures.track_hz
        if not (moves := course(track_hz, self.measures.texture)):
            return "none"
        if (sound := self.response.sound).duration_ms <= _LONGEST_MS:
            runs = self._all
        else:
            steps = np.clip(np.nan_to_num(moves * np.diff(np.log2(track_hz))), -0.1, 0.1)
            start_ms = STEP_MS * np.convolve(steps, np.ones(round(_LONGEST_MS / STEP_MS)), "valid").argmax()
            first, last = (round(ms * sound.rate_hz / 1000) for ms in (start_ms, start_ms + _LONGEST_MS))
            runs = self._both_ways(Sound(sound.samples[first:last], sound.rate_hz))
        skip = int(np.clip((len(runs[0]) - _WHOLE_MS) // 2, 0, _ONSET_MS))
        return _agreed(moves, *(rates[skip : len(rates) - skip] for rates in runs))

    def within(self, start_ms: float, end_ms: float) -> str:
        """The direction in a window, against the same stretch of the sound played backward."""
        first, last = round(start_ms / STEP_MS), round(end_ms / STEP_MS)
        if not (moves := course(self.measures.track_hz[first : last - 1], self.measures.texture)):
            return "none"
        return _agreed(moves, *(rates[round(start_ms) : round(end_ms)] for rates in self._all))

    @computed_once
    def _all(self) -> tuple[Array, Array]:
        return self._both_ways(self.response.sound)

    def _both_ways(self, sound: Sound) -> tuple[Array, Array]:
        """The up and down networks' rates in each ms of the sound, played forward and backward."""
        ruler, even = self.response.ruler, levelled(sound, self.response.level_db)

        def run(order: int) -> Array:
            nerve = ruler.ear.rates(Sound(even.samples[::order], even.rate_hz), self.progress)
            activity = simulate(nerve, ruler.parameters, frame_ms=1)
            return np.column_stack([activity.up.sum(axis=1), activity.down.sum(axis=1)])[::order]

        return run(1), run(-1)


def _agreed(moves: int, forward: Array, backward: Array) -> str:
    """The way that the frequency `moves`, if the paper's selectivity index (up network minus down) has that sign."""
    there, back = forward.sum(axis=0), backward.sum(axis=0)
    up, down = (there - back) / (there + back + np.finfo(float).tiny)
    return NAMES[moves if moves * (up - down) / 2 >= _LEAST_SELECTIVITY else 0]


def course(track_hz: Array, texture: str) -> int:
    """+1 or -1 if the frequency moves one way; 0 if it is steady, goes to and fro, or is lost in noise."""
    steps = np.diff(np.log2(track_hz))
    steps = steps[~np.isnan(steps)]  # a jump across a pause is no glide
    octaves = np.cumsum(np.append(0, steps))
    if np.ptp(octaves) < _LEAST_OCTAVES or (texture == "noisy" and len(steps) < 7):
        return 0
    coarse = [piece.mean() for piece in np.array_split(octaves, min(10, len(octaves)))]
    net, travel = coarse[-1] - coarse[0], np.abs(np.diff(coarse)).sum()
    if abs(net) >= max(0.6 * travel, 0.3 * np.ptp(octaves), _LEAST_OCTAVES):
        return int(np.sign(net))
    # A train of sweeps glides evenly one way for most of the time, and jumps back.
    sign = int(np.sign(np.median(steps)))
    back, usual, fastest = np.quantile(sign * steps, [0, 0.5, 1])
    return sign if texture != "noisy" and len(steps) > 9 and usual > fastest / 2 and -back > 1.5 * fastest else 0

"""The one way from channels to Hz: a sound's pitch is the pure tone to which a model gives the same expected channel.

The tones have the sound's own duration, level and ramps. Their frequencies come from one lattice, a tenth apart,
whose steps are halved until the answer settles. So the thousands of parameter sets of a search share the nerve's work.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from scipy import fft

from fmlib.hearing import readout
from fmlib.models import spectral
from fmlib.models.network import simulate
from fmlib.models.parameters import Parameters
from fmlib.nerve.channels import channel_of, frequency_of
from fmlib.nerve.rates import Ear, NerveRates
from fmlib.sounds.sound import LEVEL_RANGE_DB, Sound, rms
from fmlib.sounds.stimuli import Stimulus, tone
from fmlib.support.types import Array

FRAME_MS = 10.0
_ANCHOR_HZ, _STEP = 600.0, (2100 / 600) ** (1 / 13)
_LATTICE = range(-17, 30)  # from 117 Hz to 9.8 kHz
_HALVINGS = 4
_SETTLED = 0.04  # of a step, which is 0.4% in frequency
_LONGEST_MS = 1000.0  # of the tones that are run; a longer one is taken to go on as in its second half

_tone_rates: WeakValueDictionary[tuple[object, ...], NerveRates] = WeakValueDictionary()


def tone_hz(index: float) -> float:
    """The frequency at a place on the lattice."""
    return float(_ANCHOR_HZ * _STEP**index)


def tone_index(frequency_hz: float) -> float:
    """The reverse of `tone_hz`."""
    return math.log(frequency_hz / _ANCHOR_HZ) / math.log(_STEP)


@dataclass(frozen=True)
class Ruler:
    """A model, and the tones against which its response to one kind of sound is read.

    Without the `network` this is the spectral model, and only the read-out is taken from the `parameters`.
    """

    parameters: Parameters
    ear: Ear
    duration_ms: float
    level_db: float
    variant: str = "heard"
    network: bool = True
    part_ms: tuple[float, float] | None = None  # of each tone, to read a window of a sound
    reshape: Callable[[Stimulus], Stimulus] | None = None  # makes each tone into another kind of steady sound
    steady_hz: float | None = field(default=None, compare=False)  # the sound's frequency, if it has just one

    @classmethod
    def of(cls, sound: Sound, parameters: Parameters, ear: Ear, network: bool = True) -> "Ruler":
        """With tones like this sound."""
        level_db, variant = sound.level_db, "heard"
        if isinstance(sound, Stimulus):
            variant = sound.variant
        else:  # a tone's level is that before its ramps, and a recording's includes them
            ramped = tone(1000, min(sound.duration_ms, _LONGEST_MS))
            level_db += ramped.level_db - Sound(ramped.samples, ramped.rate_hz).level_db
        level_db = float(np.clip(round(level_db, 2) if rms(sound.samples) else 0, *LEVEL_RANGE_DB))
        duration_ms = round(sound.duration_ms, 2)
        return cls(parameters, ear, duration_ms, level_db, variant, network, steady_hz=_steady_hz(sound))

    def distribution(self, activity: Array) -> Array:
        """The pitch distribution, from the mean rate of each channel."""
        return readout.distribution(activity, self.parameters.readout, self.parameters.softmax_gain)

    def channel(self, activity: Array) -> float:
        """The expected channel."""
        return float(self.distribution(activity) @ np.arange(len(activity)))

    def tone(self, index: float) -> Array:
        """The mean rates for a tone of the lattice."""
        whole_ms = min(self.duration_ms, _LONGEST_MS)
        key = self.ear, index, whole_ms, self.level_db, self.variant, self.reshape
        frames, edges_ms = _frames(self.parameters if self.network else None, key)
        weights = np.diff(np.clip(edges_ms, *(self.part_ms or (0, whole_ms))))
        if self.duration_ms > whole_ms and not self.part_ms:
            sustained = np.diff(np.clip(edges_ms, whole_ms / 2, whole_ms - FRAME_MS))
            weights += sustained * (self.duration_ms - whole_ms) / sustained.sum()
        return weights @ frames / weights.sum()

    def to_hz(self, activity: Array) -> float:
        """The pitch of a response. NaN if it is too weak, or if higher tones do not get higher channels there."""
        if not readout.responds(activity):
            return math.nan
        # A weak response drifts toward the middle channel, and would pass for a tone there. So start from its peak.
        channel, peak = self.channel(activity), int(activity.argmax())
        first, last = (_cell(float(frequency_of(peak + side))) for side in (-1, 1))
        while first in _LATTICE and last + 1 in _LATTICE:
            channels = [_channel(self, index) for index in range(first, last + 2)]
            if any(higher <= lower for lower, higher in pairwise(channels)):
                break
            if channels[0] <= channel <= channels[-1]:
                cell = first + bisect_left(channels[1:], channel)
                indices, ends = self._refined(cell, lambda _, there: channel < there)
                found = float(np.interp(channel, ends, indices))
                per_step = abs(ends[1] - ends[0]) / (indices[1] - indices[0])
                return tone_hz(self._nearer(found, channel, _SETTLED * per_step))
            first, last = first - (channel < channels[0]), last + (channel > channels[-1])
        return math.nan

    def _nearer(self, found: float, channel: float, allowed: float) -> float:
        """Where two tones share the channel, the one that the sound itself is.

        That happens for faint tones; for long, loud ones, whose feedback locks on to a nearby channel; and within a few
        Hz of 10 kHz / n, where the nerve model's adaptation aliases.
        """
        if self.steady_hz is None or abs((own := tone_index(self.steady_hz)) - found) <= _SETTLED:
            return found
        usual = abs(self.to_channel(self.steady_hz) - channel)  # the miss, were that tone in line with its neighbours
        return own if abs(_channel(self, own) - channel) <= max(allowed, usual / 2) else found

    def to_channel(self, frequency_hz: float) -> float:
        """The expected channel of a tone."""
        index = tone_index(frequency_hz)
        return float(np.interp(index, *self._refined(_cell(frequency_hz), lambda middle, _: index < middle)))

    def _refined(self, cell: int, is_below: Callable[[float, float], bool]) -> tuple[list[float], list[float]]:
        """The two tones around an answer, and their channels. Halving ends once a middle tone holds no surprise."""
        indices, ends = [float(cell), cell + 1.0], [_channel(self, cell), _channel(self, cell + 1)]
        allowed = _SETTLED * abs(ends[1] - ends[0])
        for _ in range(_HALVINGS):
            middle, expected = sum(indices) / 2, sum(ends) / 2
            side = int(is_below(middle, there := _channel(self, middle)))
            indices[side], ends[side] = middle, there
            if abs(there - expected) <= allowed:
                break
        return indices, ends

    def read_back_error(self, indices: range) -> float:
        """The largest relative error when one of these tones is read from its two neighbours alone."""
        c, hz = np.array([_channel(self, index) for index in indices]), np.array([*map(tone_hz, indices)])
        if np.diff(c).min() <= 0:
            return math.inf
        place = channel_of(hz)
        read = place[:-2] + (place[2:] - place[:-2]) * (c[1:-1] - c[:-2]) / (c[2:] - c[:-2])
        return float(np.abs(frequency_of(read) / hz[1:-1] - 1).max(initial=0))


def _steady_hz(sound: Sound) -> float | None:
    """The frequency of a sinusoid that accounts for four fifths of the energy in the first second, if there is one."""
    if isinstance(sound, Stimulus) and not np.ptp(sound.frequency_hz):
        return float(sound.frequency_hz[0])
    samples = sound.samples[: int(sound.rate_hz)]
    size = fft.next_fast_len(8 * len(samples), real=True)
    spectrum = np.abs(fft.rfft(samples, size))
    peak = 1 + int(spectrum[1:-1].argmax())
    before, top, after = spectrum[peak - 1 : peak + 2]
    if 2 * top**2 <= 0.8 * len(samples) * (samples @ samples) or max(before, after) >= top:
        return None
    return round(float(peak + (before - after) / (2 * (before - 2 * top + after))) * sound.rate_hz / size, 1)


def _cell(frequency_hz: float) -> int:
    return min(max(math.floor(tone_index(frequency_hz)), _LATTICE[0]), _LATTICE[-2])


@lru_cache(maxsize=4096)
def _channel(ruler: Ruler, index: float) -> float:
    return ruler.channel(ruler.tone(index))


@lru_cache(maxsize=256)
def _frames(parameters: Parameters | None, key: tuple[Any, ...]) -> tuple[Array, Array]:
    """The rates that are read out for a tone, frame by frame, and the times between which the frames lie."""
    if (rates := _tone_rates.get(key)) is None:
        ear, index, duration_ms, level_db, variant, reshape = key
        sound = tone(tone_hz(index), duration_ms, level_db=level_db, variant=variant)
        rates = _tone_rates[key] = ear.rates(reshape(sound) if reshape else sound, progress=False)
    if parameters is None:
        return spectral.frames(rates, FRAME_MS)
    activity = simulate(rates, parameters, frame_ms=FRAME_MS)
    return activity.spectral.copy(), activity.edges_ms

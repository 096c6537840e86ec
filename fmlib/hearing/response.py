"""One model's response to one recording, which can be read in Hz over the whole of it or in a window."""

from dataclasses import dataclass, replace

import numpy as np

from fmlib.hearing import readout
from fmlib.hearing.calibration import Ruler
from fmlib.models import spectral, temporal
from fmlib.models.network import Activity, simulate
from fmlib.models.parameters import Parameters
from fmlib.nerve.rates import SAMPLE_MS, Ear, NerveRates
from fmlib.sounds.audio import Recording
from fmlib.sounds.sound import RATE_HZ, Sound
from fmlib.support.types import Array

MODELS = ("feedback", "spectral", "temporal")
_WINDOWED_TONE_MS, _ONSET_MS = 250.0, 150.0  # the network has forgotten a tone's onset by then


@dataclass(frozen=True, eq=False)
class Response:
    """`rates` are what the model reads, in frames between `edges_ms`. Times count from the start of the `sound`."""

    model: str
    recording: Recording
    sound: Sound
    level_db: float
    calls_ms: Array
    ruler: Ruler
    nerve: NerveRates
    activity: Activity | None
    rates: Array
    edges_ms: Array

    @classmethod
    def to(
        cls,
        recording: Recording,
        level_db: float | None,
        model: str,
        p: Parameters,
        ear: Ear,
        seed: int | None,
        progress: bool | None,
    ) -> "Response":
        """Run a model on the calls of a recording."""
        sound, level_db = recording.sound(level_db)
        nerve, activity = ear.rates(sound, progress), None
        frame_ms = 0.5 if nerve.duration_ms <= 1000 else 5.0
        if model == "feedback":
            activity = simulate(nerve, p, seed=seed, frame_ms=frame_ms)
            rates, edges_ms = activity.spectral, activity.edges_ms
        elif model == "spectral":
            rates, edges_ms = spectral.frames(nerve, frame_ms)
        else:
            rates, edges_ms = ear.fine_rates(sound, progress), np.array([0, nerve.duration_ms])
        calls_ms = 1000 * (np.array(recording.times_s) - recording.times_s[0][0])
        like = (
            sound if len(calls_ms) == 1 else recording.each()[np.diff(calls_ms).argmax()].sound()[0].at_level(level_db)
        )
        ruler = Ruler.of(like, p if activity else spectral.READOUT, ear, activity is not None)
        return cls(model, recording, sound, level_db, calls_ms, ruler, nerve, activity, rates, edges_ms)

    def pitch(self, window_ms: tuple[float, float] | None = None) -> tuple[float | None, float | None]:
        """Pitch and expected channel, leaving out the pauses between calls.

        An early window of a call is read against the same part of pure tones, and a later one against their
        sustained part.
        """
        parts, ruler = self.calls_ms, self.ruler
        if window_ms and np.ptp(window_ms) < self.sound.duration_ms - SAMPLE_MS:
            call = parts[np.searchsorted(parts[:, 0], np.mean(window_ms)) - 1]
            if np.mean(window_ms) > call[1]:
                return None, None
            parts = np.clip([window_ms], *call)
            start, end = (parts[0] - call[0]).round(1).tolist()
            part_ms = (start, end) if start < _ONSET_MS else (_ONSET_MS, np.inf)
            ruler = replace(ruler, duration_ms=_WINDOWED_TONE_MS, part_ms=part_ms)
        if self.model == "temporal":
            steps = (parts * RATE_HZ / 1000).round().astype(int)
            return temporal.pitch_hz([self.rates[start:end] for start, end in steps]), None
        weights = np.sum([np.diff(np.clip(self.edges_ms, *part)) for part in parts], axis=0)
        frames = np.flatnonzero(weights)
        mean = weights[frames] @ self.rates[frames] / weights.sum()
        pitch_hz = ruler.to_hz(mean)
        return None if np.isnan(pitch_hz) else pitch_hz, ruler.channel(mean) if readout.responds(mean) else None

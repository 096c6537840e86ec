"""One model's response to one recording, which can be read in Hz over the whole of it or in a window."""

from dataclasses import replace

import numpy as np

from fmlib.hearing import readout
from fmlib.hearing.calibration import Ruler
from fmlib.models import spectral, temporal
from fmlib.models.network import simulate
from fmlib.models.parameters import Parameters
from fmlib.nerve.rates import SAMPLE_MS, Ear
from fmlib.sounds.audio import Recording
from fmlib.sounds.sound import RATE_HZ

MODELS = ("feedback", "spectral", "temporal")
_WINDOWED_TONE_MS, _ONSET_MS = 250.0, 150.0  # the network has forgotten a tone's onset by then


class Response:
    """A model, run on the calls of a recording. Times count from the start of the first call."""

    def __init__(
        self,
        recording: Recording,
        level_db: float | None,
        model: str,
        p: Parameters,
        ear: Ear,
        seed: int | None,
        progress: bool | None,
    ) -> None:
        self.recording, self.model = recording, model
        self.sound, self.level_db = recording.sound(level_db)
        self.calls_ms = 1000 * (np.array(recording.times_s) - recording.times_s[0][0])
        self.nerve = ear.rates(self.sound, progress)
        frame_ms = 0.5 if self.nerve.duration_ms <= 1000 else 5.0
        self.activity = simulate(self.nerve, p, seed=seed, frame_ms=frame_ms) if model == "feedback" else None
        if self.activity:
            self._rates, self._edges_ms = self.activity.spectral, self.activity.edges_ms
        elif model == "spectral":
            self._rates, self._edges_ms = spectral.frames(self.nerve, frame_ms)
        else:
            self._rates = ear.fine_rates(self.sound, progress)
        longest = self.sound
        if len(self.calls_ms) > 1:
            longest = recording.each()[np.diff(self.calls_ms).argmax()].sound()[0].at_level(self.level_db)
        self.ruler = Ruler.of(longest, p if self.activity else spectral.READOUT, ear, self.activity is not None)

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
            return temporal.pitch_hz([self._rates[start:end] for start, end in steps]), None
        weights = np.sum([np.diff(np.clip(self._edges_ms, *part)) for part in parts], axis=0)
        frames = np.flatnonzero(weights)
        mean = weights[frames] @ self._rates[frames] / weights.sum()
        pitch_hz = ruler.to_hz(mean)
        return None if np.isnan(pitch_hz) else pitch_hz, ruler.channel(mean) if readout.responds(mean) else None

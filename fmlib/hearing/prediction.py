"""From any sound to its pitch and direction."""

import html
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fmlib.hearing import cautions
from fmlib.hearing.calibration import FRAME_MS
from fmlib.hearing.direction import Judge
from fmlib.hearing.response import MODELS, Response
from fmlib.models.network import Activity
from fmlib.models.parameters import RELEASED, Parameters, preset_name, resolve
from fmlib.nerve.rates import Ear, NerveRates
from fmlib.sounds import audio
from fmlib.sounds.measures import measure
from fmlib.sounds.sound import DEFAULT_LEVEL_DB, LEVEL_RANGE_DB, Sound
from fmlib.support.errors import FmlibError, check_choice, check_integer, check_number
from fmlib.support.parallel import in_threads, progress_bar, worker_count

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Prediction:
    """What the model hears.

    Attributes
    ----------
    pitch_hz
        The pure tone, of the same level and duration, that gives the same expected channel; for the temporal
        model, the strongest periodicity. None where there is no pitch.
    expected_channel
        The mean of the pitch distribution, counted from 0. None without a response, and for the temporal model.
    direction
        ``"up"``, ``"down"`` or ``"none"``. Only the feedback model has one.
    preset, periphery
        The parameters (``"custom"`` if they are no preset) and the nerve model that were used.
    level_db, duration_ms
        Of the sound as the model got it. The level of silence is None.
    model, start_s, end_s
        The model, and the part of the original sound that it got.
    warnings
        A sentence for each reason to doubt the answer.
    """

    pitch_hz: float | None
    expected_channel: float | None
    direction: str
    preset: str
    periphery: str
    level_db: float | None
    duration_ms: float
    model: str
    start_s: float
    end_s: float
    warnings: tuple[str, ...]
    _response: Response = field(repr=False, compare=False)
    _judge: Judge | None = field(repr=False, compare=False)

    @property
    def nerve(self) -> NerveRates:
        """The auditory nerve's response."""
        return self._response.nerve

    @property
    def activity(self) -> Activity:
        """The feedback network's response."""
        if self._response.activity is None:
            raise AttributeError(f"the {self.model} model has no network, so no activity")
        return self._response.activity

    def over_time(self, window_ms: float = 50.0) -> "pd.DataFrame":
        """Pitch and direction in a window that moves in steps of 10 ms.

        The columns are ``time_s`` (the window's centre in the original sound), ``pitch_hz`` (NaN where
        there is none) and ``direction``.
        """
        import pandas as pd

        window_ms = min(check_number("window_ms", window_ms, FRAME_MS), self.duration_ms)
        starts = np.arange(0, self.duration_ms - window_ms + 1e-6, FRAME_MS)
        rows = []
        with progress_bar(len(starts), "pitch over time", "window") as bar:
            for start in starts:
                pitch_hz, _ = self._response.pitch((start, start + window_ms))
                direction = self._judge.within(start, start + window_ms) if self._judge else "none"
                rows.append((self.start_s + (start + window_ms / 2) / 1000, pitch_hz, direction))
                bar.update()
        return pd.DataFrame(rows, columns=["time_s", "pitch_hz", "direction"]).astype({"pitch_hz": float})

    def plot(self, title: str = "") -> "Figure":
        """A figure of the sound with the part that was used, the model's layers, and the pitch."""
        from fmlib.plots.activity import prediction

        r, track = self._response, self.over_time() if self.duration_ms > 100 else None
        title = f"{title}: {gist(self)}" if title else gist(self)
        return prediction(r.recording, r.nerve, r.activity, self.pitch_hz, track, title, self.warnings)

    def _repr_html_(self) -> str:
        name = f"feedback model, {self.preset} parameters" if self.model == "feedback" else f"{self.model} model"
        items = "".join(f"<li><b>Warning.</b> {html.escape(warning)}</li>" for warning in self.warnings)
        used = f"from {self.start_s:.3f} to {self.end_s:.3f} s of the sound"
        return f"<p><b>{gist(self)}</b> ({name}), {used}</p>" + (items and f"<ul>{items}</ul>")


def gist(heard: Prediction) -> str:
    """The pitch and the direction in a few words."""
    pitch = "no pitch" if heard.pitch_hz is None else f"{heard.pitch_hz:.0f} Hz"
    has_direction = heard.direction != "none" or (heard.pitch_hz and heard.model == "feedback")
    return f"{pitch}, direction {heard.direction}" if has_direction else pitch


def predict(
    sound: audio.Source,
    parameters: Parameters | str = RELEASED,
    *,
    model: str = "feedback",
    rate_hz: float | None = None,
    level_db: float | Literal["file"] | None = None,
    channel: int | str | None = None,
    start_s: float = 0.0,
    end_s: float | None = None,
    periphery: str | None = None,
    cohc: ArrayLike = 1.0,
    cihc: ArrayLike = 1.0,
    seed: int | None = None,
    progress: bool | None = None,
) -> Prediction:
    """The pitch and the sweep direction that a model hears in a sound.

    The model has been validated on tonal sounds near 1 kHz at 70 dB SPL. It reports a place in the
    spectrum, not the fundamental of a voice. The sound is first cut from the silence or noise around it.

    Parameters
    ----------
    sound
        A `Sound`, the path of a sound file, or samples (with `rate_hz`).
    parameters
        A set of parameters, or the name of a preset.
    model
        ``"feedback"``, or the classical ``"spectral"`` or ``"temporal"``, which have no parameters.
    rate_hz
        The sampling rate of bare samples.
    level_db
        RMS level in dB SPL, or ``"file"`` to take the samples as pascals. By default a `Sound` keeps its
        level, and anything else is set to 70 dB.
    channel
        Counted from 0, or ``"left"`` or ``"right"``. By default channels are mixed.
    start_s, end_s
        The part to listen to: from 10 ms to 60 s of sound.
    periphery, cohc, cihc, progress
        As for `nerve_rates`.
    seed
        Turns synaptic noise on.
    """
    p, ear = resolve(parameters), Ear.of(periphery, cohc, cihc)
    check_choice("model", model, MODELS)
    with _named(sound):
        level = _level(sound, level_db)
        if seed is not None:
            check_integer("seed", seed, 0)
        recording = audio.load(sound, rate_hz, channel, start_s, end_s)
        response = Response(recording, level, model, p, ear, seed, progress)
        pitch_hz, expected = response.pitch()
        measures = measure(response.sound) if response.sound.samples.any() else None
        judge = Judge(response, measures, progress) if measures and response.activity else None
        direction = judge.whole() if judge else "none"
    return Prediction(
        pitch_hz,
        expected,
        direction,
        preset_name(p),
        ear.periphery,
        response.level_db if measures else None,
        response.sound.duration_ms,
        model,
        recording.times_s[0][0],
        recording.times_s[-1][1],
        (*cautions.about_file(recording), *cautions.about_answer(response, measures, pitch_hz, expected, direction)),
        response,
        judge,
    )


def predict_each(sound: audio.Source, parameters: Parameters | str = RELEASED, **options: Any) -> "pd.DataFrame":
    """`predict` for each call, note or syllable of a recording, with the same arguments.

    The columns are ``start_s``, ``end_s``, ``pitch_hz`` (NaN where there is none), ``direction``,
    ``expected_channel``, ``level_db`` and ``warnings``. The level is set for each call apart.
    """
    import pandas as pd

    names = ["start_s", "end_s", "pitch_hz", "direction", "expected_channel", "level_db", "warnings"]
    rows = [[getattr(one, name) for name in names] for one in each(sound, parameters, **options)[1]]
    return pd.DataFrame(rows, columns=names).astype({"pitch_hz": float, "expected_channel": float, "level_db": float})


def each(
    sound: audio.Source, parameters: Parameters | str, **options: Any
) -> tuple[audio.Recording, Iterator[Prediction]]:
    """A recording, and the predictions for its calls in order. They come a few at a time, since each is large."""
    with _named(sound):
        level = _level(sound, options.pop("level_db", None))
        part = {name: options.pop(name) for name in ("rate_hz", "channel", "start_s", "end_s") if name in options}
        recording = audio.load(sound, **part)
    calls, size, show = recording.each(), 4 * worker_count(), options.pop("progress", None)
    options |= {"level_db": "file" if level is None else level, "progress": False}

    def predictions() -> Iterator[Prediction]:
        with _named(sound), progress_bar(len(calls), "calls", "call", show) as bar:
            for first in range(0, len(calls), size):
                done = in_threads(lambda call: predict(call, parameters, **options), calls[first : first + size])
                bar.update(len(done))
                yield from done

    return recording, predictions()


def _level(sound: audio.Source, level_db: float | Literal["file"] | None) -> float | None:
    """The level to set, or None to keep the sound's own."""
    if level_db is None:
        return None if isinstance(sound, Sound) else DEFAULT_LEVEL_DB
    return None if level_db == "file" else check_number("level_db", level_db, *LEVEL_RANGE_DB)


@contextmanager
def _named(sound: audio.Source) -> Iterator[None]:
    try:
        yield
    except FmlibError as error:
        if isinstance(sound, str | os.PathLike):
            raise type(error)(f"{os.fspath(sound)}: {error}") from None
        raise

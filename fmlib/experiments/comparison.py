"""Any models, side by side, against the listeners' matches."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from fmlib.experiments import scores
from fmlib.experiments.matching import match, prepare, sounds_of
from fmlib.listeners import published, statistics, tables
from fmlib.listeners.trials import load_if_possible
from fmlib.models import spectral, temporal
from fmlib.models.parameters import PRESETS, Parameters, preset_name, resolve
from fmlib.nerve.rates import Ear
from fmlib.sounds.sound import Sound
from fmlib.support.errors import FmlibError, InputError, check_choice
from fmlib.support.parallel import in_threads, progress_bar
from fmlib.support.types import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Model = Callable[[Any], float | None] | Parameters | str
NAMES = (*PRESETS, "spectral", "temporal")
_OURS = ("no shift", "noise floor", "listeners")
_DRAWS, _FEW_LISTENERS = 2000, 5
_LOWEST_HZ = 20
_UNITS = {"glide_ms": "ms", "repeats": "x", "level_db": "db"}


@dataclass(frozen=True, eq=False)
class Comparison:
    """The outcome of `compare`. A column's name starts with its family, such as ``sweep``, or, where a family has
    several conditions, with one of those, such as ``sweep_80ms``.

    Attributes
    ----------
    scores
        A row for each model, for ``no shift`` (the stimulus's ``mean_hz``) and for the ``noise floor`` (the standard
        error of the mean matches). ``sweep_rmse_hz`` is the error; with the trials of several listeners,
        ``sweep_low_hz`` and ``sweep_high_hz`` are its 95% interval. ``unanswered`` stimuli count in no score.
    signatures
        For the ``listeners`` and each model: ``sweep_slope``, ``sweep_asymmetry_hz``, and ``train_drop``, the slope
        for sweeps less that for trains over the spans that they share.
    predictions
        A row for each model and stimulus, with ``matched_hz`` and the model's ``pitch_hz``.
    failures
        The rows of `predictions` that have no pitch, with the ``reason``.
    notes
        What was assumed or skipped.
    """

    scores: pd.DataFrame
    signatures: pd.DataFrame
    predictions: pd.DataFrame = field(repr=False)
    failures: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...]
    _errors: Mapping[tuple[str, str], Array] = field(repr=False)  # of a model and family, for each draw of listeners

    def lead(self, model: str, rival: str, family: str = "sweep") -> tuple[float, float]:
        """The 95% interval of how much smaller a model's error is than a rival's, in Hz; NaN without listeners."""
        names, families = (dict.fromkeys(part) for part in zip(*self._errors, strict=True))
        family = check_choice("family", family, families)
        ours, theirs = (self._errors[check_choice("model", name, names), family] for name in (model, rival))
        return _interval(theirs - ours)

    def plot(self) -> "Figure":
        """Each model's shifts beside the listeners', and its error, for each family and condition."""
        from fmlib.plots.matches import comparison

        return comparison(dict(_conditions(self.predictions)), self.scores)


def compare(
    models: Mapping[str, Model] | Sequence[Model] | Model = NAMES,
    table: tables.Source | Sequence[tables.Source] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    periphery: str | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Score models of pitch against listeners' matches. A model that fails on a stimulus costs a warning.

    Parameters
    ----------
    models
        By their labels. Each is a function from a `Sound` to Hz, a set of `Parameters`, the name of a preset,
        ``"spectral"`` or ``"temporal"``. The sounds also carry their ``frequency_hz`` at every sample.
    table
        Matches, as for `analyse`. By default the paper's sweeps and trains, and Brady's data.
    columns, encoding, periphery, progress
        As for `analyse` and `nerve_rates`.

    Examples
    --------
    >>> result = compare({"last": lambda sound: sound.frequency_hz[-1]})
    >>> result.scores.sweep_rmse_hz[["last", "no shift"]].round().tolist()
    [59.0, 150.0]
    """
    named, ear = _named(models), Ear.of(periphery)
    if table is None:
        if columns or encoding:
            raise InputError("columns and an encoding describe a table of your own, and none was given")
        trials, problem = load_if_possible()
        means, notes = published.means(*published.FAMILIES), [problem] if problem else []
    else:
        trials = tables.read(table, encoding, columns)
        means, notes = statistics.means(trials), list(trials.attrs["notes"])
    no_shift, floor, listeners = (name + " (built in)" * (name in named) for name in _OURS)
    stimuli, answers = means.drop(columns=["sd_hz", "n"]), []
    with progress_bar(len(named), "compare", "model", progress) as bar:
        for name, model in named.items():
            pitch_hz, reasons = zip(*_answers(model, means, ear), strict=True)
            answers.append(stimuli.assign(model=name, pitch_hz=pitch_hz, reason=reasons))
            bar.update()
    every = pd.concat(answers, ignore_index=True)[["model", *stimuli, "pitch_hz", "reason"]]
    failures = every[every.pitch_hz.isna()].drop(columns="pitch_hz")
    for name, rows in failures.groupby("model", sort=False):
        rest = ", and is scored on the rest" if len(rows) < len(means) else ""
        told = f"{name} gave no pitch for {len(rows)} of {len(means)} stimuli{rest}"
        warnings.warn(f"{told}; first at {statistics.first_stimulus(rows)}: {rows.reason.iloc[0]}", stacklevel=2)

    pitches = pd.DataFrame({name: one.pitch_hz for name, one in zip(named, answers, strict=True)})
    pitches[no_shift] = means.mean_hz
    table_of_scores, errors = _score(pitches, means, trials, floor)
    if not table_of_scores.columns.str.endswith("_low_hz").any():
        notes.append("without the trials of several listeners there are no intervals, and the noise floor is a low one")
    elif trials is not None and (count := trials.listener.nunique()) < _FEW_LISTENERS:
        notes.append(f"with only {count} listeners to draw from, the intervals are too narrow")
    if table is not None and table_of_scores.loc[floor].filter(like="_rmse_hz").isna().any():
        notes.append("the noise floor is unknown where no stimulus was matched twice, or by two of several listeners")
    signatures = _signatures(pitches.drop(columns=no_shift).assign(**{listeners: means.matched_hz}), means)
    return Comparison(table_of_scores, signatures, every.drop(columns="reason"), failures, tuple(notes), errors)


def _named(models: Mapping[str, Model] | Sequence[Model] | Model) -> dict[str, Model]:
    if isinstance(models, Mapping):
        pairs = [(str(name), model) for name, model in models.items()]
    else:
        listed: Sequence[Any] = models if isinstance(models, list | tuple) else [models]
        pairs = [(preset_name(m) if isinstance(m, Parameters) else getattr(m, "__name__", str(m)), m) for m in listed]
    if not pairs or len(dict(pairs)) < len(pairs):
        raise InputError('give at least one model, each with a label of its own, as in {"mine": mine, "t1": "paper"}')
    for name, model in pairs:
        if isinstance(model, str):
            check_choice("model", model, NAMES)
        elif not (callable(model) or isinstance(model, Parameters)):
            raise InputError(f"the model {name} must be a function, Parameters or a name, got {type(model).__name__}")
    return dict(pairs)


def _answers(model: Model, means: pd.DataFrame, ear: Ear) -> list[tuple[float, str]]:
    """For each stimulus a pitch, or NaN and the reason."""
    if callable(model):
        return [_ask(model, sound) for sound in sounds_of(means)]
    if model == "temporal":
        return in_threads(partial(_ask, partial(_temporal, ear)), sounds_of(means))
    source, network = prepare(means, ear), model != "spectral"
    try:
        pitches = match(source, resolve(model) if network else spectral.READOUT, network=network).pitch_hz
    except FmlibError as error:
        return [(math.nan, str(error))] * len(means)
    return [(hz, "its response is too weak, or matches no one tone" * math.isnan(hz)) for hz in pitches]


def _temporal(ear: Ear, sound: Sound) -> float:
    if (pitch_hz := temporal.pitch_hz([ear.fine_rates(sound)])) is None:
        raise FmlibError("no period stands out in the nerve")
    return pitch_hz


def _ask(model: Callable[[Sound], Any], sound: Sound) -> tuple[float, str]:
    try:
        answer = model(sound)
    except (Exception, SystemExit) as error:  # a reader's own code can raise anything
        return math.nan, f"it raised {type(error).__name__}: {error}"
    answer = getattr(answer, "pitch_hz", answer)  # of a `Prediction`
    value = np.asarray(answer if np.isscalar(answer) or hasattr(answer, "__array__") else None)
    if value.size == 1 and value.dtype.kind in "iuf" and _LOWEST_HZ <= value.item() < math.inf:
        return float(value.item()), ""
    return math.nan, f"it returned {answer!r:.60}, which is not an audible frequency in Hz"


def _conditions(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each family and condition, under a name that tells it from the others."""
    for family, rows in table.groupby("family", sort=False):
        varied = [name for name in _UNITS if name in rows and rows[name].nunique() > 1]
        for (_, *values), part in rows.groupby(["family", *varied]):
            yield str(family) + "".join(f"_{v:g}{_UNITS[n]}" for n, v in zip(varied, values, strict=True)), part


def _interval(draws: Array) -> tuple[float, float]:
    low, high = np.percentile(draws, (2.5, 97.5))
    return float(low), float(high)


def _score(
    pitches: pd.DataFrame, means: pd.DataFrame, trials: pd.DataFrame | None, floor: str
) -> tuple[pd.DataFrame, dict[tuple[str, str], Array]]:
    """The table of scores, and each error for listeners drawn with replacement, the same draws for every model."""
    table, errors = pd.DataFrame(index=pd.Index([*pitches, floor], name="model")), {}
    for label, rows in {**dict(list(means.groupby("family", sort=False))), **dict(_conditions(means))}.items():
        drawn, floor_hz = statistics.resampled_means(rows, trials, _DRAWS)
        table.loc[floor, f"{label}_rmse_hz"] = floor_hz
        for name, pitch_hz in pitches.loc[rows.index].items():
            square = ((rows.matched_hz - pitch_hz) ** 2).mean()
            squares = pd.DataFrame((drawn - pitch_hz.to_numpy()) ** 2).mean(axis=1)
            # Each draw adds the listeners' noise a second time: take its mean out again.
            errors[str(name), str(label)] = np.sqrt((squares - squares.mean() + square).clip(0)).to_numpy()
            table.loc[name, f"{label}_rmse_hz"] = math.sqrt(square)
            if len(drawn) > 1:
                table.loc[name, [f"{label}_low_hz", f"{label}_high_hz"]] = _interval(errors[str(name), str(label)])
    return table.assign(unanswered=pitches.isna().sum().reindex(table.index, fill_value=0)), errors


def _signatures(pitches: pd.DataFrame, means: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame(index=pd.Index([pitches.columns[-1], *pitches.columns[:-1]], name="model"))
    for name, pitch_hz in pitches.items():
        heard = means.assign(shift_hz=pitch_hz - means.mean_hz)
        for label, rows in _conditions(heard[heard.family != "brady"]):
            alike = [heard[key] == rows[key].iloc[0] for key in ("glide_ms", "level_db") if key in rows]
            sweeps = heard[np.all([heard.family == "sweep", *alike], axis=0)].dropna(subset="shift_hz")
            rows = rows.dropna(subset="shift_hz")
            table.loc[name, f"{label}_slope"] = scores.slope(rows.span_hz, rows.shift_hz)
            table.loc[name, f"{label}_asymmetry_hz"] = scores.asymmetry(rows.span_hz, rows.shift_hz)
            if label.startswith("train") and len(sweeps):
                shared = [a[a.span_hz.isin(b.span_hz)] for a, b in ((sweeps, rows), (rows, sweeps))]
                single, repeated = (scores.slope(a.span_hz, a.shift_hz) for a in shared)
                table.loc[name, f"{label}_drop"] = single - repeated
    return table

"""Fitting the model to pitch matches."""

import hashlib
import math
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from fmlib.experiments.matching import match, prepare
from fmlib.experiments.scores import rmse
from fmlib.listeners import published, statistics, tables
from fmlib.models.parameters import FOLDS, RELEASED, Parameters, resolve
from fmlib.nerve.rates import Ear
from fmlib.search import soundness
from fmlib.search.journal import Journal, Row, differences, recorded
from fmlib.search.objective import WEIGHTS, Problem, evaluate
from fmlib.search.space import POPULATION, Bounds, Space, Tries, checked
from fmlib.support.errors import FmlibError, InputError, check_choice, check_integer, check_number
from fmlib.support.parallel import as_finished, progress_bar, worker_count

_Tried = dict[Parameters, tuple[float, float]]  # loss and excess
BOUNDS: Bounds = {
    "j_in": (0.2, 1.0),
    "j_f": (0.1, 3.0),
    "j_s": (0.05, 3.0),
    "j_gaba": (0.02, 3.0),
    "j_nmda": (0.003, 0.5),
    "delay_ms": (0.1, 6.0),
    "reach": (1, 25),
    "feedback_gap": (0, 15),
    "feedback_width": (0, 20),
    "softmax_gain": (0.1, 10.0),
}
_FIRST_SPREAD, _SECOND_SPREAD = 0.2, 0.03  # of each parameter's range
_FINALISTS = 12  # tried with the finer step, which costs too much to try on every set


@dataclass(frozen=True, eq=False)
class Fit:
    """The outcome of `fit`.

    Attributes
    ----------
    parameters
        The best set that keeps every limit of a working model.
    scores
        One row for each family of stimuli and condition. ``held_out_rmse_hz`` is there after cross-validation.
    folds
        The sets fitted without each mean frequency, and without each of Brady's experiments.
    broken_limits
        Empty, unless no set that was tried keeps every limit: then `parameters` is the best of them all.
    bounds, periphery, weights
        What was searched, with which nerve model, and how much each family's error counted.
    """

    parameters: Parameters
    scores: pd.DataFrame
    folds: Mapping[float | str, Parameters]
    broken_limits: tuple[str, ...]
    bounds: Bounds
    periphery: str
    weights: Mapping[str, float] = field(default_factory=WEIGHTS.copy)


def fit(
    table: tables.Source | Sequence[tables.Source] | None = None,
    parameters: Parameters | str = RELEASED,
    *,
    brady: bool = False,
    bounds: Bounds | None = None,
    weights: Mapping[str, float] | None = None,
    local: bool = False,
    evaluations: int = 2000,
    seed: int = 0,
    cross_validate: bool = False,
    checkpoints: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    periphery: str | None = None,
    progress: bool | None = None,
) -> Fit:
    """Search for the parameters that best fit all of a table's matches together and still make a working model.

    A wide search is followed by a narrow one around its best set. The second uses the exponential integrator, and
    so does the result: a search learns to use the ringing of Euler's method, which a finer step takes away.

    Parameters
    ----------
    table
        Matches, as for `analyse`. By default the means of the paper's sweeps and trains.
    parameters
        Where the search starts, and the values of what is not fitted.
    brady
        Fit Brady's data as well as the table.
    bounds
        ``(low, high)`` for any numeric parameter, to change or add to the defaults. Equal bounds fix it.
    weights
        Of the errors on ``"sweep"``, ``"train"`` and ``"brady"``, to change the defaults of 1, 1.5 and 0.35.
    local
        Only go downhill from the start, by Gauss-Newton steps. About 120 `evaluations` are then enough. A second
        descent, half as long, starts from the best set. Only it uses the `weights`: a heavy one can trap the first.
    evaluations
        Sets to try in the wide search, rounded up to whole generations of 20. The narrow one tries a quarter as many.
    seed
        Of the optimiser. One seed gives one result, with any number of `workers`.
    cross_validate
        Also fit with each mean frequency, and each of Brady's experiments, left out, and score the left-out
        stimuli. They are held out only if the start did not see them, so a search from a fitted preset starts each
        fold from the preset's own.
    checkpoints
        A folder that gets every evaluation as it finishes. The same call again resumes from it.
    columns, encoding, periphery, progress
        As for `analyse` and `nerve_rates`, but a fit that is resumed goes on with its own periphery.
    """
    bounds = checked({**BOUNDS, **(bounds or {})}, start := resolve(parameters))
    weighted = WEIGHTS | {
        check_choice("family", name, WEIGHTS): check_number(f"the weight of {name}", value, 0.01, 10)
        for name, value in (weights or {}).items()
    }
    generations = -(-check_integer("evaluations", evaluations, 1) // POPULATION)
    seed, workers = check_integer("seed", seed, 0), worker_count(workers)
    ear = Ear.of(periphery or recorded(checkpoints and Path(checkpoints) / "all.csv", "periphery"))
    trials = None if table is None else tables.read(table, encoding, columns)
    means = published.means(*published.OWN) if trials is None else statistics.means(trials)
    if brady and "brady" not in set(means.family):
        means = pd.concat([means, published.means("brady")], ignore_index=True)
    left_out = list(dict.fromkeys(fold_of(means))) if cross_validate else []
    if len(left_out) == 1:
        raise InputError("cross-validation leaves out one mean frequency at a time, and the table has only one")
    if len(means) < (free := sum(low < high for low, high in bounds.values())):
        warnings.warn(
            f"{free} parameters are free and the table has only {len(means)} stimuli to pin them", stacklevel=2
        )
    if checkpoints is not None:
        try:
            Path(checkpoints).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{os.fspath(checkpoints)}: cannot make the folder: {error.strerror}") from None

    def search(name: str, rows: pd.DataFrame, start: Parameters) -> tuple[Parameters, tuple[str, ...]]:
        data = rows[[*statistics.stimulus_columns(rows), "matched_hz"]].to_csv(index=False)
        problem = cache(lambda: Problem.of(rows, ear))  # so that a wrong checkpoint is refused at once

        def stage(label: str, space: Space, generations: int, weights: Mapping[str, float]) -> _Tried:
            digest = hashlib.sha256((data + repr(weights) * (weights != WEIGHTS)).encode()).hexdigest()
            settings = {"data": digest[:16], "periphery": ear.periphery, "base": differences(space.start, bounds)}
            path = None if checkpoints is None else Path(checkpoints) / f"{label}.csv"
            with Journal(path, bounds, ["loss", "excess", *["terms"] * local], settings) as journal:
                ready = replace(problem(), weights=weights)
                if label == "all" and not journal.rows and (told := ready.unheard(space.start)):
                    warnings.warn(told, stacklevel=4)
                optimise = partial(space.descend if local else space.evolve, generations, seed)
                with progress_bar(generations * POPULATION, f"fit {label}", "set", progress) as bar:
                    tried = _run(optimise, ready, journal, workers, bar)
            if not _ranked(tried):
                advice = ready.unheard(space.start) or "start elsewhere or change the bounds"
                raise FmlibError(f"no set that was tried gives a pitch to every sound; {advice}")
            return tried

        first = Space(start.replace(integrator="exponential") if local else start, bounds, _FIRST_SPREAD)
        found = _ranked(stage(name, first, generations, WEIGHTS if local else weighted))[0]
        second = Space(found.replace(integrator="exponential"), bounds, _SECOND_SPREAD)
        tried = stage(f"{name}-narrow", second, -(-generations // (2 if local else 4)), weighted)
        return _choose(problem(), tried)

    best, broken = search("all", means, start)
    folds, starts = {}, FOLDS.get(start, {})
    for one, name in zip(left_out, map(fold_name, left_out), strict=True):
        folds[one], _ = search(f"without-{name}", means[fold_of(means) != one], starts.get(name, start))
    return Fit(best, _scores(means, ear, best, folds), folds, broken, bounds, ear.periphery, weighted)


def fold_of(table: pd.DataFrame) -> pd.Series:
    """What is left out together in cross-validation: a mean frequency, or one of Brady's experiments."""
    folds = [row.experiment if row.family == "brady" else float(row.mean_hz) for row in table.itertuples()]
    return pd.Series(folds, table.index, object)


def fold_name(fold: float | str) -> str:
    """For files."""
    return fold if isinstance(fold, str) else f"{fold:g}"


def _scores(means: pd.DataFrame, ear: Ear, best: Parameters, folds: Mapping[float | str, Parameters]) -> pd.DataFrame:
    rows, by = {}, statistics.condition_columns(means)
    for key, table in means.groupby(by, dropna=False):
        name = statistics.condition_name(dict(zip(by, key, strict=True))) if by[1:] else key[0]
        rows[name] = dict(match(prepare(table, ear), best).scores)
        if folds:
            parts = [match(prepare(part, ear), folds[one]).table for one, part in table.groupby(fold_of(table))]
            rows[name]["held_out_rmse_hz"] = rmse(pd.concat(parts).matched_hz, pd.concat(parts).pitch_hz)
    return pd.DataFrame(rows).T


def _ranked(tried: _Tried) -> list[Parameters]:
    return sorted((p for p in tried if math.isfinite(tried[p][1])), key=tried.__getitem__)


def _run(optimise: Callable[[Tries], None], problem: Problem, journal: Journal, workers: int, bar: Any) -> _Tried:
    """Every set that an optimiser asks for. Resuming replays the search, and looks up what the journal knows."""
    tried: _Tried = {}

    def tries(sets: list[Parameters]) -> list[Row]:
        new = [p for p in dict.fromkeys(sets) if not journal.find(p)]
        for n, outcome in as_finished(partial(evaluate, problem), new, workers):
            journal.add(new[n], outcome)
        rows = [*map(journal.find, sets)]
        tried.update((p, (float(row["loss"]), float(row["excess"]))) for p, row in zip(sets, rows, strict=True))
        bar.set_postfix_str(f"loss {min(tried.values())[0]:.1f} Hz", refresh=False)
        bar.update(min(len(sets), bar.total - bar.n))
        return rows

    optimise(tries)
    return tried


def _choose(problem: Problem, tried: _Tried) -> tuple[Parameters, tuple[str, ...]]:
    """The best set that keeps every limit; failing that the best, and the limits that it breaks."""
    ranked, limit = _ranked(tried), soundness.LIMITS["finer_step_hz"]
    for p in [p for p in ranked if not tried[p][1]][:_FINALISTS]:
        if limit.beyond(soundness.finer_step_hz(problem.sources, p)) <= 0:
            return p, ()
    return ranked[0], soundness.broken(problem.sources, problem.probes, ranked[0])

"""The experiment to run next: the stimuli on which the leading models differ most, and how many must hear them."""

import base64
from collections.abc import Mapping
from itertools import combinations, count

import numpy as np
import pandas as pd
from IPython.display import HTML
from scipy import stats

from fmlib.experiments import listening
from fmlib.experiments.matching import sounds_of
from fmlib.listeners import published
from fmlib.paper.beyond.rivals import Rule
from fmlib.sounds.stimuli import SWEEP_SPANS_HZ

MEAN_HZ, PAIRS, ALPHA, POWER = 1200.0, 5, 0.05, 0.9
STIMULUS = ["mean_hz", "span_hz", "glide_ms", "repeats"]
_SHAPES = ((10, 1), (20, 1), (80, 1), (200, 1), (40, 2), (15, 5))  # glide in ms, repeats


def candidates() -> pd.DataFrame:
    """The paper's spans from 200 Hz up, in shapes that nobody has heard, with the listeners' scatter at that span."""
    rows = [
        ("sweep" if repeats == 1 else "train", MEAN_HZ, span_hz, glide_ms, repeats)
        for glide_ms, repeats in _SHAPES
        for span_hz in SWEEP_SPANS_HZ
        if abs(span_hz) > 100
    ]
    scatter = published.means("sweep")[["mean_hz", "span_hz", "sd_hz"]]
    return pd.DataFrame(rows, columns=["family", *STIMULUS]).merge(scatter)


def choose(table: pd.DataFrame, models: Mapping[str, Rule]) -> pd.DataFrame:
    """The pairs of a rise and its fall, each of another shape, that best part the two models that they part least.

    Distances are in the listeners' standard deviations. The result has a column of pitches for each model.
    """
    sounds = sounds_of(table)
    table = table.assign(**{name: [rule(sound) for sound in sounds] for name, rule in models.items()})
    squares = pd.concat([((table[a] - table[b]) / table.sd_hz) ** 2 for a, b in combinations(models, 2)], axis=1)
    twins = squares.groupby([table.glide_ms, table.repeats, table.span_hz.abs().round()])
    sums = twins.sum(min_count=2).dropna()
    worth, keys = sums.to_numpy(), sums.index.tolist()
    designs = (one for one in combinations(range(len(keys)), PAIRS) if len({keys[n][:2] for n in one}) == PAIRS)
    best = max(designs, key=lambda one: worth[list(one)].sum(axis=0).min())
    return table.loc[[row for n in best for row in twins.groups[keys[n]]]].reset_index(drop=True)


def listeners_for(effect: float) -> int:
    """The smallest group with which a two-sided t-test finds, often enough, a mean of `effect` standard deviations."""
    return next(n for n in count(2) if stats.nct.sf(stats.t.isf(ALPHA / 2, n - 1), n - 1, effect * n**0.5) >= POWER)


def listeners_needed(chosen: pd.DataFrame, names: list[str], trials: pd.DataFrame) -> pd.DataFrame:
    """For each two models: how many listeners show that the matches lie nearer to the one that is right.

    Each new stimulus borrows the real listeners' departures from their mean on the sweep of its span, so that what
    a listener does to all stimuli alike does not average out. ``cautious`` takes their spread at its upper 95% limit.
    """
    sweeps = trials[(trials.family == "sweep") & (trials.mean_hz == MEAN_HZ)]
    heard = sweeps.pivot_table("matched_hz", "span_hz", "listener").loc[chosen.span_hz].to_numpy()
    freedom, rows = heard.shape[1] - 1, {}
    for a, b in combinations(names, 2):
        apart = (chosen[a] - chosen[b]).to_numpy()
        weights = apart / chosen.sd_hz.to_numpy() ** 2
        effect = weights @ apart / 2 / np.std(weights @ heard, ddof=1)  # from either model to halfway
        least = effect * np.sqrt(stats.chi2.ppf(0.05, freedom) / freedom)
        rows[f"{a} or {b}"] = np.sqrt(np.mean(apart**2)), listeners_for(effect), listeners_for(least)
    return pd.DataFrame(rows.values(), pd.Index(rows, name="Which model?"), ["apart_hz", "listeners", "cautious"])


def downloads(stimuli: pd.DataFrame, name: str) -> HTML:
    """Links to the table, and to the page that `fmlib experiment` makes of it."""

    def link(words: str, ending: str, text: str) -> str:
        data = base64.b64encode(text.encode()).decode()
        return f'<a download="{name}.{ending}" href="data:text/{ending};base64,{data}">{words} ({name}.{ending})</a>'

    table = link("the stimuli", "csv", stimuli.to_csv(index=False, lineterminator="\n"))
    page = link("the test as one file", "html", listening.page(listening.design(stimuli, name)))
    return HTML(f"<p>Download {table}, or {page}.</p>")

"""The listeners' matches. Where single trials are missing, these figures fall back on means and SDs."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import stats

from fmlib.figures import style
from fmlib.figures.style import BLACK, BLUE, GREY, PALE, VERMILION, panels, styled, zero_line
from fmlib.listeners import published, statistics
from fmlib.studies import effects, scores

if TYPE_CHECKING:
    from fmlib.studies.analysis import Analysis

_SIZE = "Size of span |Δf| (Hz)"
_MOST_NAMED = 30


def _violins(ax: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    """A kernel density for each value of x, with the mean and its standard error."""
    groups = table.groupby(x)[y]
    for position, values in groups:
        if values.nunique() > 1:
            heights = np.linspace(values.min(), values.max(), 60)
            density = stats.gaussian_kde(values)(heights)
            half = 55 * density / density.max()
            ax.fill_betweenx(heights, position - half, position + half, color=PALE, lw=0)
    mean = groups.mean()
    ax.errorbar(mean.index, mean, groups.sem(), label="listeners: mean ± SE", **style.LISTENERS)
    zero_line(ax)


@styled
def shifts(means: pd.DataFrame, trials: pd.DataFrame | None) -> Figure:
    """Figs 1 and 14: the pitch shift against span."""
    figure, axes = panels(1, 3, 3.6, sharey=True)
    for ax, (mean_hz, group) in zip(axes, means.groupby("mean_hz"), strict=True):
        span, shift = group.span_hz, group.matched_hz - mean_hz
        if trials is None:
            ax.errorbar(span, shift, group.sd_hz, label="listeners: mean ± SD", **style.LISTENERS)
            zero_line(ax)
        else:
            _violins(ax, statistics.with_shift(trials[trials.mean_hz == mean_hz]), "span_hz", "shift_hz")
        ax.plot(span, shift.mean() + scores.slope(span, shift) * span, "--", color=VERMILION, label="linear fit")
        ax.plot(span, span / 2, ":", color=GREY, label="last frequency of the sweep")
        ax.set_title(f"Mean frequency {mean_hz:g} Hz")
        style.span_axis(ax, span)
    axes[0].set_ylabel(style.SHIFT)
    style.legend_below(figure, axes[0])
    return figure


def _asymmetry(ax: Axes, means: pd.DataFrame, trials: pd.DataFrame | None, models: dict[str, pd.DataFrame]) -> None:
    observed = effects.asymmetry_by_size(means, "matched_hz")
    if trials is None:
        ax.errorbar(*observed.T.to_numpy(), label="listeners: mean ± SE", **style.LISTENERS)
        zero_line(ax)
    else:
        _violins(ax, statistics.asymmetries(trials), "size_hz", "asymmetry_hz")
    for n, ((label, table), (colour, marker)) in enumerate(zip(models.items(), style.SERIES, strict=False)):
        size, value, error = effects.asymmetry_by_size(table).T.to_numpy()
        ax.errorbar(size + 12 * (n + 1), value, error, color=colour, marker=marker, label=label, elinewidth=1)
    ax.set(xticks=observed.size_hz.round(), xlabel=_SIZE, ylabel="Up shift + down shift (Hz)")


@styled
def variability(means: pd.DataFrame, trials: pd.DataFrame | None, models: dict[str, pd.DataFrame]) -> Figure:
    """Figs 2 and 16: how the spread and the up/down asymmetry grow with span."""
    figure, (left, right) = panels(1, 2, 3.6)
    if trials is None:
        left.plot(means.span_hz, means.sd_hz, **style.LISTENERS)
        left.set_ylabel("SD of all matches (Hz)")
    else:
        _violins(left, statistics.spreads(trials), "span_hz", "sd_hz")
        left.set_ylabel("SD within a listener (Hz)")
    left.set_title("Spread")
    style.span_axis(left, means.span_hz)
    _asymmetry(right, means, trials, models)
    right.set_title("Asymmetry")
    style.legend_below(figure, right)
    return figure


@styled
def asymmetry(means: pd.DataFrame, trials: pd.DataFrame | None, models: dict[str, pd.DataFrame]) -> Figure:
    """Fig 10: the model's asymmetry over the listeners'."""
    figure, ax = panels(1, 1, 3.8)
    _asymmetry(ax, means, trials, models)
    figure.legend(loc="outside right center")
    return figure


@styled
def order(trials: pd.DataFrame | None) -> Figure:
    """Fig S1: the effect of which sound came first."""
    if trials is None:
        figure, ax = panels(1, 1, 0.8)
        ax.text(0.5, 0.5, "The order of presentation is known only from the single trials.", ha="center")
        ax.set_axis_off()
        return figure
    figure, axes = panels(1, 2, 3.2, sharey=True, width_ratios=(5, 3))
    for ax, (family, group) in zip(axes, trials.groupby("family"), strict=True):
        _violins(ax, statistics.order_effects(group), "span_hz", "difference_hz")
        ax.set_title(f"{family}s".capitalize())
        style.span_axis(ax, group.span_hz)
    axes[0].set_ylabel("Sweep first − probe first (Hz)")
    return figure


def _slopes(ax: Axes, lines: pd.DataFrame, family: str) -> None:
    """Each listener's slope with its 95% interval, over the slope of the paper's listeners."""
    x = np.arange(len(lines))
    ax.errorbar(x, lines.slope, (lines.slope_high - lines.slope).fillna(0), color=BLUE, marker="o", ls="none")
    ax.axhline(effects.listeners(family)["slope"], color=BLACK, ls="--", lw=1, label="the paper's listeners, pooled")
    zero_line(ax)
    labels = [name if len(name) <= 14 else name[:13] + "…" for name in lines.listener]
    if len(labels) <= _MOST_NAMED:
        ax.set_xticks(x, labels, rotation=90 if sum(map(len, labels)) > 20 else 0)
    ax.set(xlabel="Listener", title=f"{family}s".capitalize(), xlim=(-0.6, len(lines) - 0.4))


@styled
def slopes(trials: pd.DataFrame | None) -> Figure:
    """Fig S2: the slope of each listener."""
    figure, axes = panels(1, 2, 3.0, sharey=True)
    for ax, family in zip(axes, published.FAMILIES, strict=True):
        table = published.means(family).assign(listener="all") if trials is None else trials[trials.family == family]
        _slopes(ax, statistics.lines(table, ["listener"]), family)
    axes[0].set_ylabel("Slope (shift ÷ span)")
    style.legend_below(figure, axes[0])
    return figure


@styled
def analysis(result: "Analysis") -> Figure:
    """A user's listeners beside the model and the paper's listeners, a row for each family."""
    families = list(result.summary.family)
    figure, axes = panels(len(families), 2, 3.0 * len(families) + 0.5, squeeze=False, width_ratios=(3, 2))
    for (left, right), family in zip(axes, families, strict=True):
        theirs, ours = published.means(family), result.stimuli[result.stimuli.family == family]
        pooled = (theirs.matched_hz - theirs.mean_hz).groupby(theirs.span_hz).mean()
        left.plot(pooled, "--", color=BLACK, lw=1, label="the paper's listeners")
        model = (ours.model_hz - ours.mean_hz).groupby(ours.span_hz).mean()
        left.plot(model, color=VERMILION, marker="^", label=f"model ({result.preset})")
        error = (ours.sd_hz / np.sqrt(ours.n)).fillna(0)
        label = "this table: mean ± SE"
        left.errorbar(ours.span_hz, ours.matched_hz - ours.mean_hz, error, fmt="o", color=BLUE, label=label)
        zero_line(left)
        left.xaxis.set_major_locator(MaxNLocator(6))
        left.set(xlabel=style.SPAN, ylabel=style.SHIFT, title=f"{family}s".capitalize())
        _slopes(right, result.listeners[result.listeners.family == family], family)
        right.set(ylabel="Slope (shift ÷ span)", title="Each listener")
    style.legend_below(figure, axes[0, 0])
    return figure

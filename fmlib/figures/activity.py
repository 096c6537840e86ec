"""The network at work."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from fmlib._types import Array
from fmlib.figures import style
from fmlib.figures.style import BLACK, BLUE, GREY, VERMILION, Picture, frequency_axis, panels, styled
from fmlib.models.network import Activity
from fmlib.periphery import NerveRates
from fmlib.periphery.channels import CHANNELS, HIGHEST_HZ, LOWEST_HZ, channel_of
from fmlib.sound import RATE_HZ
from fmlib.studies.selectivity import Example, Trajectories

_MOST_COLUMNS = 1000
_KHZ = "Channel (kHz)"


def _layers(nerve: NerveRates, activity: Activity) -> dict[str, Array]:
    return {
        "Up network": activity.up,
        "Down network": activity.down,
        "Spectral layer": activity.spectral,
        "Auditory nerve": nerve.rates_hz,
    }


def _heat(ax: Axes, rates: Array, times: tuple[float, float], top: float | None = None) -> AxesImage:
    """Rates over time and channels. A long sound is averaged down, lest its phase locking alias."""
    size = -(-len(rates) // _MOST_COLUMNS)
    coarse = rates[: len(rates) // size * size].reshape(-1, size, rates.shape[1]).mean(axis=1)
    top = max(top or float(coarse.max()), 1.0)
    return ax.imshow(coarse.T, extent=(*times, -0.5, CHANNELS - 0.5), cmap=style.RATES, vmin=0, vmax=top)


@styled
def responses(examples: Mapping[str, Example]) -> Figure:
    """Fig 6: every layer's response to two sweeps, with the pitch distribution beside the spectral layer."""
    figure, axes = panels(5, 4, 7.6, width_ratios=(5, 1, 5, 1), height_ratios=(3, 3, 3, 3, 2))
    layers = [_layers(one.nerve, one.activity) for one in examples.values()]
    tops = {name: max(float(layer[name].max()) for layer in layers) for name in layers[0]}
    tops["Up network"] = tops["Down network"] = max(tops["Up network"], tops["Down network"])
    for column, (title, one), shown in zip((0, 2), examples.items(), layers, strict=True):
        times = (0, one.sound.duration_ms)
        for row, (name, rates) in enumerate(shown.items()):
            ax = axes[row, column]
            image = _heat(ax, rates, times, tops[name])
            frequency_axis(ax, 600, 2400)
            ax.tick_params(labelbottom=False, labelleft=not column)
            if column:
                figure.colorbar(image, ax=axes[row, 3], label="Rate (Hz)", aspect=12)
            else:
                ax.set_ylabel(f"{name}\n(kHz)")
        beside, track = axes[2, column + 1], axes[4, column]
        beside.fill_betweenx(np.arange(CHANNELS), one.rho, color=VERMILION, lw=0)
        beside.set(ylim=axes[2, column].get_ylim(), xlim=(0, None), xticks=[], yticks=[], xlabel="ρ")
        track.plot(np.arange(len(one.sound.samples)) * 1000 / RATE_HZ, one.sound.frequency_hz / 1000, color=BLACK)
        track.set(xlim=times, xlabel="Time (ms)", ylabel="" if column else "Stimulus\n(kHz)")
        axes[0, column].set_title(title)
        for row in (0, 1, 3, 4):
            axes[row, column + 1].set_axis_off()
    return figure


@styled
def selectivity(table: pd.DataFrame) -> Figure:
    """Fig 7: the direction selectivity indices, with and without feedback."""
    figure, axes = panels(1, 2, 3.4)
    for ax, name, limits in zip(axes, ("up", "down"), ((0, 1), (-1, 0)), strict=True):
        for (mean_hz, rows), (colour, marker) in zip(table.groupby("mean_hz"), style.SERIES, strict=False):
            ax.plot(rows.size_hz, rows[name], color=colour, marker=marker, label=f"{mean_hz:g} Hz")
            ax.plot(rows.size_hz, rows[f"{name}_off"], ":", color=colour, marker=marker, mfc="white")
        ax.plot([], [], ":", color=GREY, marker="o", mfc="white", label="without feedback")
        ax.set(title=f"{name} network".capitalize(), ylim=limits, ylabel="DSI", xlabel="Size of span |Δf| (Hz)")
        ax.set_xticks(table.size_hz.unique().round())
    style.legend_below(figure, axes[0])
    return figure


@styled
def trajectories(result: Trajectories) -> Figure:
    """Fig 8: one population's path over the landscape of its time constant, and the same in time."""
    figure = Picture(figsize=(style.WIDTH, 4.0), layout="constrained")
    axes = figure.subplot_mosaic([["plane", "rate"], ["plane", "tau"]], width_ratios=(6, 5))
    extent = (0, result.currents_na[-1], 0, result.rates_hz[-1])
    shortest_ms, ticks = 0.1, [0.1, 1, 10]
    pale = ListedColormap(colormaps["Greys"](np.linspace(0, 0.6, 128)))
    landscape = np.maximum(result.tau_ms, shortest_ms)
    image = axes["plane"].imshow(landscape, extent=extent, cmap=pale, norm=LogNorm(shortest_ms, landscape.max()))
    figure.colorbar(image, ax=axes["plane"], label="Time constant τ (ms)", ticks=ticks, format="%g", extend="min")
    for (label, path), colour, dashes in zip(result.paths.items(), (VERMILION, BLUE), ("-", "--"), strict=True):
        axes["plane"].plot(path.current_na, path.rate_hz, dashes, color=colour, label=label, lw=1.2)
        axes["rate"].plot(path.time_ms, path.rate_hz, dashes, color=colour)
        axes["tau"].plot(path.time_ms, path.tau_ms, dashes, color=colour)
    axes["plane"].set(xlabel="Input current I (nA)", ylabel="Rate h (Hz)")
    axes["rate"].set(ylabel="Rate h (Hz)")
    axes["tau"].set(xlabel="Time (ms)", ylabel="τ (ms)", yscale="log", ylim=(shortest_ms, None))
    axes["tau"].set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    style.legend_below(figure, axes["plane"])
    return figure


@styled
def prediction(
    nerve: NerveRates,
    activity: Activity,
    pitch_hz: float | None,
    direction: str,
    track: pd.DataFrame | None,
    onset_ms: float,
    title: str,
) -> Figure:
    """The layers' responses to any sound, with its pitch, and its pitch over time if there is a `track`."""
    rows = 4 if track is None else 5
    figure, axes = panels(rows, 1, 1.45 * rows + 0.7, sharex=True)
    times = (onset_ms, onset_ms + nerve.duration_ms)
    layers = _layers(nerve, activity)
    for ax, name in zip(axes, ("Auditory nerve", "Spectral layer", "Up network", "Down network"), strict=False):
        top = float(max(activity.up.max(), activity.down.max())) if "network" in name else None
        figure.colorbar(_heat(ax, layers[name], times, top), ax=ax, label="Rate (Hz)", aspect=10, pad=0.02)
        frequency_axis(ax, LOWEST_HZ, HIGHEST_HZ)
        ax.set_ylabel(f"{name}\n(kHz)")
    if pitch_hz is not None:
        axes[1].axhline(float(channel_of(pitch_hz)), color="white", ls="--", lw=1)
    if track is not None:
        for name, colour, marker in (("up", VERMILION, "^"), ("down", BLUE, "v"), ("none", GREY, "o")):
            part = track[track.direction == name]
            axes[4].plot(1000 * part.time_s, part.pitch_hz, marker, color=colour, label=name, ms=4)
        axes[4].set_ylabel("Pitch (Hz)")
        style.legend_below(figure, axes[4])
    axes[-1].set(xlabel="Time (ms)", xlim=times)
    heard = "no pitch" if pitch_hz is None else f"pitch {pitch_hz:.0f} Hz (dashed), direction {direction}"
    figure.suptitle(f"{title}: {heard}" if title else heard[0].upper() + heard[1:], fontsize=10, wrap=True)
    return figure


@styled
def glance(activity: Activity, frequency_hz: Array, pitch_hz: float | None) -> Figure:
    """Three layers in a fixed layout, which is quick enough to redraw as a slider moves."""
    figure = Picture(figsize=(style.WIDTH, 2.7))
    axes = figure.subplots(1, 3, gridspec_kw={"left": 0.07, "right": 0.99, "bottom": 0.18, "top": 0.9, "wspace": 0.2})
    times = (0, float(activity.edges_ms[-1]))
    top = float(max(activity.up.max(), activity.down.max()))
    shown = (("Spectral", activity.spectral, None), ("Up", activity.up, top), ("Down", activity.down, top))
    for ax, (name, rates, highest) in zip(axes, shown, strict=True):
        _heat(ax, rates, times, highest)
        ax.plot(np.linspace(*times, len(frequency_hz[::20])), channel_of(frequency_hz[::20]), color="white", lw=1)
        frequency_axis(ax, max(frequency_hz.min() / 1.8, LOWEST_HZ), min(frequency_hz.max() * 1.8, HIGHEST_HZ))
        ax.set(title=f"{name}: up to {rates.max():.0f} Hz", xlabel="Time (ms)")
    if pitch_hz is not None:
        axes[0].axhline(float(channel_of(pitch_hz)), color=style.ORANGE, ls="--")
    axes[0].set_ylabel(_KHZ)
    return figure

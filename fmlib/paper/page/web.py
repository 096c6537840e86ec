"""Players, and the data of the explorer and the listening test."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from IPython.display import HTML

from fmlib.experiments.matching import sounds_of
from fmlib.listeners import published
from fmlib.models.network import simulate
from fmlib.models.parameters import RELEASED
from fmlib.paper.page.application import application, as_bytes, heat_maps
from fmlib.paper.setups import PRIMARY, Setup, material, run
from fmlib.sounds import stimuli
from fmlib.sounds.sound import Sound, data_url

_SHOWN = slice(22, 60)  # channels, from about 550 Hz to 2.6 kHz
_LAYERS = ("spectral", "up", "down")


def players(rows: Sequence[Mapping[str, Sound]]) -> HTML:
    """Rows of labelled players, all equally loud."""

    def player(label: str, sound: Sound) -> str:
        audio = f'<audio controls aria-label="{escape(label)}" src="{data_url(sound)}"></audio>'
        return f'<div class="fm-player"><div>{escape(label)}</div>{audio}</div>'

    return HTML("".join(f'<div class="fm-players">{"".join(map(player, row, row.values()))}</div>' for row in rows))


def matched(family: str, *queries: str) -> HTML:
    """Stimuli of an experiment, each with the tone at its mean frequency and the tone that listeners chose."""
    table, rows = published.means(family), []
    for query in queries:
        chosen = table.query(query)
        for row, sound in zip(chosen.itertuples(), sounds_of(chosen), strict=True):
            label = f"{family.capitalize()}, {sound.frequency_hz[0]:.0f} to {sound.frequency_hz[-1]:.0f} Hz"
            if family == "brady":
                label = f"Exp. {row.experiment}, {row.direction} from {row.onset_ms} ms"
            rows.append(
                {
                    label: sound,
                    f"Mean frequency, {row.mean_hz:.0f} Hz": stimuli.tone(row.mean_hz, sound.duration_ms),
                    f"Listeners' match, {row.matched_hz:.0f} Hz": stimuli.tone(row.matched_hz, sound.duration_ms),
                }
            )
    return players(rows)


def _rounded(hz: float) -> float | None:
    return round(float(hz), 1) if np.isfinite(hz) else None


def explorer(setup: Setup = PRIMARY) -> HTML:
    """Every sweep's activity and pitch, for the setup and for the released parameters, with feedback and without."""
    source, models = material("sweep", setup), {}
    setups = {one.label: one for one in (setup, setup.replace(parameters=RELEASED))}
    for label, one in setups.items():
        both = {"on": one, "off": one.replace(j_nmda=0)}
        runs = [[simulate(rates, s.parameters, frame_ms=1) for rates in source.rates] for s in both.values()]
        # (feedback, stimulus, layer, time, channel); one scale for the spectral layer and one for both networks
        rates = np.array([[[getattr(a, name)[:, _SHOWN] for name in _LAYERS] for a in row] for row in runs])
        tops = rates.max(axis=(0, 3, 4))
        tops[:, 1:] = tops[:, 1:].max(axis=1, keepdims=True)
        tops = np.maximum(np.ceil(tops), 1)
        models[label] = {
            key: [
                {"pitch": _rounded(pitch), "tops": top.tolist(), "rates": as_bytes(layers / top[:, None, None])}
                for pitch, top, layers in zip(run("sweep", s).pitch_hz, tops, block, strict=True)
            ]
            for (key, s), block in zip(both.items(), rates, strict=True)
        }
    data = {
        "stimuli": source.table[["mean_hz", "span_hz", "matched_hz"]].to_dict("records"),
        "models": models,
        **heat_maps(rates.shape[3], _SHOWN, (700, 1000, 1500, 2000)),
    }
    return application("explorer", "The explorer", data)


def listening_test(setup: Setup = PRIMARY) -> HTML:
    """The matching experiment, with the listeners' and the model's matches to compare the reader's with."""
    data: dict[str, Any] = {"model": setup.label}
    for family in published.OWN:
        table = run(family, setup).table
        data[family] = [
            {
                "mean_hz": row.mean_hz,
                "span_hz": row.span_hz,
                "matched_hz": row.matched_hz,
                "model_hz": _rounded(row.pitch_hz),
            }
            for row in table.itertuples()
        ]
    return application("listening-test", "The listening test", data)

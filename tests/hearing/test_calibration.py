"""A pure tone must be heard as itself."""

import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import fmlib
from fmlib.models.parameters import PRESETS
from fmlib.paper.setups import Setup, run


def on_a_log_scale(low, high):
    return st.floats(0, 1).map(lambda share: low * (high / low) ** share)


@settings(max_examples=25)
@given(on_a_log_scale(400, 4000), on_a_log_scale(25, 1000), st.floats(55, 80))
@example(4000, 25, 55)
@example(400, 25, 80)
@example(2000, 25, 80)  # the nerve model aliases at 10 kHz / n
@example(711.31, 158.11, 58.75)  # so faint that the tones' channels hardly differ
@example(624.7727, 35.426, 56.997)
@example(1536.376, 494.964, 74.0825)  # the feedback locks on
@example(1665.3257, 630.58, 74)  # and 0.03 Hz moves it
@example(2500, 30, 78)
@example(10_000 / 3, 25, 80)
def test_a_tone_reads_back_within_one_percent(hz, duration_ms, level_db):
    for name in PRESETS:
        pitch_hz = fmlib.predict(fmlib.tone(hz, duration_ms, level_db=level_db), name).pitch_hz
        if pitch_hz is None:
            assert hz < 600 or not 68 < level_db < 72, name
        else:
            assert pitch_hz == pytest.approx(hz, rel=0.01), name


@pytest.mark.parametrize("name", PRESETS)
def test_a_prediction_and_a_study_read_a_sweep_alike(name):
    table = run("sweep", Setup(PRESETS[name])).table.iloc[::7]
    alone = [fmlib.predict(fmlib.sweep(row.mean_hz, row.span_hz), name).pitch_hz for row in table.itertuples()]
    np.testing.assert_allclose(alone, table.pitch_hz, atol=0.1)


def test_a_tone_longer_than_those_that_are_run_reads_back():
    assert math.isclose(fmlib.predict(fmlib.tone(1234, 2500)).pitch_hz, 1234, rel_tol=0.01)

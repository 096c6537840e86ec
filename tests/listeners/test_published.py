import numpy as np
import pytest

import fmlib
from fmlib.listeners import published, statistics


@pytest.mark.parametrize(("family", "stimuli"), [("sweep", 30), ("train", 18)])
def test_the_published_means_are_those_of_the_trials(trials, family, stimuli):
    single, means = fmlib.matches(family, trials=True), fmlib.matches(family)
    assert (len(single), len(means)) == (32 * stimuli, stimuli)
    np.testing.assert_allclose(statistics.means(single).matched_hz, means.matched_hz, atol=0.006)


def test_matches_that_are_not_to_be_had(monkeypatch, tmp_path):
    monkeypatch.setenv("FMLIB_DATA", str(tmp_path))
    with pytest.raises(fmlib.FmlibError, match="FMLIB_DATA"):
        fmlib.matches("sweep", trials=True)
    with pytest.raises(fmlib.InputError, match="no single trials"):
        fmlib.matches("brady", trials=True)
    with pytest.raises(fmlib.InputError, match="did you mean 'train'"):
        fmlib.matches("trains")


def test_a_misspelt_family_does_not_get_anothers_means():
    with pytest.raises(fmlib.InputError, match="did you mean 'sweep'"):
        published.means("train", "sweeps")

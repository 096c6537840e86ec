"""The FM-feedback model of the sweep pitch shift (Tabas and von Kriegstein).

The names in ``__all__`` are the public interface and keep working from release to release.
Everything else, submodules included, is private to the book and may change.

Examples
--------
>>> import fmlib
>>> fmlib.predict(fmlib.sweep(mean_hz=1200, span_hz=300)).direction
'up'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fmlib._errors import FmlibError, InputError
    from fmlib._prediction import Prediction, predict
    from fmlib._search.fit import Fit, fit
    from fmlib._search.scan import scan
    from fmlib.models.network import Activity, simulate
    from fmlib.models.parameters import PAPER, REFIT, RELEASED, Parameters
    from fmlib.periphery import NerveRates, nerve_rates
    from fmlib.sound import Sound
    from fmlib.stimuli import brady, sweep, tone, train
    from fmlib.studies.analysis import Analysis, analyse

__version__ = "0.1.0"

__all__ = [
    "PAPER",
    "REFIT",
    "RELEASED",
    "Activity",
    "Analysis",
    "Fit",
    "FmlibError",
    "InputError",
    "NerveRates",
    "Parameters",
    "Prediction",
    "Sound",
    "analyse",
    "brady",
    "fit",
    "nerve_rates",
    "predict",
    "scan",
    "simulate",
    "sweep",
    "tone",
    "train",
]

# Each name is imported on first use, so that `import fmlib` does not wait for numba, SciPy or pandas.
_HOMES = {
    "_errors": ("FmlibError", "InputError"),
    "_prediction": ("Prediction", "predict"),
    "_search.fit": ("Fit", "fit"),
    "_search.scan": ("scan",),
    "models.network": ("Activity", "simulate"),
    "models.parameters": ("PAPER", "REFIT", "RELEASED", "Parameters"),
    "periphery": ("NerveRates", "nerve_rates"),
    "sound": ("Sound",),
    "stimuli": ("brady", "sweep", "tone", "train"),
    "studies.analysis": ("Analysis", "analyse"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"fmlib.{module}"), name)
    raise AttributeError(f"module 'fmlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

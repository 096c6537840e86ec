"""The parameters that a fit may move, as a unit cube, and the two optimisers that move through it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fmlib.models.parameters import Parameters
from fmlib.search.descent import descend
from fmlib.search.journal import Row
from fmlib.support.errors import InputError, check_choice
from fmlib.support.types import Array

Bounds = Mapping[str, tuple[float, float]]
Tries = Callable[[list[Parameters]], list[Row]]
POPULATION = 20


def checked(bounds: Bounds, start: Parameters) -> Bounds:
    """The bounds as values of their parameters."""
    numeric = [name for name, value in vars(start).items() if type(value) in (int, float) and name != "dt_ms"]
    found = {}
    for name, pair in bounds.items():
        check_choice("parameter to fit", name, numeric)
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"the bounds of {name} must be (low, high), got {pair!r}")
        low, high = found[name] = tuple(getattr(start.replace(**{name: value}), name) for value in pair)
        if low > high:
            raise InputError(f"the lower bound of {name} ({low:g}) is above the upper ({high:g})")
    return found


@dataclass(frozen=True)
class Space:
    """An axis is logarithmic for positive bounds, and linear otherwise."""

    start: Parameters
    bounds: Bounds
    spread: float  # of CMA-ES's first generation, as a share of each axis

    def _is_whole(self, name: str) -> bool:
        return isinstance(getattr(self.start, name), int)

    def _axis(self, name: str) -> tuple[float, float, bool]:
        low, high = self.bounds[name]
        if self._is_whole(name):
            return low - 0.49, high + 0.49, False
        return (math.log(low), math.log(high), True) if low > 0 else (low, high, False)

    def _origin(self) -> Array:
        shares = []
        for name, limits in self.bounds.items():
            (low, high, log), value = self._axis(name), float(np.clip(getattr(self.start, name), *limits))
            shares.append(((math.log(value) if log else value) - low) / (high - low) if high > low else 0.5)
        return np.clip(shares, 0.001, 0.999)

    def _parameters(self, shares: Any) -> Parameters:
        values = {}
        for name, share in zip(self.bounds, shares, strict=True):
            low, high, log = self._axis(name)
            value = math.exp(low + share * (high - low)) if log else low + share * (high - low)
            value = round(value) if self._is_whole(name) else float(f"{value:.4g}")
            values[name] = float(np.clip(value, *self.bounds[name]))
        return self.start.replace(**values)

    def evolve(self, generations: int, seed: int, tries: Tries) -> None:
        """CMA-ES."""
        import cma

        generator = np.random.default_rng(seed)
        options = {"bounds": [0, 1], "popsize": POPULATION, "verbose": -9, "seed": np.nan}
        options["randn"] = lambda *shape: generator.standard_normal(shape)
        strategy = cma.CMAEvolutionStrategy(list(self._origin()), self.spread, options)
        tries([self._parameters(self._origin())])  # so that a short search cannot end worse than it began
        for _ in range(generations):
            shares = strategy.ask()
            strategy.tell(shares, [float(row["loss"]) for row in tries([*map(self._parameters, shares)])])

    def descend(self, generations: int, seed: int, tries: Tries) -> None:
        """Gauss-Newton steps along the axes that are not fixed, for as many evaluations."""
        origin, free = self._origin(), np.flatnonzero([high > low for low, high in self.bounds.values()])
        grain = np.array([1 / np.ptp(self._axis(name)[:2]) if self._is_whole(name) else 0 for name in self.bounds])

        def terms(points: list[Array]) -> list[Array | None]:
            shares = np.tile(origin, (len(points), 1))
            shares[:, free] = points
            rows = tries([*map(self._parameters, shares)])
            return [np.array(row["terms"].split(), float) if row["terms"] else None for row in rows]

        descend(origin[free], grain[free], terms, generations * POPULATION if len(free) else 0, seed)

"""What the estimators of camera geometry share: checks of points, and changes of origin."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import real_array
from .._estimate import ESTIMATORS, Estimate, Estimator, MixedEstimate
from .._solver import SOLVERS, Solver
from ._lens import Array

Thresholds = float | Mapping[str, float]
"""One for every kind of measurement, or a dictionary by kind."""

# Points that show where all of them are.
_TYPICAL_SAMPLE = 32


def solver(name: str) -> Solver:
    if name not in SOLVERS:
        raise ImportError(f"this build of minsolve lacks the solver {name}")
    return SOLVERS[name]


def estimator(name: str) -> Estimator:
    if name not in ESTIMATORS:
        raise ImportError(f"this build of minsolve lacks the estimator {name}")
    return ESTIMATORS[name]


def in_units(threshold: float, unit: float) -> float:
    if not threshold > 0:
        raise ValueError(f"the threshold must be positive, not {threshold}")
    return threshold / unit


def as_points(value: ArrayLike, name: str, width: int = 2) -> Array:
    """Also from OpenCV's `(n, 1, width)`."""
    points = real_array(value, name)
    if points.shape[1:] not in [(width,), (1, width)] and points.shape != (0,):
        raise ValueError(f"{name} must have shape (n, {width}), not {points.shape}")
    return points.reshape(-1, width)


def homogeneous(value: ArrayLike, name: str) -> Array:
    pixels = as_points(value, name)
    points = np.ones((len(pixels), 3))
    points[:, 0], points[:, 1] = pixels.T
    return points


def centred(value: ArrayLike, name: str, principal_point: ArrayLike) -> Array:
    centre = real_array(principal_point, "principal_point")
    if centre.shape != (2,) or not np.isfinite(centre).all():
        raise ValueError(f"principal_point must be two finite numbers, not {centre.tolist()}")
    return np.stack(
        [column - at for column, at in zip(as_points(value, name).T, centre, strict=True)], 1
    )


def typical(points: Array) -> list[float]:
    """The median of each coordinate over a few of the points, or zero if that is not finite."""
    some = np.sort(points[:: len(points) // _TYPICAL_SAMPLE + 1], axis=0)
    middle = some[len(some) // 2].tolist() if len(some) else [0.0] * points.shape[1]
    return [value if math.isfinite(value) else 0.0 for value in middle]


def take_initial(options: dict[str, Any], **shapes: tuple[int, ...]) -> dict[str, Any] | None:
    """Puts a copy in the place of the initial model, and gives it if it has values of these shapes.

    Any other is left for the solver to refuse.
    """
    initial = options.get("initial")
    if initial is None:
        return None
    names = initial.dtype.names if isinstance(initial, np.void) else initial
    copy = options["initial"] = {name: initial[name] for name in names or ()}
    fits = all(np.shape(copy.get(name, ())) == shape for name, shape in shapes.items())
    return copy if fits else None


def by_kind(threshold: Thresholds | None, **defaults: float) -> Thresholds:
    """The `defaults` serve the kinds that are not named."""
    if threshold is None or isinstance(threshold, Mapping):
        return {**defaults, **(threshold or {})}
    return threshold


def of_kind(options: dict[str, Any], kind: str) -> dict[str, Any]:
    """The options of one kind of measurement, for an estimator that has several."""
    weights = options.get("weights")
    return options if weights is None else {**options, "weights": {kind: weights}}


class Origin:
    """An origin among some world points. A solver's samples lose digits about a distant one."""

    def __init__(self, points: Array, options: dict[str, Any], entries: int = 3) -> None:
        """Moves the initial model of the `options`, whose `t` has so many `entries`."""
        self.point, self._entries = np.array(typical(points)), entries
        if initial := take_initial(options, R=(3, 3), t=(entries,)):
            initial["t"] = initial["t"] + np.dot(initial["R"], self.point)[:entries]

    def undo(self, estimate: Estimate | MixedEstimate) -> None:
        """Puts an estimate, whose last fitted values are `R` and `t`, back in the world's frame."""
        if estimate.solution is None:
            return
        turned, entries = estimate.solution["R"] @ self.point, self._entries
        estimate.solution["t"] -= turned[:entries]
        if estimate.covariance is not None:
            a, b, c = turned.tolist()
            skew = [[0, -c, b], [c, 0, -a], [-b, a, 0]]
            shift = np.eye(len(estimate.covariance))
            shift[-entries:, -entries - 3 : -entries] = skew[:entries]
            estimate.covariance[...] = shift @ estimate.covariance @ shift.T

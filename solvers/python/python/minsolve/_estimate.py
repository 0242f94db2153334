"""Robust estimation: shapes are checked here, and flat rows of measurements go to Rust."""

from __future__ import annotations

import dataclasses
import math
import operator
import sys
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Shape, checked_seed, real_array

Sampling = Literal["guided", "uniform", "ordered"]
Model = Mapping[str, ArrayLike] | np.void
"""The fitted values by name, such as an earlier solution."""


@dataclasses.dataclass(frozen=True, eq=False)
class Estimate:
    """The result of a robust estimation."""

    solution: np.void | None
    """The fitted values and those that follow from them, by name. None without a model."""
    inliers: NDArray[np.bool_]
    """For each measurement, whether it is an inlier."""
    rms: float
    """The root mean square of the norms of the inliers' residuals."""
    iterations: int
    """How many minimal samples were solved."""
    covariance: NDArray[np.float64] | None
    """Of the fitted entries, with three rows for a rotation. None if it is singular."""
    supported: bool
    """Whether there are more inliers than chance explains."""
    determined: bool
    """Whether the model is supported, and no quite different one was found to fit as well."""


@dataclasses.dataclass
class Settings:
    """The keywords of `Solver.estimate`."""

    threshold: float
    confidence: float = 0.9999
    max_iterations: int = 100_000
    seed: int = 0
    sampling: Sampling = "guided"
    initial: Model | None = None

    @classmethod
    def take(cls, keywords: dict[str, Any], solver: str) -> Settings:
        """Removes its own from `keywords`."""
        if "threshold" not in keywords:
            raise TypeError(f"{solver}: give the largest residual of an inlier, as threshold=...")
        own = [name for name in keywords if name in cls.__dataclass_fields__]
        return cls(**{name: keywords.pop(name) for name in own})


class Estimator:
    """The estimator of one solver, if its spec has one."""

    def __init__(self, engine: _native.Engine, about: _native.Description) -> None:
        self._engine = engine
        self._name = about["name"]
        self._axes = about["axes"]
        self._fitted = about["fitted"]
        fields = [(name, np.float64, tuple(shape)) for name, shape, _ in about["returns"]]
        self._dtype = np.dtype([field for field in fields if field[0] in about["model"]])

    def run(
        self,
        arguments: list[tuple[str, Shape, NDArray[np.float64]]],
        settings: Settings,
        *,
        samples: bool,
    ) -> Estimate:
        if not self._fitted:
            raise TypeError(f"{self._name}: the spec has no `estimate` section")
        measurements, shared = self._rows(arguments)
        request: _native.Request = {
            "measurements": measurements,
            "shared": shared,
            "initial": None if settings.initial is None else self._model(settings.initial),
            "samples": samples,
            "threshold": float(settings.threshold),
            "confidence": float(settings.confidence),
            "max_iterations": min(max(operator.index(settings.max_iterations), 0), sys.maxsize),
            "seed": checked_seed(settings.seed),
            "sampling": str(settings.sampling),
        }
        reply = self._engine.estimate(request)
        solution, covariance = reply["solution"], reply["covariance"]
        return Estimate(
            None if solution is None else np.frombuffer(solution, self._dtype)[0],
            np.frombuffer(reply["inliers"], np.bool_),
            reply["rms"],
            reply["iterations"],
            None if covariance is None else _square(np.frombuffer(covariance)),
            reply["supported"],
            reply["determined"],
        )

    def _rows(self, arguments: list[tuple[str, Shape, NDArray[np.float64]]]) -> tuple[bytes, bytes]:
        """The measurements one after another, and the shared inputs."""
        columns, shared = {}, []
        for (name, shape, array), axis in zip(arguments, self._axes, strict=True):
            wanted = tuple("n" if at == axis else extent for at, extent in enumerate(shape))
            pairs = zip(wanted, array.shape, strict=False)
            if array.ndim != len(shape) or any(own not in ("n", given) for own, given in pairs):
                shown = str(wanted).replace("'", "")
                raise ValueError(f"{self._name}: {name} must have shape {shown}, not {array.shape}")
            if axis is None:
                shared.append(array.tobytes())
            else:
                rows = np.moveaxis(array, axis, 0) if axis else array
                columns[name] = rows.reshape(len(rows), math.prod(rows.shape[1:]))
        if len({len(column) for column in columns.values()}) > 1:
            listed = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
            raise ValueError(f"{self._name}: the numbers of measurements differ: {listed}")
        return np.concatenate(list(columns.values()), axis=1).tobytes(), b"".join(shared)

    def _model(self, initial: Model) -> bytes:
        model = np.zeros((), self._dtype)
        for name in self._fitted:
            what = f"{self._name}: the initial {name}"
            try:
                given = initial[name]
            except (KeyError, IndexError, TypeError, ValueError):
                raise ValueError(f"{what} is missing; give the fitted values by name") from None
            value = real_array(given, what)
            if value.shape != model[name].shape:
                raise ValueError(f"{what} must have shape {model[name].shape}, not {value.shape}")
            model[name] = value
        return model.tobytes()


def _square(entries: NDArray[np.float64]) -> NDArray[np.float64]:
    return entries.reshape(math.isqrt(len(entries)), -1)

"""Robust estimation: shapes are checked here, and flat rows of measurements go to Rust."""

from __future__ import annotations

import dataclasses
import json
import math
import operator
import sys
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Shape, checked_seed, identifiers, real_array

Mask = NDArray[np.bool_]
Inliers = TypeVar("Inliers")
Loss = Literal["adaptive", "squared", "huber", "cauchy"]
Sampling = Literal["guided", "uniform", "ordered"]
Model = Mapping[str, ArrayLike] | np.void
"""The fitted values by name, such as an earlier solution."""


@dataclasses.dataclass(frozen=True, eq=False)
class _Result(Generic[Inliers]):
    solution: np.void | None
    """The fitted values and those that follow from them, by name. None without a model."""
    inliers: Inliers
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
    reason: str | None = None
    """Why it is not determined, in words."""


@dataclasses.dataclass(frozen=True, eq=False)
class Estimate(_Result[Mask]):
    """The result of a robust estimation."""


@dataclasses.dataclass(frozen=True, eq=False)
class MixedEstimate(_Result[dict[str, Mask]]):
    """The same for an estimator file. Its `inliers` has a mask for each kind of measurement."""


@dataclasses.dataclass
class Settings:
    """The keywords of `estimate`."""

    threshold: float | Mapping[str, float]
    confidence: float = 0.9999
    max_iterations: int = 100_000
    min_iterations: int = 0
    seed: int = 0
    sampling: Sampling = "guided"
    loss: Loss = "adaptive"
    weights: ArrayLike | Mapping[str, ArrayLike] | None = None
    initial: Model | None = None


class Runner:
    """Lays out the arguments of an estimator, and reads its reply."""

    def __init__(self, call: Callable[[_native.Request], _native.Reply], interface: str) -> None:
        about = json.loads(interface)
        self.name: str = about["name"]
        self.doc: str = about["doc"]
        names = identifiers([name for name, _, _ in about["inputs"]])
        self.inputs: dict[str, tuple[Shape, int | None]] = {
            name: (tuple(shape), axis)
            for name, (_, shape, axis) in zip(names, about["inputs"], strict=True)
        }
        """The shape of each without its axis of measurements, and that axis."""
        self.kinds: dict[str, list[str]] = {
            kind: [names[at] for at in data] for kind, data in about["kinds"]
        }
        self.dtype = np.dtype([(name, np.float64, tuple(shape)) for name, shape in about["model"]])
        self._call, self._fitted = call, about["fitted"]

    def settings(self, keywords: dict[str, Any], *, samples: bool) -> Settings:
        """Removes its own from `keywords`. An input keeps a name that few calls need."""
        if "threshold" not in keywords:
            raise TypeError(
                f"{self.name}: give the largest residual of an inlier, as threshold=..."
            )
        taken = self.inputs.keys() & {"min_iterations", "loss", "weights"}
        own = (keywords.keys() & Settings.__dataclass_fields__) - taken
        settings = Settings(**{name: keywords.pop(name) for name in own})
        if settings.initial is None and not samples:
            raise TypeError(f"{self.name}: refine needs a model, as initial=...")
        return settings

    def run(self, arrays: Mapping[str, Any], settings: Settings, *, samples: bool) -> MixedEstimate:
        """A kind whose data are not among the `arrays` has no measurements."""
        thresholds = self._by_kind(settings.threshold, "threshold")
        weights = self._by_kind(settings.weights, "weights")
        if len(self.kinds) > 1 and not isinstance(settings.weights, Mapping | None):
            raise TypeError(f"{self.name}: give the weights as a dictionary by kind")
        kinds, counts = [], []
        for kind, names in self.kinds.items():
            rows = self._rows({name: arrays[name] for name in names if name in arrays}, names)
            if kind not in thresholds and len(rows):
                raise ValueError(f"{self.name}: `{kind}` has no threshold")
            threshold = float(thresholds.get(kind, 1))
            kinds.append((rows.tobytes(), self._weights(weights.get(kind), len(rows)), threshold))
            counts.append(len(rows))
        shared = [name for name, (_, axis) in self.inputs.items() if axis is None]
        request: _native.Request = {
            "kinds": kinds,
            "shared": b"".join(self._array(name, arrays[name]).tobytes() for name in shared),
            "initial": None if settings.initial is None else self._model(settings.initial),
            "samples": samples,
            "confidence": float(settings.confidence),
            "max_iterations": min(max(operator.index(settings.max_iterations), 0), sys.maxsize),
            "min_iterations": min(max(operator.index(settings.min_iterations), 0), sys.maxsize),
            "seed": checked_seed(settings.seed),
            "sampling": str(settings.sampling),
            "loss": str(settings.loss),
        }
        reply = self._call(request)
        flags, inliers = np.frombuffer(reply["inliers"], np.bool_), {}
        for kind, count in zip(self.kinds, counts, strict=True):
            inliers[kind], flags = flags[:count], flags[count:]
        solution, covariance = reply["solution"], reply["covariance"]
        return MixedEstimate(
            None if solution is None else np.frombuffer(solution, self.dtype)[0],
            inliers,
            reply["rms"],
            reply["iterations"],
            None if covariance is None else _square(np.frombuffer(covariance)),
            reply["supported"],
            reply["determined"],
            reply["reason"],
        )

    def _by_kind(self, value: Any, what: str) -> Mapping[str, Any]:
        if not isinstance(value, Mapping):
            return dict.fromkeys(self.kinds, value)
        for kind in value.keys() - self.kinds.keys():
            known = ", ".join(self.kinds) or "none, so give no dictionary"
            raise ValueError(f"{self.name}: {what} names `{kind}`; the kinds are {known}")
        return value

    def _array(self, name: str, value: ArrayLike) -> NDArray[np.float64]:
        """A shared input, or a datum with a row for each measurement."""
        array, (shape, axis) = real_array(value, f"{self.name}: {name}"), self.inputs[name]
        if axis is None and array.shape == shape:
            return array
        if axis is not None and array.ndim > axis:
            rows = np.moveaxis(array, axis, 0) if axis else array
            if rows.shape[1:] == shape or (array.shape == (0,) and len(self.kinds) > 1):
                return rows.reshape(len(rows), math.prod(shape))
        wanted = shape if axis is None else (*shape[:axis], "n", *shape[axis:])
        shown = str(wanted).replace("'", "")
        raise ValueError(f"{self.name}: {name} must have shape {shown}, not {array.shape}")

    def _rows(self, given: Mapping[str, Any], names: list[str]) -> NDArray[np.float64]:
        if len(given) < len(names):
            return np.empty((0, 0))
        columns = {name: self._array(name, value) for name, value in given.items()}
        if len({len(column) for column in columns.values()}) > 1:
            listed = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
            raise ValueError(f"{self.name}: the numbers of measurements differ: {listed}")
        return np.concatenate(list(columns.values()), axis=1)

    def _weights(self, value: ArrayLike | None, count: int) -> bytes | None:
        if value is None:
            return None
        weights = real_array(value, f"{self.name}: the weights")
        if weights.shape != (count,):
            raise ValueError(
                f"{self.name}: the weights must have shape ({count},), not {weights.shape}"
            )
        return weights.tobytes()

    def _model(self, initial: Model) -> bytes:
        model = np.zeros((), self.dtype)
        for name in self._fitted:
            what = f"{self.name}: the initial {name}"
            try:
                given = initial[name]
            except (KeyError, IndexError, TypeError, ValueError):
                raise ValueError(f"{what} is missing; give the fitted values by name") from None
            value = real_array(given, what)
            if value.shape != model[name].shape:
                raise ValueError(f"{what} must have shape {model[name].shape}, not {value.shape}")
            model[name] = value
        return model.tobytes()


def of_one_kind(estimate: MixedEstimate, kind: str) -> Estimate:
    """The same with the inliers of that kind alone."""
    return Estimate(**{**vars(estimate), "inliers": estimate.inliers[kind]})


class Estimator:
    """The estimator of an estimator file, from `minsolve.catalog` or `minsolve.load`."""

    name: str
    kinds: Mapping[str, tuple[str, ...]]
    """The names of each kind's data."""
    warnings: tuple[str, ...]
    """Reasons not to rely on the solvers that were planned for it."""

    def __init__(self, engine: _native.EstimatorEngine) -> None:
        interface, warnings = engine.describe()
        self._runner = Runner(engine.estimate, interface)
        self.name, self.__doc__ = self._runner.name, self._runner.doc
        self.kinds = MappingProxyType({k: tuple(data) for k, data in self._runner.kinds.items()})
        self.warnings = tuple(warnings)

    def estimate(self, *args: Any, **kwargs: Any) -> MixedEstimate:
        """Fits the model to measurements with outliers.

        The inputs are the data of each kind, with a row for each measurement, and the shared ones.
        A kind may be left out. The other keywords are those of `Solver.estimate`, but `threshold`
        may be a dictionary by kind, and `weights` is one.
        """
        return self._run(args, kwargs, samples=True)

    def refine(self, *args: Any, **kwargs: Any) -> MixedEstimate:
        """The fit of `estimate` alone. It needs the keywords `initial` and `threshold`."""
        return self._run(args, kwargs, samples=False)

    def _run(self, args: tuple[Any, ...], named: dict[str, Any], *, samples: bool) -> MixedEstimate:
        settings, inputs = self._runner.settings(named, samples=samples), self._runner.inputs
        given = dict(zip(inputs, args, strict=False), **named)
        complete = [data for data in self.kinds.values() if given.keys() >= set(data)]
        wanted = {name for name, (_, axis) in inputs.items() if axis is None}.union(*complete)
        if len(given) != len(args) + len(named) or given.keys() != wanted:
            found = [f"{len(args)} by position"] * bool(args) + list(named)
            raise TypeError(
                f"{self!r} takes all or none of each kind's data, once each, "
                f"and got ({', '.join(found)})"
            )
        return self._runner.run(given, settings, samples=samples)

    def __repr__(self) -> str:
        parts = [f"{kind}: {', '.join(data)}" for kind, data in self.kinds.items()]
        parts += [name for name, (_, axis) in self._runner.inputs.items() if axis is None]
        fields = ", ".join(self._runner.dtype.names or ())
        return f"<Estimator {self.name}({'; '.join(parts)}) -> {fields}>"

    def __reduce__(self) -> str | tuple[Any, ...]:
        if ESTIMATORS.get(self.name) is self:
            return _from_catalog, (self.name,)
        raise TypeError(f"{self.name} cannot be pickled; load its file in each process")


def _from_catalog(name: str) -> Estimator:
    return ESTIMATORS[name]


def _square(entries: NDArray[np.float64]) -> NDArray[np.float64]:
    return entries.reshape(math.isqrt(len(entries)), -1)


ESTIMATORS: Mapping[str, Estimator] = MappingProxyType(
    {estimator.name: estimator for estimator in map(Estimator, _native.estimators())}
)
"""The compiled estimator files, by name."""

"""Solvers as Python objects: shapes are checked here, and flat rows of numbers go to Rust."""

from __future__ import annotations

import math
import operator
import warnings
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Shape
from ._arrays import checked_seed as checked_seed
from ._arrays import identifiers as identifiers
from ._arrays import real_array as real_array
from ._estimate import Estimate, Estimator, Runner, of_one_kind


class SolverWarning(UserWarning):
    """A solver leaves out roots, or was measured to miss scenes."""


class Paths(NamedTuple):
    """How the paths of a homotopy ended."""

    endings: tuple[str, ...]
    """For each path: converged, excluded, duplicate, singular, diverged, lost or skipped."""
    steps: int
    """Taken on all paths together."""

    @property
    def lost(self) -> int:
        """The paths that fell short or ran into another, each of which may be a missing root."""
        return self.endings.count("lost") + self.endings.count("duplicate")


class Sample(NamedTuple):
    """A random instance: arguments for `solve`, and the returned values that the spec knows."""

    inputs: dict[str, NDArray[np.float64]]
    truth: dict[str, NDArray[np.float64]]


class Batch:
    """The solutions of many instances. `batch[i]` is what `solve` returns for instance `i`."""

    def __init__(self, solutions: NDArray[np.void], offsets: NDArray[np.intp]) -> None:
        self.solutions = solutions
        """Those of all instances, in order."""
        self.offsets = offsets
        """Instance `i` has `solutions[offsets[i]:offsets[i + 1]]`."""

    @property
    def instance(self) -> NDArray[np.intp]:
        """The instance of each of `solutions`."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> NDArray[np.void]:
        index = operator.index(index)
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no instance {index} in a batch of {len(self)}")
        index %= len(self)
        return self.solutions[self.offsets[index] : self.offsets[index + 1]]

    def __iter__(self) -> Iterator[NDArray[np.void]]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<Batch of {len(self)} instances with {len(self.solutions)} solutions>"


class Solver:
    """The solver of one spec, from `minsolve.catalog` or `minsolve.load`."""

    name: str
    inputs: Mapping[str, Shape]
    """The shape of each argument of `solve`, in order."""
    dtype: np.dtype[np.void]
    """One solution: a field for each value that the spec returns."""
    max_solutions: int
    warnings: tuple[str, ...]
    """Reasons not to rely on it: roots that it leaves out, or scenes that it was seen to miss."""

    def __init__(self, engine: _native.Engine) -> None:
        about = engine.describe()
        self._engine = engine
        self._is_compiled = about["is_compiled"]
        self.name = about["name"]
        self.__doc__ = _documentation(about)
        names = identifiers([name for name, _, _ in about["inputs"]])
        shapes = [tuple(shape) for _, shape, _ in about["inputs"]]
        self.inputs = MappingProxyType(dict(zip(names, shapes, strict=True)))
        self._returns = [(name, tuple(shape)) for name, shape, _ in about["returns"]]
        self.dtype = np.dtype([(name, np.float64, shape) for name, shape in self._returns])
        self.max_solutions = about["max_solutions"]
        self.warnings = tuple(about["warnings"])
        interface = about["estimator"]
        self._runner = None if interface is None else Runner(engine.estimate, interface)

    def solve(self, *args: Any, **kwargs: Any) -> NDArray[np.void]:
        """The real solutions of one instance, as a structured array."""
        return np.frombuffer(self._engine.solve(self._instance(args, kwargs)), self.dtype)

    def solve_complex(self, *args: Any, **kwargs: Any) -> NDArray[np.void]:
        """All complex roots, with the fields of `solve` as complex numbers."""
        dtype = np.dtype([(name, np.complex128, shape) for name, shape in self._returns])
        return np.frombuffer(self._engine.solve_complex(self._instance(args, kwargs)), dtype)

    def solve_with(self, *args: Any, **kwargs: Any) -> tuple[NDArray[np.void], Paths]:
        """Like `solve` for a homotopy solver, and tells how the paths ended.

        Args:
            threads: The most threads; 0 is one per core. The default is 1.
            fast: True or a number of paths, to track only a few from nearby sampled scenes.
        """
        threads, fast = operator.index(kwargs.pop("threads", 1)), kwargs.pop("fast", False)
        paths = None if isinstance(fast, bool | np.bool_) else operator.index(fast)
        if threads < 0 or (paths is not None and paths < 1):
            raise ValueError(f"{self.name}: threads must be at least 0, and fast at least 1")
        instance = self._instance(args, kwargs)
        values, endings, steps = self._engine.solve_with(instance, threads, bool(fast), paths)
        return np.frombuffer(values, self.dtype), Paths(tuple(endings), steps)

    def estimate(self, *args: Any, **kwargs: Any) -> Estimate:
        """Fits the model of the spec's `estimate` section to measurements with outliers.

        The inputs are those of `solve`, with any number of measurements.

        Args:
            threshold: The largest norm of an inlier's residual. It has no default.
            confidence: Of having drawn a sample of inliers alone, at which sampling stops.
            max_iterations: The most minimal samples.
            min_iterations: The fewest.
            seed: The same seed gives the same result.
            sampling: "guided", "uniform", or "ordered" if the measurements are sorted best first.
            loss: Of the final fit: "adaptive", "squared", "huber" or "cauchy".
            weights: How much each measurement counts. One with a weight of zero takes no part.
            initial: A model for the search to beat: an earlier solution, or its fitted values.
        """
        return self._estimate(args, kwargs, samples=True)

    def refine(self, *args: Any, **kwargs: Any) -> Estimate:
        """The fit of `estimate` alone. It needs the keywords `initial` and `threshold`."""
        return self._estimate(args, kwargs, samples=False)

    def solve_batch(self, *args: Any, **kwargs: Any) -> Batch:
        """Solves the instances along a leading axis. An input without that axis is shared."""
        arguments = self._bind(args, kwargs)
        lengths = {}
        for name, shape, array in arguments:
            if array.shape == shape:
                continue
            if array.shape[1:] != shape or array.ndim == 0:
                batched = str(("n", *shape)).replace("'", "")
                raise ValueError(
                    f"{self.name}: {name} must have shape {batched} or {shape}, not {array.shape}"
                )
            lengths[name] = len(array)
        if not lengths:
            raise ValueError(f"{self.name}: no input has a leading batch axis; use solve")
        if len(set(lengths.values())) > 1:
            listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
            raise ValueError(f"{self.name}: the batch sizes differ: {listed}")
        count = max(lengths.values())
        columns = [
            np.broadcast_to(array, (count, *shape)).reshape(count, math.prod(shape))
            for _, shape, array in arguments
        ]
        values, offsets = self._engine.solve_batch(count, np.hstack(columns).tobytes())
        return Batch(np.frombuffer(values, self.dtype), np.frombuffer(offsets, np.intp))

    def sample(self, seed: int = 0) -> Sample:
        """The spec's random scene for `seed`."""
        inputs, truth = self._engine.sample(checked_seed(seed))
        known = _split(truth, self._returns)
        return Sample(
            _split(inputs, self.inputs.items()),
            {name: value for name, value in known.items() if not np.isnan(value).any()},
        )

    def __repr__(self) -> str:
        inputs = ", ".join(f"{name}: {shape}" for name, shape in self.inputs.items())
        return f"<Solver {self.name}({inputs}) -> {', '.join(self.dtype.names or ())}>"

    def __reduce__(self) -> str | tuple[Any, ...]:
        if self._is_compiled:
            return _from_catalog, (self.name,)
        raise TypeError(f"{self.name} cannot be pickled; load its spec in each process")

    def _estimate(self, args: tuple[Any, ...], named: dict[str, Any], *, samples: bool) -> Estimate:
        if self._runner is None:
            raise TypeError(f"{self.name}: the spec has no `estimate` section")
        settings = self._runner.settings(named, samples=samples)
        arrays = {name: array for name, _, array in self._bind(args, named)}
        return of_one_kind(self._runner.run(arrays, settings, samples=samples), "")

    def _instance(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bytes:
        parts = []
        for name, shape, array in self._bind(args, kwargs):
            if array.shape != shape:
                hint = "; solve_batch takes a leading axis" if array.shape[1:] == shape else ""
                raise ValueError(
                    f"{self.name}: {name} must have shape {shape}, not {array.shape}{hint}"
                )
            parts.append(array.tobytes())
        return b"".join(parts)

    def _bind(
        self, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> list[tuple[str, Shape, NDArray[np.float64]]]:
        """Matches arguments to inputs as Python does for a function."""
        given = dict(zip(self.inputs, args, strict=False), **kwargs)
        if len(args) + len(kwargs) != len(self.inputs) or given.keys() != self.inputs.keys():
            found = [f"{len(args)} by position"] * bool(args) + list(kwargs)
            raise TypeError(
                f"{self.name} takes the inputs ({', '.join(self.inputs)}) once each, "
                f"and got ({', '.join(found)})"
            )
        return [
            (name, shape, real_array(given[name], f"{self.name}: {name}"))
            for name, shape in self.inputs.items()
        ]


def load(path: str | PathLike[str], *, max_seconds: float | None = None) -> Solver | Any:
    """Plans a solver for a spec file, without compiling anything.

    An estimator file gives an `Estimator`.

    It raises `SpecError` for a faulty spec, and warns of an unreliable solver with `SolverWarning`.
    """
    return _loaded(_native.load(path, max_seconds))


def loads(text: str, *, max_seconds: float | None = None) -> Solver | Any:
    """Like `load`, from the spec's text."""
    return _loaded(_native.loads(text, max_seconds))


def _loaded(engine: _native.Engine | _native.EstimatorEngine) -> Solver | Estimator:
    solver = Solver(engine) if isinstance(engine, _native.Engine) else Estimator(engine)
    for text in solver.warnings:
        warnings.warn(f"{solver.name}: {text}", SolverWarning, stacklevel=3)
    return solver


def _documentation(about: _native.Description) -> str:
    fields = [f"{name}: {text}" for name, _, text in about["inputs"] + about["returns"] if text]
    cautions = [f"Warning: {text}" for text in about["warnings"]]
    return "\n\n".join(filter(None, [about["doc"], "\n".join(fields), *cautions]))


def _from_catalog(name: str) -> Solver:
    return SOLVERS[name]


def _split(flat: list[float], shapes: Iterable[tuple[str, Shape]]) -> dict[str, Any]:
    values = iter(flat)
    return {
        name: np.fromiter(values, np.float64, math.prod(shape)).reshape(shape)
        for name, shape in shapes
    }


SOLVERS: Mapping[str, Solver] = MappingProxyType(
    {solver.name: solver for solver in map(Solver, _native.catalog())}
)
"""The compiled solvers, by name."""

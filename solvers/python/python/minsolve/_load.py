"""Solvers and estimators that are planned from their files at run time."""

from __future__ import annotations

import warnings
from os import PathLike
from typing import Any

from . import _native
from ._estimate import Estimator
from ._solver import Solver


class SolverWarning(UserWarning):
    """A solver leaves out roots, or was measured to miss scenes."""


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

"""The compiled solvers and estimators, one attribute for each file of the catalogue."""

from .. import _estimate, _solver

_ALL = {**_solver.SOLVERS, **_estimate.ESTIMATORS}
__all__ = _solver.identifiers(list(_ALL))
globals().update(zip(__all__, _ALL.values(), strict=True))

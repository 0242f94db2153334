"""Fast minimal solvers for geometric vision, and camera autocalibration.

>>> from minsolve.catalog import relpose_5pt
>>> scene = relpose_5pt.sample(seed=1)
>>> relpose_5pt.solve(**scene.inputs)["E"].shape[1:]
(3, 3)
"""

from . import catalog, vision
from ._autocal import Calibration, View, autocal
from ._estimate import Estimate, Estimator, MixedEstimate
from ._load import SolverWarning, load, loads
from ._native import VERSION as __version__
from ._native import CalibrationError, SpecError
from ._solver import SOLVERS, Batch, Paths, Sample, Solver

__all__ = [
    "SOLVERS",
    "Batch",
    "Calibration",
    "CalibrationError",
    "Estimate",
    "Estimator",
    "MixedEstimate",
    "Paths",
    "Sample",
    "Solver",
    "SolverWarning",
    "SpecError",
    "View",
    "__version__",
    "autocal",
    "catalog",
    "load",
    "loads",
    "vision",
]

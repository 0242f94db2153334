"""Robust estimators of camera geometry that take pixels.

Points are `(n, 2)` arrays. A camera is a calibration matrix `K`, or a camera of COLMAP's: a
dictionary with `model` and `params`, or an object of pycolmap or PoseLib. Thresholds and `rms` are
in pixels. Other keywords are those of `Solver.estimate`. A point `X` is `R X + t` in a camera.
"""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import real_array
from ._camera import Array, Camera
from ._estimate import Estimate
from ._solver import SOLVERS, Solver

__all__ = [
    "absolute_pose",
    "absolute_pose_and_focal",
    "fundamental",
    "homography",
    "rays",
    "relative_pose",
    "relative_pose_and_focal",
]

# Points that show where all of them are.
_TYPICAL_SAMPLE = 32


def rays(x: ArrayLike, camera: Any) -> Array:
    """The normalised points `(x, y, 1)` of pixels; NaN where the distortion has no inverse."""
    return Camera.of(camera).rays(_points(x, "x"))


def relative_pose(
    x1: ArrayLike,
    x2: ArrayLike,
    camera1: Any,
    camera2: Any = None,
    *,
    threshold: float = 1.0,
    **options: Any,
) -> Estimate:
    """`E`, `R` and a unit `t`, by Sampson's error. Without `camera2`, both views share a camera."""
    first = Camera.of(camera1)
    second = first if camera2 is None else Camera.of(camera2)
    focal = 2 / (1 / first.focal + 1 / second.focal)
    u1, u2 = first.rays(_points(x1, "x1")), second.rays(_points(x2, "x2"))
    scaled = _normalised(threshold, focal)
    estimate = _solver("relpose_5pt").estimate(u1, u2, threshold=scaled, **options)
    return dataclasses.replace(estimate, rms=estimate.rms * focal)


def relative_pose_and_focal(
    x1: ArrayLike,
    x2: ArrayLike,
    principal_point: ArrayLike,
    *,
    threshold: float = 1.0,
    **options: Any,
) -> Estimate:
    """The `f` that both views share, `R` and a unit `t`, by Sampson's error."""
    u1, u2 = _centred(x1, "x1", principal_point), _centred(x2, "x2", principal_point)
    return _solver("relpose_shared_focal_6pt").estimate(u1, u2, threshold=threshold, **options)


def absolute_pose(
    x: ArrayLike, X: ArrayLike, camera: Any, *, threshold: float = 12.0, **options: Any
) -> Estimate:
    """`R` and `t` from pixels `x` of the world points `X`, by the reprojection error."""
    known = Camera.of(camera)
    options["threshold"] = _normalised(threshold, known.focal)
    estimate = _near_the_scene("abspose_p3p", known.rays(_points(x, "x")), X, options)
    return dataclasses.replace(estimate, rms=estimate.rms * known.focal)


def absolute_pose_and_focal(
    x: ArrayLike,
    X: ArrayLike,
    principal_point: ArrayLike,
    *,
    distortion: bool = False,
    threshold: float = 12.0,
    **options: Any,
) -> Estimate:
    """Like `absolute_pose`, with `f`, and with the division model's `k` if `distortion` is set."""
    name = "abspose_focal_radial_p4p" if distortion else "abspose_focal_p35p"
    options["threshold"] = threshold
    return _near_the_scene(name, _centred(x, "x", principal_point), X, options)


def fundamental(
    x1: ArrayLike, x2: ArrayLike, *, threshold: float = 1.0, **options: Any
) -> Estimate:
    """The `F` with `x2' F x1 = 0`, by Sampson's error."""
    u1, u2 = _homogeneous(x1, "x1"), _homogeneous(x2, "x2")
    # In pixels the entries of `F` span six orders, and most samples take the solver's slow pass.
    unit = max(1.0, *map(abs, _typical(u1)), *map(abs, _typical(u2)))
    u1[:, 2] = u2[:, 2] = unit
    factors = np.outer([1, 1, unit], [1, 1, unit])
    options["threshold"] = _normalised(threshold, unit)
    if initial := _initial(options, F=(3, 3)):
        initial["F"] = initial["F"] / factors
    estimate = _solver("fundamental_7pt").estimate(u1, u2, **options)
    if estimate.solution is not None:
        F = estimate.solution["F"] * factors
        length = math.copysign(math.hypot(*F.flat), max(F.flat, key=abs))
        estimate.solution["F"] = F = F / length
        if estimate.covariance is not None:
            change = (np.eye(F.size) - np.outer(F, F)) * (factors.ravel() / length)
            estimate.covariance[...] = change @ estimate.covariance @ change.T
    return dataclasses.replace(estimate, rms=estimate.rms * unit)


def homography(x1: ArrayLike, x2: ArrayLike, *, threshold: float = 3.0, **options: Any) -> Estimate:
    """The `H` that takes `x1` to `x2`, by the transfer error in the second image."""
    u1, u2 = _homogeneous(x1, "x1"), _homogeneous(x2, "x2")
    return _solver("homography_4pt").estimate(u1, u2, threshold=threshold, **options)


def _solver(name: str) -> Solver:
    if name not in SOLVERS:
        raise ImportError(f"this build of minsolve lacks the solver {name}")
    return SOLVERS[name]


def _normalised(threshold: float, unit: float) -> float:
    if not threshold > 0:
        raise ValueError(f"the threshold must be positive, not {threshold}")
    return threshold / unit


def _points(value: ArrayLike, name: str, width: int = 2) -> Array:
    """Also from OpenCV's `(n, 1, width)`."""
    points = real_array(value, name)
    if points.shape[1:] not in [(width,), (1, width)]:
        raise ValueError(f"{name} must have shape (n, {width}), not {points.shape}")
    return points.reshape(-1, width)


def _homogeneous(value: ArrayLike, name: str) -> Array:
    pixels = _points(value, name)
    points = np.ones((len(pixels), 3))
    points[:, 0], points[:, 1] = pixels.T
    return points


def _centred(value: ArrayLike, name: str, principal_point: ArrayLike) -> Array:
    centre = real_array(principal_point, "principal_point")
    if centre.shape != (2,) or not np.isfinite(centre).all():
        raise ValueError(f"principal_point must be two finite numbers, not {centre.tolist()}")
    return np.stack(
        [column - at for column, at in zip(_points(value, name).T, centre, strict=True)], 1
    )


def _typical(points: Array) -> list[float]:
    """The median of each coordinate over a few of the points, or zero if that is not finite."""
    some = np.sort(points[:: len(points) // _TYPICAL_SAMPLE + 1], axis=0)
    middle = some[len(some) // 2].tolist() if len(some) else [0.0] * points.shape[1]
    return [value if math.isfinite(value) else 0.0 for value in middle]


def _initial(options: dict[str, Any], **shapes: tuple[int, ...]) -> dict[str, Any] | None:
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


def _near_the_scene(name: str, x: Array, X: ArrayLike, options: dict[str, Any]) -> Estimate:
    """An absolute pose, estimated with the world's origin moved among the points.

    About a distant origin, as in map coordinates, the least turn is a long way for a fit.
    """
    world = _points(X, "X", 3)
    origin = np.array(_typical(world))
    if initial := _initial(options, R=(3, 3), t=(3,)):
        initial["t"] = initial["t"] + np.dot(initial["R"], origin)
    estimate = _solver(name).estimate(x, world - origin, **options)
    if estimate.solution is None:
        return estimate
    turned = estimate.solution["R"] @ origin
    estimate.solution["t"] -= turned
    if estimate.covariance is not None:
        # The rotation and the translation are the last of the fitted values.
        a, b, c = turned.tolist()
        shift = np.eye(len(estimate.covariance))
        shift[-3:, -6:-3] = [[0, -c, b], [c, 0, -a], [-b, a, 0]]
        estimate.covariance[...] = shift @ estimate.covariance @ shift.T
    return estimate

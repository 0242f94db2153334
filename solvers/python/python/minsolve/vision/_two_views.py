"""Estimators from the matches of two images."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._estimate import Estimate, of_one_kind
from ._camera import Camera
from ._common import (
    as_points,
    centred,
    estimator,
    homogeneous,
    in_units,
    solver,
    take_initial,
    typical,
)
from ._lens import Array

# Points that are this many times further from the origin than from each other are moved there.
_FAR = 100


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
    x1, x2, focal = as_points(x1, "x1"), as_points(x2, "x2"), first.focal_with(second)
    if focal is None:
        rays = (*first.rays(x1), *second.rays(x2))
        found = estimator("relative_pose_in_pixels").estimate(*rays, threshold=threshold, **options)
        return of_one_kind(found, "matches")
    options["threshold"] = in_units(threshold, focal)
    estimate = solver("relpose_5pt").estimate(
        first.normalised(x1), second.normalised(x2), **options
    )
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
    u1, u2 = centred(x1, "x1", principal_point), centred(x2, "x2", principal_point)
    return solver("relpose_shared_focal_6pt").estimate(u1, u2, threshold=threshold, **options)


def fundamental(
    x1: ArrayLike, x2: ArrayLike, *, threshold: float = 1.0, **options: Any
) -> Estimate:
    """The `F` with `x2' F x1 = 0`, by Sampson's error."""
    u1, u2 = homogeneous(x1, "x1"), homogeneous(x2, "x2")
    # In pixels the entries of `F` span six orders, which costs its samples their digits.
    unit = max(1.0, *map(abs, typical(u1)), *map(abs, typical(u2)))
    u1[:, 2] = u2[:, 2] = unit
    options["threshold"] = in_units(threshold, unit)
    change = np.diag(np.outer([1, 1, unit], [1, 1, unit]).ravel())
    estimate = _in_other_frames("fundamental_7pt", "F", change, (u1, u2), options)
    return dataclasses.replace(estimate, rms=estimate.rms * unit)


def fundamental_and_distortion(
    x1: ArrayLike,
    x2: ArrayLike,
    principal_point: ArrayLike,
    *,
    shared: bool = True,
    threshold: float = 1.0,
    **options: Any,
) -> Estimate:
    """`F` and the division model's `k`, or `k1` and `k2` unless the lens is `shared`.

    With `(u, v)` relative to the principal point, `F` relates the points `(u, v, 1 + k r^2)`.
    """
    name = "fundamental_shared_radial_8pt" if shared else "fundamental_two_radial_9pt"
    u1, u2 = centred(x1, "x1", principal_point), centred(x2, "x2", principal_point)
    return solver(name).estimate(u1, u2, threshold=threshold, **options)


def homography(x1: ArrayLike, x2: ArrayLike, *, threshold: float = 3.0, **options: Any) -> Estimate:
    """The `H` that takes `x1` to `x2`, by the transfer error in the second image."""
    points, options["threshold"] = (homogeneous(x1, "x1"), homogeneous(x2, "x2")), threshold
    first, second = map(_to_origin, points)
    if first is None and second is None:
        return solver("homography_4pt").estimate(*points, **options)
    first, second = (np.eye(3) if shift is None else shift for shift in (first, second))
    change = np.kron(np.linalg.inv(second), first.T).astype(np.float64)
    moved = (points[0] @ first.T, points[1] @ second.T)
    return _in_other_frames("homography_4pt", "H", change, moved, options)


def _to_origin(points: Array) -> Array | None:
    """The translation that takes points in map coordinates to the origin."""
    some = points[:: len(points) // 8 + 1, 0].tolist(), points[:: len(points) // 8 + 1, 1].tolist()
    xs, ys = (sorted(filter(math.isfinite, values)) or [0.0] for values in some)
    x, y = xs[len(xs) // 2], ys[len(ys) // 2]
    spread = sum(values[3 * len(values) // 4] - values[len(values) // 4] for values in (xs, ys))
    return (
        np.array([[1, 0, -x], [0, 1, -y], [0, 0, 1]]) if math.hypot(x, y) > _FAR * spread else None
    )


def _in_other_frames(
    name: str, field: str, change: Array, points: tuple[Array, Array], options: dict[str, Any]
) -> Estimate:
    """Estimates a matrix on `points`, and gives it with `change` applied to its entries."""
    if initial := take_initial(options, **{field: (3, 3)}):
        initial[field] = np.linalg.solve(change, np.ravel(initial[field])).reshape(3, 3)
    estimate = solver(name).estimate(*points, **options)
    if estimate.solution is not None:
        entries = change @ estimate.solution[field].ravel()
        listed = entries.tolist()
        length = math.copysign(math.hypot(*listed), max(listed, key=abs))
        entries /= length
        estimate.solution[field] = entries.reshape(3, 3)
        if estimate.covariance is not None:
            slope = (change - entries[:, None] * (entries @ change)) / length
            estimate.covariance[...] = slope @ estimate.covariance @ slope.T
    return estimate

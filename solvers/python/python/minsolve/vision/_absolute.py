"""Estimators of one camera's pose from world points and lines."""

from __future__ import annotations

import dataclasses
from typing import Any

from numpy.typing import ArrayLike

from .._arrays import real_array
from .._estimate import Estimate, MixedEstimate, of_one_kind
from ._camera import Camera
from ._common import (
    Origin,
    Thresholds,
    as_points,
    by_kind,
    centred,
    estimator,
    in_units,
    of_kind,
    solver,
)
from ._lens import Array


def absolute_pose(
    x: ArrayLike, X: ArrayLike, camera: Any, *, threshold: float = 12.0, **options: Any
) -> Estimate:
    """`R` and `t` from pixels `x` of the world points `X`, by the reprojection error."""
    known = Camera.of(camera)
    if (focal := known.focal_with(known)) is None:
        options = of_kind(options, "points")
        mixed = absolute_pose_with_lines(x, X, (), (), camera, threshold=threshold, **options)
        return of_one_kind(mixed, "points")
    options["threshold"] = in_units(threshold, focal)
    estimate = _near_the_scene("abspose_p3p", known.normalised(as_points(x, "x")), X, options)
    return dataclasses.replace(estimate, rms=estimate.rms * focal)


def absolute_pose_with_lines(
    x: ArrayLike,
    X: ArrayLike,
    segments: ArrayLike,
    lines: ArrayLike,
    camera: Any,
    *,
    threshold: Thresholds = 12.0,
    **options: Any,
) -> MixedEstimate:
    """Like `absolute_pose`, with line segments too. Its kinds are `points` and `lines`.

    `segments` has the two ends of each in the image, as `(n, 2, 2)`, and `lines` two world points
    of its line, as `(n, 2, 3)`. A segment's error has the distances of its ends from the line.
    """
    known, world = Camera.of(camera), as_points(X, "X", 3)
    ends, anchors = _pairs(segments, "segments", 2), _pairs(lines, "lines", 3)
    origin = Origin(world if len(world) else anchors[:, 0], options)
    estimate = estimator("pose_from_points_and_lines").estimate(
        *known.rays(as_points(x, "x")),
        world - origin.point,
        *known.rays(ends[:, 0]),
        *known.rays(ends[:, 1]),
        *(anchors - origin.point).transpose(1, 0, 2),
        threshold=by_kind(threshold, points=12.0, lines=12.0),
        **options,
    )
    origin.undo(estimate)
    return estimate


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
    return _near_the_scene(name, centred(x, "x", principal_point), X, options)


def absolute_pose_1d_radial(
    x: ArrayLike,
    X: ArrayLike,
    principal_point: ArrayLike,
    *,
    threshold: float = 12.0,
    **options: Any,
) -> Estimate:
    """`R` and the first two entries of `t`, whatever the focal length and the radial distortion.

    The error is a pixel's distance from the line through the principal point that it should be on.
    """
    options["threshold"] = threshold
    return _near_the_scene("abspose_radial_1d_5pt", centred(x, "x", principal_point), X, options, 2)


def _pairs(value: ArrayLike, name: str, width: int) -> Array:
    """Also with the two points in one row."""
    pairs = real_array(value, name)
    if pairs.shape[1:] not in [(2, width), (2 * width,), (1, 2 * width)] and pairs.shape != (0,):
        raise ValueError(f"{name} must have shape (n, 2, {width}), not {pairs.shape}")
    return pairs.reshape(-1, 2, width)


def _near_the_scene(
    name: str, x: Array, X: ArrayLike, options: dict[str, Any], entries: int = 3
) -> Estimate:
    world = as_points(X, "X", 3)
    origin = Origin(world, options, entries)
    estimate = solver(name).estimate(x, world - origin.point, **options)
    origin.undo(estimate)
    return estimate

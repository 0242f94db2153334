"""Estimators from matches whose depths are known up to a scale and a shift in each image."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .._estimate import MixedEstimate
from ._camera import Camera, at_unit_depth
from ._common import (
    Thresholds,
    as_points,
    by_kind,
    centred,
    estimator,
)
from ._lens import Array


def relative_pose_with_depths(
    x1: ArrayLike,
    x2: ArrayLike,
    depth1: ArrayLike,
    depth2: ArrayLike,
    camera1: Any,
    camera2: Any = None,
    *,
    threshold: Thresholds | None = None,
    **options: Any,
) -> MixedEstimate:
    """`R`, `t`, and the `scale`, `shift1` and `shift2` of depths along the optical axes.

    The true depths are `depth1 + shift1` and `scale * (depth2 + shift2)`. Each match is judged by
    Sampson's error as one of `matches`, and by its reprojection errors as one of `depths`. Their
    thresholds are 1 and 12 unless they are given.
    """
    first = Camera.of(camera1)
    second = first if camera2 is None else Camera.of(camera2)
    points = [*_at_unit_depth(first, x1, "x1"), *_at_unit_depth(second, x2, "x2")]
    return _estimate("pose_from_depths", [*points, depth1, depth2], threshold, options)


def relative_pose_and_focal_with_depths(
    x1: ArrayLike,
    x2: ArrayLike,
    depth1: ArrayLike,
    depth2: ArrayLike,
    principal_point1: ArrayLike,
    principal_point2: ArrayLike | None = None,
    *,
    shared: bool = True,
    threshold: Thresholds | None = None,
    **options: Any,
) -> MixedEstimate:
    """Like `relative_pose_with_depths`, with `f`, or with `f1` and `f2` unless it is `shared`."""
    name = "pose_and_focal_from_depths" if shared else "pose_and_two_focals_from_depths"
    second = principal_point1 if principal_point2 is None else principal_point2
    points = [centred(x1, "x1", principal_point1), centred(x2, "x2", second)]
    return _estimate(name, [*points, depth1, depth2], threshold, options)


def _at_unit_depth(camera: Camera, x: ArrayLike, name: str) -> tuple[Array, Array]:
    rays = camera.rays(as_points(x, name))
    return rays if camera.lens is None else at_unit_depth(*rays)


def _estimate(
    name: str, data: list[ArrayLike], threshold: Thresholds | None, options: dict[str, Any]
) -> MixedEstimate:
    if not isinstance(weights := options.get("weights"), dict | None):
        options["weights"] = {"matches": weights, "depths": weights}
    thresholds = by_kind(threshold, matches=1.0, depths=12.0)
    return estimator(name).estimate(*data, threshold=thresholds, **options)

"""Estimators for several cameras with known poses: those of a rig, or the images of a map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import real_array
from .._estimate import Estimate, MixedEstimate, of_one_kind
from ._camera import Camera
from ._common import (
    Origin,
    Thresholds,
    as_points,
    by_kind,
    estimator,
    of_kind,
)
from ._lens import Array

Rig = Sequence[tuple[Any, Any]]
"""Each camera with its pose: the `(3, 4)` matrix `[R t]` that takes the rig's points to its own."""


def rig_absolute_pose(
    x: ArrayLike,
    X: ArrayLike,
    index: ArrayLike,
    rig: Rig,
    *,
    threshold: float = 12.0,
    **options: Any,
) -> Estimate:
    """`R` and `t` of a rig, whose camera `index[i]` sees the point `X[i]` at the pixel `x[i]`."""
    world, options = as_points(X, "X", 3), of_kind(options, "points")
    origin = Origin(world, options)
    rays = _Rig(rig).rays(x, "x", index)
    estimate = estimator("rig_pose").estimate(
        *rays, world - origin.point, threshold=threshold, **options
    )
    origin.undo(estimate)
    return of_one_kind(estimate, "points")


def rig_relative_pose(
    x1: ArrayLike,
    x2: ArrayLike,
    index1: ArrayLike,
    index2: ArrayLike,
    rig1: Rig,
    rig2: Rig | None = None,
    *,
    threshold: float = 1.0,
    **options: Any,
) -> Estimate:
    """The `R` and `t` from one rig to another, or to the same one later, by Sampson's error.

    Match `i` is between the cameras `index1[i]` and `index2[i]`.
    """
    first = _Rig(rig1)
    second = first if rig2 is None else _Rig(rig2)
    matches = _matches(first.rays(x1, "x1", index1), second.rays(x2, "x2", index2))
    estimate = estimator("rig_pose").estimate(
        **matches, threshold=threshold, **of_kind(options, "matches")
    )
    return of_one_kind(estimate, "matches")


def hybrid_pose(
    x: ArrayLike,
    X: ArrayLike,
    x_map: ArrayLike,
    x_query: ArrayLike,
    index: ArrayLike,
    camera: Any,
    images: Rig,
    *,
    threshold: Thresholds | None = None,
    **options: Any,
) -> MixedEstimate:
    """Like `absolute_pose`, with matches to the posed `images` of the map too.

    Match `i` is between `x_map[i]` in the image `index[i]`, and `x_query[i]`. The kinds are
    `points` and `matches`, whose thresholds are 12 and 1 unless they are given.
    """
    query, known = _Rig([(camera, np.eye(3, 4))]), _Rig(images)
    world = as_points(X, "X", 3)
    origin = Origin(world if len(world) else known.centres, options)
    known.centres -= origin.point
    estimate = estimator("rig_pose").estimate(
        *query.rays(x, "x", 0),
        world - origin.point,
        **_matches(known.rays(x_map, "x_map", index), query.rays(x_query, "x_query", 0)),
        threshold=by_kind(threshold, points=12.0, matches=1.0),
        **options,
    )
    origin.undo(estimate)
    return estimate


def _matches(first: tuple[Array, ...], second: tuple[Array, ...]) -> dict[str, Array]:
    return dict(zip(["p1", "x1", "dx1", "p2", "x2", "dx2"], first + second, strict=True))


class _Rig:
    def __init__(self, rig: Rig) -> None:
        if any(not isinstance(entry, tuple | list) or len(entry) != 2 for entry in rig):
            raise TypeError("a rig is a list of pairs, each of a camera and its pose")
        self._cameras = [Camera.of(camera) for camera, _ in rig]
        poses = np.array([_matrix(pose) for _, pose in rig]).reshape(-1, 3, 4)
        self._turns = poses[:, :, :3]
        self.centres = -(poses[:, None, :, 3] @ self._turns)[:, 0]

    def rays(self, x: ArrayLike, name: str, index: ArrayLike) -> tuple[Array, Array, Array]:
        """The centre, the ray and its derivatives for each pixel, in the rig's frame."""
        pixels, chosen = as_points(x, name), np.asarray(index)
        if chosen.shape not in [(), (len(pixels),)]:
            raise ValueError(
                f"{name} has {len(pixels)} pixels, but its index the shape {chosen.shape}"
            )
        chosen = np.broadcast_to(chosen, len(pixels))
        if len(chosen) and not (
            chosen.dtype.kind in "iu" and 0 <= chosen.min() <= chosen.max() < len(self._cameras)
        ):
            raise ValueError(
                f"the index of {name} must have whole numbers from 0 to {len(self._cameras) - 1}"
            )
        chosen = chosen.astype(np.intp)
        inverses = np.array([camera.inverse for camera in self._cameras]).reshape(-1, 3, 3)
        frames = (inverses @ self._turns).take(chosen, axis=0)
        with np.errstate(all="ignore"):
            rays = frames[:, 0] * pixels[:, :1] + frames[:, 1] * pixels[:, 1:] + frames[:, 2]
            for number, camera in enumerate(self._cameras):
                if camera.lens is not None:
                    own = chosen == number
                    rays[own], frames[own, :2] = (
                        part @ self._turns[number] for part in camera.rays(pixels[own])
                    )
        return self.centres.take(chosen, axis=0), rays, frames[:, :2]


def _matrix(pose: Any) -> Array:
    """Also from a `(4, 4)` matrix, or a pose of PoseLib or pycolmap."""
    matrix = real_array(
        pose.matrix() if hasattr(pose, "matrix") else getattr(pose, "Rt", pose), "a pose"
    )
    if matrix.shape not in [(3, 4), (4, 4)] or not np.isfinite(matrix).all():
        raise ValueError("a camera's pose must be a finite (3, 4) matrix [R t]")
    return matrix[:3]

"""Robust estimators of camera geometry that take pixels.

Points are `(n, 2)` arrays. A camera is a calibration matrix `K`, a pair of `K` and OpenCV's
distortion coefficients, or a camera of COLMAP's: a dictionary with `model` and `params`, or an
object of pycolmap or PoseLib. Thresholds and `rms` are in the image's own pixels. Other keywords
are those of `Solver.estimate`. A point `X` is `R X + t` in a camera.
"""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from ._absolute import (
    absolute_pose,
    absolute_pose_1d_radial,
    absolute_pose_and_focal,
    absolute_pose_with_lines,
)
from ._camera import Camera, at_unit_depth
from ._common import as_points
from ._depths import relative_pose_and_focal_with_depths, relative_pose_with_depths
from ._lens import Array
from ._rigs import hybrid_pose, rig_absolute_pose, rig_relative_pose
from ._two_views import (
    fundamental,
    fundamental_and_distortion,
    homography,
    relative_pose,
    relative_pose_and_focal,
)

__all__ = [
    "absolute_pose",
    "absolute_pose_1d_radial",
    "absolute_pose_and_focal",
    "absolute_pose_with_lines",
    "fundamental",
    "fundamental_and_distortion",
    "homography",
    "hybrid_pose",
    "rays",
    "rays_and_derivatives",
    "relative_pose",
    "relative_pose_and_focal",
    "relative_pose_and_focal_with_depths",
    "relative_pose_with_depths",
    "rig_absolute_pose",
    "rig_relative_pose",
]


def rays(x: ArrayLike, camera: Any) -> Array:
    """The normalised points `(x, y, 1)` of pixels; NaN where no point in front has that pixel."""
    return at_unit_depth(*rays_and_derivatives(x, camera))[0]


def rays_and_derivatives(x: ArrayLike, camera: Any) -> tuple[Array, Array]:
    """The `(n, 3)` rays of pixels in any direction, and their `(n, 2, 3)` derivatives by the pixel.

    These are the `x` and `dx` that the catalogue's estimator files take.
    """
    return Camera.of(camera).rays(as_points(x, "x"))

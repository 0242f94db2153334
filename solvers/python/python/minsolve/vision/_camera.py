"""From pixels to rays, for a calibration matrix, a camera of OpenCV's or one of COLMAP's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import real_array
from ._lens import MODELS, OPENCV_TERMS, Array, Lens, perspective

# Focal lengths that differ by less than this share count as one in the unit of a threshold.
ALIKE = 5e-3


@dataclass(frozen=True, eq=False)
class Camera:
    K: Array
    lens: Lens | None = None
    """None for a pinhole."""
    tilt: Array | None = None
    """The homography from a tilted sensor back to the distorted normalised image."""

    @classmethod
    def of(cls, camera: Any) -> Camera:
        """From `K`, a pair of `K` and OpenCV's coefficients, or COLMAP's `model` and `params`."""
        if isinstance(camera, Mapping):
            found = cls._from_colmap(camera.get("model"), camera.get("params", ()))
        elif isinstance(camera, tuple | list) and len(camera) == 2:
            found = cls._from_opencv(*camera)
        elif hasattr(camera, "params"):
            model = getattr(camera, "model_name", None) or camera.model
            found = cls._from_colmap(model() if callable(model) else model, camera.params)
        else:
            found = cls(real_array(camera, "the camera"))
        # As plain numbers: on so few, NumPy's calls take far longer than the checks.
        entries = found.K.ravel().tolist()
        if found.K.shape != (3, 3) or [entries[3], *entries[6:]] != [0, 0, 0, 1]:
            raise ValueError("K must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]")
        terms = found.lens.terms.values() if found.lens else ()
        if not (all(map(math.isfinite, [*entries, *terms])) and entries[0] > 0 < entries[4]):
            raise ValueError("a camera must be finite, with positive focal lengths")
        return found

    @classmethod
    def _from_colmap(cls, model: Any, parameters: ArrayLike) -> Camera:
        name = str(getattr(model, "name", model))
        if name not in MODELS:
            raise ValueError(f"unknown camera model {name}; known are {', '.join(MODELS)}")
        (lift, listed), values = MODELS[name], real_array(parameters, "the camera's params")
        names = listed.split()
        if values.shape != (len(names),):
            raise ValueError(f"the params of {name} are {', '.join(names)}, not {values.tolist()}")
        own = dict(zip(names, values.tolist(), strict=True))
        if "width" in own:
            width, height = own.values()
            own = {
                "fx": width / math.tau,
                "fy": height / math.pi,
                "cx": width / 2,
                "cy": height / 2,
            }
        fx, fy = (own.pop("f"),) * 2 if "f" in own else (own.pop("fx"), own.pop("fy"))
        K = np.array([[fx, 0, own.pop("cx")], [0, fy, own.pop("cy")], [0, 0, 1]])
        terms = {key: value for key, value in own.items() if value}
        return cls(K, Lens(lift, terms) if terms or lift is not perspective else None)

    @classmethod
    def _from_opencv(cls, K: ArrayLike, coefficients: ArrayLike | None) -> Camera:
        values = real_array(() if coefficients is None else coefficients, "the distortion").ravel()
        if len(values) not in (0, 4, 5, 8, 12, 14):
            raise ValueError(
                f"OpenCV has 4, 5, 8, 12 or 14 distortion coefficients, not {len(values)}"
            )
        pairs = zip(OPENCV_TERMS.split(), values.tolist(), strict=False)
        terms = {key: value for key, value in pairs if value}
        is_tilted = np.isfinite(values).all() and values[12:].any()
        return cls(
            real_array(K, "the camera"),
            Lens(perspective, terms) if terms else None,
            _untilt(*values[12:].tolist()) if is_tilted else None,
        )

    def focal_with(self, other: Camera) -> float | None:
        """The one focal length of two pinholes with square pixels, if they have one."""
        lengths = [self.K.item(0), self.K.item(4), other.K.item(0), other.K.item(4)]
        is_plain = not (self.lens or other.lens or self.K.item(1) or other.K.item(1))
        return sum(lengths) / 4 if is_plain and max(lengths) < (1 + ALIKE) * min(lengths) else None

    @property
    def inverse(self) -> Array:
        """The rows that a pixel's `(u, v, 1)` weigh to give its normalised point."""
        (fx, skew, cx), (_, fy, cy), _ = self.K.tolist()
        shear = skew / fx / fy
        return np.array([[1 / fx, 0, 0], [-shear, 1 / fy, 0], [shear * cy - cx / fx, -cy / fy, 1]])

    def normalised(self, pixels: Array) -> Array:
        """Rows `(x, y, 1)`, with the distortion left in."""
        (fx, skew, cx), (_, fy, cy), _ = self.K.tolist()
        points = np.ones((len(pixels), 3))
        with np.errstate(all="ignore"):
            points[:, 1] = y = (pixels[:, 1] - cy) / fy
            points[:, 0] = (pixels[:, 0] - cx - skew * y if skew else pixels[:, 0] - cx) / fx
        return points

    def rays(self, pixels: Array) -> tuple[Array, Array]:
        """The rays, as `(n, 3)`, and their derivatives by the pixel, as `(n, 2, 3)`."""
        points, steps = self.normalised(pixels), self.inverse[:2]
        if self.lens is None:
            return points, np.broadcast_to(steps, (len(points), 2, 3))
        with np.errstate(all="ignore"):
            if self.tilt is not None:
                points, steps = at_unit_depth(points @ self.tilt.T, steps @ self.tilt.T)
            rays, slopes = self.lens.rays(points.T[:2])
            return rays.T, steps[..., :2] @ slopes.transpose(2, 0, 1)


def at_unit_depth(rays: Array, slopes: Array) -> tuple[Array, Array]:
    """The same rays as `(x, y, 1)`, with their derivatives. One that points back is NaN."""
    with np.errstate(all="ignore"):
        depths = np.where(rays[:, 2:] > 0, rays[:, 2:], np.nan)
        points = rays / depths
        return points, (slopes - slopes[..., 2:] * points[:, None]) / depths[:, None]


def _untilt(about_x: float, about_y: float) -> Array:
    (cx, cy), (sx, sy) = np.cos([about_x, about_y]), np.sin([about_x, about_y])
    turn = np.array([[cy, sy * sx, -sy * cx], [0, cx, sx], [sy, -cy * sx, cy * cx]])
    onto = np.array([[turn[2, 2], 0, -turn[0, 2]], [0, turn[2, 2], -turn[1, 2]], [0, 0, 1]])
    return np.asarray(np.linalg.inv(onto @ turn), np.float64)

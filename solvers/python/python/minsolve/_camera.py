"""From pixels to rays, for a calibration matrix or a camera of COLMAP's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import real_array

Array = NDArray[np.float64]

# The parameters of COLMAP's models. `f` is both focal lengths.
MODELS = {
    "SIMPLE_PINHOLE": "f cx cy",
    "PINHOLE": "fx fy cx cy",
    "SIMPLE_RADIAL": "f cx cy k1",
    "RADIAL": "f cx cy k1 k2",
    "OPENCV": "fx fy cx cy k1 k2 p1 p2",
    "FULL_OPENCV": "fx fy cx cy k1 k2 p1 p2 k3 k4 k5 k6",
    "SIMPLE_RADIAL_FISHEYE": "f cx cy k1",
    "RADIAL_FISHEYE": "f cx cy k1 k2",
    "OPENCV_FISHEYE": "fx fy cx cy k1 k2 k3 k4",
}
# Newton's method takes about five steps. A point that it has not reached after this many, to within
# this distance in the normalised image, is beyond where the distortion folds back.
NEWTON_STEPS = 20
REACHED = 1e-12
# The step of its difference quotients: about the square root of the working precision.
DIFFERENCE = 1e-8


@dataclass(frozen=True, eq=False)
class Camera:
    K: Array
    distortion: Mapping[str, float]
    """The coefficients that are not zero."""
    is_fisheye: bool = False

    @classmethod
    def of(cls, camera: Any) -> Camera:
        """From a 3 by 3 matrix, a dictionary with `model` and `params`, or an object with them."""
        if isinstance(camera, Mapping):
            found = cls._from_colmap(camera.get("model"), camera.get("params", ()))
        elif hasattr(camera, "params"):
            model = getattr(camera, "model_name", None) or camera.model
            found = cls._from_colmap(model() if callable(model) else model, camera.params)
        else:
            found = cls(real_array(camera, "the camera"), {})
        # As plain numbers: on so few, NumPy's calls take far longer than the checks.
        entries = found.K.ravel().tolist()
        if found.K.shape != (3, 3) or [entries[3], *entries[6:]] != [0, 0, 0, 1]:
            raise ValueError("K must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]")
        is_finite = all(map(math.isfinite, [*entries, *found.distortion.values()]))
        if not (is_finite and entries[0] > 0 < entries[4]):
            raise ValueError("a camera must be finite, with positive focal lengths")
        return found

    @classmethod
    def _from_colmap(cls, model: Any, parameters: ArrayLike) -> Camera:
        name = str(getattr(model, "name", model))
        if name not in MODELS:
            raise ValueError(f"unknown camera model {name}; known are {', '.join(MODELS)}")
        names, values = MODELS[name].split(), real_array(parameters, "the camera's params")
        if values.shape != (len(names),):
            raise ValueError(f"the params of {name} are {', '.join(names)}, not {values.tolist()}")
        own = dict(zip(names, values.tolist(), strict=True))
        fx, fy = own.get("fx", values[0]), own.get("fy", values[0])
        K = np.array([[fx, 0, own["cx"]], [0, fy, own["cy"]], [0, 0, 1]])
        distortion = {key: value for key, value in own.items() if key[0] in "kp" and value}
        return cls(K, distortion, name.endswith("FISHEYE"))

    @property
    def focal(self) -> float:
        return float(self.K[0, 0] + self.K[1, 1]) / 2

    def rays(self, pixels: Array) -> Array:
        """Rows `(x, y, 1)`, with NaN for a pixel that no point in front of the camera has."""
        (fx, skew, cx), (_, fy, cy), _ = self.K.tolist()
        rays = np.ones((len(pixels), 3))
        with np.errstate(all="ignore"):
            y = (pixels[:, 1] - cy) / fy
            x = (pixels[:, 0] - cx - skew * y if skew else pixels[:, 0] - cx) / fx
            if self.distortion:
                x, y = self._undistorted(np.array([x, y]))
            if self.is_fisheye:
                angle = np.hypot(x, y)
                stretch = np.where(angle > 0, np.tan(angle) / angle, 1)
                x, y = np.where(angle < np.pi / 2, stretch, np.nan) * [x, y]
        rays[:, 0], rays[:, 1] = x, y
        return rays

    def _distorted(self, points: Array) -> Array:
        k1, k2, k3, k4, k5, k6, p1, p2 = (
            self.distortion.get(key, 0.0)
            for key in ("k1", "k2", "k3", "k4", "k5", "k6", "p1", "p2")
        )
        x, y = points
        r2 = x * x + y * y
        if self.is_fisheye:
            return np.asarray(points * (1 + r2 * (k1 + r2 * (k2 + r2 * (k3 + r2 * k4)))))
        radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)))
        common = radial + 2 * (p1 * y + p2 * x)
        return np.array([x * common + p2 * r2, y * common + p1 * r2])

    def _undistorted(self, target: Array) -> Array:
        points = target.copy()
        for _ in range(NEWTON_STEPS):
            here = self._distorted(points)
            miss = here - target
            (a, c), (b, d) = (
                (self._distorted(points + DIFFERENCE * axis[:, None]) - here) / DIFFERENCE
                for axis in np.eye(2)
            )
            if not (abs(miss) > REACHED).any():
                break
            points -= np.array([d * miss[0] - b * miss[1], a * miss[1] - c * miss[0]]) / (
                a * d - b * c
            )
        is_unfolded = (a > 0) & (a * d > b * c)
        return np.where((abs(miss) <= REACHED).all(axis=0) & is_unfolded, points, np.nan)

"""The camera models of COLMAP and OpenCV, from distorted normalised points to rays.

A lens first maps a ray to a plane, by a perspective or an equidistant projection, and then distorts
that plane by polynomials. A few models go back from the image to the ray in closed form instead.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Terms = Mapping[str, float]

# Newton's method takes about five steps. A point that it has not reached after this many, to within
# this distance in the normalised image, is beyond where the distortion folds back.
NEWTON_STEPS = 20
REACHED = 1e-12
# The step of difference quotients: about the square root of the working precision.
DIFFERENCE = 1e-8


def perspective(x: Array, y: Array, _: Terms) -> Array:
    return np.array([x, y, np.ones_like(x)])


def equidistant(x: Array, y: Array, _: Terms) -> Array:
    angle = np.hypot(x, y)
    stretch = np.where(angle < np.pi, np.sinc(angle / np.pi), np.nan)
    return np.array([stretch * x, stretch * y, np.cos(angle)])


def field_of_view(x: Array, y: Array, terms: Terms) -> Array:
    omega = terms.get("omega", 0.0)
    depth = np.sinc(omega / (2 * np.pi)) / np.cos(omega / 2)
    across, down, along = equidistant(omega * x, omega * y, terms)
    return np.array([across / omega, down / omega, depth * along] if omega else [x, y, along])


def division(x: Array, y: Array, terms: Terms) -> Array:
    return np.array([x, y, 1 + terms.get("kappa", 0.0) * (x * x + y * y)])


def enhanced_unified(x: Array, y: Array, terms: Terms) -> Array:
    alpha, r2 = terms.get("alpha", 0.0), terms.get("beta", 0.0) * (x * x + y * y)
    root = np.sqrt(1 - (2 * alpha - 1) * r2)
    return np.array([x, y, (1 - alpha * alpha * r2) / (alpha * root + 1 - alpha)])


def equirectangular(x: Array, y: Array, _: Terms) -> Array:
    return np.array([np.cos(y) * np.sin(x), np.sin(y), np.cos(y) * np.cos(x)])


Lift = Callable[[Array, Array, Terms], Array]

# Each model's projection and parameters. `f` is both focal lengths. The radial factor has the terms
# `k` over the terms `d`; with `q` in place of `k`, it comes before the other terms.
MODELS: Mapping[str, tuple[Lift, str]] = {
    "SIMPLE_PINHOLE": (perspective, "f cx cy"),
    "PINHOLE": (perspective, "fx fy cx cy"),
    "SIMPLE_RADIAL": (perspective, "f cx cy k1"),
    "RADIAL": (perspective, "f cx cy k1 k2"),
    "OPENCV": (perspective, "fx fy cx cy k1 k2 p1 p2"),
    "FULL_OPENCV": (perspective, "fx fy cx cy k1 k2 p1 p2 k3 d1 d2 d3"),
    "SIMPLE_FISHEYE": (equidistant, "f cx cy"),
    "FISHEYE": (equidistant, "fx fy cx cy"),
    "SIMPLE_RADIAL_FISHEYE": (equidistant, "f cx cy k1"),
    "RADIAL_FISHEYE": (equidistant, "f cx cy k1 k2"),
    "OPENCV_FISHEYE": (equidistant, "fx fy cx cy k1 k2 k3 k4"),
    "THIN_PRISM_FISHEYE": (equidistant, "fx fy cx cy k1 k2 p1 p2 k3 k4 sx1 sy1"),
    "RAD_TAN_THIN_PRISM_FISHEYE": (
        equidistant,
        "fx fy cx cy q1 q2 q3 q4 q5 q6 p2 p1 sx1 sx2 sy1 sy2",
    ),
    "FOV": (field_of_view, "fx fy cx cy omega"),
    "SIMPLE_DIVISION": (division, "f cx cy kappa"),
    "DIVISION": (division, "fx fy cx cy kappa"),
    "EUCM": (enhanced_unified, "fx fy cx cy alpha beta"),
    "EQUIRECTANGULAR": (equirectangular, "width height"),
}
# OpenCV's coefficients, of which a camera has the first 4, 5, 8, 12 or 14.
OPENCV_TERMS = "k1 k2 p1 p2 k3 d1 d2 d3 sx1 sx2 sy1 sy2 tau_x tau_y"
_POLYNOMIALS = {"k", "d", "q", "p", "sx", "sy"}


@dataclass(frozen=True, eq=False)
class Lens:
    lift: Lift
    terms: Terms
    """The coefficients that are not zero."""

    def rays(self, points: Array) -> tuple[Array, Array]:
        """The rays of `(2, n)` points, as `(3, n)`, and their derivatives, as `(2, 3, n)`.

        They are NaN where the lens has none.
        """
        steps = np.eye(2)[:, :, None]
        if any(name.rstrip("0123456789") in _POLYNOMIALS for name in self.terms):
            points, steps = self._undistorted(points)
        rays = self.lift(points[0], points[1], self.terms)
        moved = [points + DIFFERENCE * step for step in steps]
        slopes = np.array([self.lift(x, y, self.terms) - rays for x, y in moved])
        return rays, slopes / DIFFERENCE

    def _series(self, letter: str, r2: Array) -> Array | float:
        total: Array | float = 0.0
        for power in range(6, 0, -1):
            if (term := self.terms.get(f"{letter}{power}", 0.0)) or not isinstance(total, float):
                total = (total + term) * r2
        return total

    def _distorted(self, points: Array) -> Array:
        x, y = points * (1 + self._series("q", (points * points).sum(axis=0)))
        p1, p2, r2 = self.terms.get("p1", 0.0), self.terms.get("p2", 0.0), x * x + y * y
        common = (1 + self._series("k", r2)) / (1 + self._series("d", r2)) + 2 * (p1 * y + p2 * x)
        shifts = p2 * r2 + self._series("sx", r2), p1 * r2 + self._series("sy", r2)
        return np.array([x * common + shifts[0], y * common + shifts[1]])

    def _undistorted(self, target: Array) -> tuple[Array, Array]:
        """The points, and how they move with each coordinate of the target."""
        points = target.copy()
        for _ in range(NEWTON_STEPS):
            here = self._distorted(points)
            miss = here - target
            (a, c), (b, d) = (
                (self._distorted(points + DIFFERENCE * axis[:, None]) - here) / DIFFERENCE
                for axis in np.eye(2)
            )
            steps = np.array([[d, -c], [-b, a]]) / (a * d - b * c)
            if not (abs(miss) > REACHED).any():
                break
            points -= steps[0] * miss[0] + steps[1] * miss[1]
        is_found = (abs(miss) <= REACHED).all(axis=0) & (a > 0) & (a * d > b * c)
        return np.where(is_found, points, np.nan), steps

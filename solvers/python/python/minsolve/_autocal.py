"""Calibrates a camera from three or more photographs, or from points matched across them."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator, Sequence
from os import PathLike
from typing import Any, NamedTuple, TypeGuard, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._solver import checked_seed, real_array


class View(NamedTuple):
    """A photograph. A world point `X` is `R @ X + t` in its frame; both are None if not found."""

    name: str
    R: NDArray[np.float64] | None
    t: NDArray[np.float64] | None


class RadialCoefficients(tuple[float, ...]):
    """The pair (k1, k2), which OpenCV's functions take as it is.

    They need at least four coefficients, and read a tuple's storage directly. So the tuple stores
    (k1, k2, 0, 0), and shows Python the first two.
    """

    def __new__(cls, k1: float, k2: float) -> RadialCoefficients:
        return super().__new__(cls, (k1, k2, 0.0, 0.0))

    def _pair(self) -> tuple[float, ...]:
        return super().__getitem__(slice(2))

    def __getnewargs__(self) -> tuple[float, ...]:
        return self._pair()

    def __len__(self) -> int:
        return 2

    def __iter__(self) -> Iterator[float]:
        return iter(self._pair())

    def __getitem__(self, index: Any) -> Any:
        return self._pair()[index]

    def __contains__(self, value: object) -> bool:
        return value in self._pair()

    def __add__(self, other: Any) -> Any:
        return self._pair() + other

    def __radd__(self, other: Any) -> Any:
        return other + self._pair()

    def __eq__(self, other: object) -> bool:
        return self._pair() == other

    def __ne__(self, other: object) -> bool:
        return self._pair() != other

    def __hash__(self) -> int:
        return hash(self._pair())

    def __repr__(self) -> str:
        return repr(self._pair())


class Calibration:
    """What `autocal` found. Lengths are in pixels. Read `warnings` before using it.

    It can be pickled, and then still writes every output.
    """

    def __init__(self, result: _native.Calibration) -> None:
        self._result = result
        data = json.loads(result.to_json())
        self.K: NDArray[np.float64] = np.array(
            [[data["fx"], data["skew"], data["cx"]], [0, data["fy"], data["cy"]], [0, 0, 1]], float
        )
        distortion = data["distortion"]
        self.distortion = RadialCoefficients(distortion["k1"], distortion["k2"])
        """The radial coefficients k1 and k2, as in OpenCV."""
        self.dist_coeffs: NDArray[np.float64] = np.array([*self.distortion, 0, 0, 0], float)
        """OpenCV's five coefficients: k1, k2, p1, p2 and k3."""
        self.sigma: dict[str, float] = data["sigma"] | distortion["sigma"]
        """The standard deviations of fx, fy, cx, cy, skew, k1 and k2."""
        self.warnings: list[str] = data["warnings"]
        self.inliers: NDArray[np.bool_] = np.array(result.inlier_mask(), bool)
        """For each track, whether it agrees with the calibration."""
        self.rms: float = data["rms"]
        """The root mean square of the inliers' reprojection errors."""
        self.prior: str = data["prior"]
        self.size: tuple[int, int] = (data["width"], data["height"])
        self.views: list[View] = [
            View(view["name"], _optional(view["R"]), _optional(view["t"])) for view in data["views"]
        ]

    def to_json(self) -> str:
        """What the command prints with `--json`."""
        return self._result.to_json()

    def write_colmap(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Writes a COLMAP model, and warns of anything that it cannot hold.

        A model that another program wrote or has changed is only replaced with `overwrite`.
        """
        for caveat in self._result.write_colmap(folder, overwrite):
            warnings.warn(caveat, stacklevel=2)

    def write_opencv(self, path: str | PathLike[str]) -> None:
        """Writes a file for `cv2.FileStorage`, and warns of anything that OpenCV ignores."""
        for caveat in self._result.write_opencv(path):
            warnings.warn(caveat, stacklevel=2)

    def write_report(self, path: str | PathLike[str]) -> None:
        """Writes a self-contained HTML page."""
        self._result.write_report(path)

    def __repr__(self) -> str:
        (fx, skew, cx), (_, fy, cy), _ = self.K
        return (
            f"<Calibration {fx=:.1f} {fy=:.1f} {cx=:.1f} {cy=:.1f} {skew=:.1f}, "
            f"{self.inliers.sum()} inliers, {len(self.warnings)} warnings>"
        )


def autocal(
    tracks: ArrayLike | str | PathLike[str] | Sequence[str | PathLike[str]],
    size: ArrayLike | None = None,
    *,
    prior: str | None = None,
    focal: ArrayLike | None = None,
    aspect: float | None = None,
    principal_point: ArrayLike | None = None,
    skew: float | None = None,
    distortion: str | None = None,
    solver: str | None = None,
    threshold: float | None = None,
    seed: int = 0,
    camera: int | None = None,
) -> Calibration:
    """Estimates K. The keywords are the options of the `autocal` command, with its defaults.

    Args:
        tracks: Pixels, with shape (tracks, views, 2) or (tracks, 2 * views) and NaN where a point
            is unseen; or the path of a folder of photographs, a COLMAP database or a CSV file; or
            a list of photographs' paths.
        size: The images' width and height. Photographs and databases have their own.
        prior: Which intrinsics are unknown, such as "ff000" or "fguv0".
        focal: The known focal length, or fx and fy.
        aspect: The known fy / fx.
        principal_point: The known cx and cy.
        skew: The known skew.
        distortion: "auto", "none" or "radial".
        solver: Where hypotheses come from.
        threshold: The largest reprojection error of an inlier.
        seed: The same tracks, options and seed give the same result.
        camera: The number of the camera to calibrate, among several.

    Raises:
        ValueError: The tracks or the options are not valid.
        OSError: The file cannot be read.
        CalibrationError: No camera explains enough of the tracks.
    """
    if focal is not None and np.ndim(focal) == 0:
        focal = np.repeat(focal, 2)
    settings = {
        "size": _pixels(size),
        "prior": prior,
        "focal": _pair(focal, "focal"),
        "aspect": aspect,
        "principal_point": _pair(principal_point, "principal_point"),
        "skew": skew,
        "distortion": distortion,
        "solver": solver,
        "threshold": threshold,
        "seed": checked_seed(seed),
        "camera": camera,
    }
    if isinstance(tracks, str | PathLike):
        return Calibration(_native.calibrate([tracks], settings))
    if _is_paths(tracks):
        return Calibration(_native.calibrate(list(tracks), settings))
    if camera is not None:
        raise ValueError("camera picks among the cameras of files, but the tracks are an array")
    rows = real_array(cast(ArrayLike, tracks), "tracks")
    if rows.ndim == 3 and rows.shape[2] == 2:
        views = rows.shape[1]
    elif rows.ndim == 2 and rows.shape[1] % 2 == 0:
        views = rows.shape[1] // 2
    else:
        raise ValueError(
            f"tracks must have shape (tracks, views, 2) or (tracks, 2 * views), not {rows.shape}"
        )
    return Calibration(_native.calibrate((views, rows.tobytes()), settings))


def _is_paths(value: object) -> TypeGuard[Sequence[str | PathLike[str]]]:
    return isinstance(value, Sequence) and all(isinstance(v, str | PathLike) for v in value)


def _optional(values: ArrayLike | None) -> NDArray[np.float64] | None:
    return None if values is None else np.array(values, np.float64)


def _pair(value: ArrayLike | None, name: str) -> list[float] | None:
    if value is None:
        return None
    array = real_array(value, name)
    if array.shape != (2,):
        raise ValueError(f"{name} must have shape (2,), not {array.shape}")
    return [float(entry) for entry in array]


def _pixels(size: ArrayLike | None) -> list[int] | None:
    pair = _pair(size, "size")
    if pair is None:
        return None
    if not all(0 < side < 2**32 and side.is_integer() for side in pair):
        raise ValueError(f"size must be a width and a height in whole pixels, not {size!r}")
    return [int(side) for side in pair]

"""Estimation problems with known answers, from the matches of real photographs.

The scenes, their calibration and their poses are from Strecha, von Hansen, Van Gool, Fua and
Thoennessen, "On Benchmarking Camera Calibration and Multi-View Stereo for High Resolution Imagery"
(CVPR 2008). A scene's folder has COLMAP's `database.db`, tracks in `views_A_B_C.csv`, and
`poses.txt`, which after a header has each image's name, its `R` row by row, and its `t`.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

K = np.array([[2759.48, 0, 1520.69], [0, 2764.16, 1006.81], [0, 0, 1]])
SIZE = (3072, 2048)

# A pair with fewer raw matches does not overlap.
FEWEST_MATCHES = 30
# COLMAP numbers a pair as `first * PAIR_BASE + second`.
PAIR_BASE = 2**31 - 1
# A match is right if it is within this many pixels of its true epipolar line.
RIGHT_MATCH = 5.0
# A pair with fewer right matches has too few errors to draw noise from.
FEWEST_RIGHT = 15
# A homography moves the image's corners by about this many pixels: a moderate change of view.
CORNER_SHIFT = 250.0


@dataclass(frozen=True)
class Case:
    """Measurements in two columns, and the truth: a pose `[R t]`, or a homography."""

    first: Array
    second: Array
    truth: Array
    right: Array | None = None
    """For a homography, the points of `first` whose matches are right."""


def homogeneous(points: Array) -> Array:
    return np.column_stack([points, np.ones(len(points))])


def mapped(matrix: Array, points: Array) -> Array:
    images = homogeneous(points) @ matrix.T
    return np.asarray(images[:, :2] / images[:, 2:])


def poses(folder: Path) -> dict[str, Array]:
    """Each image's 4 by 4 transform from the world, by the stem of its name."""
    found = {}
    for line in (folder / "poses.txt").read_text().splitlines()[1:]:
        name, *numbers = line.split()
        pose, values = np.eye(4), np.array(numbers, float)
        pose[:3, :3], pose[:3, 3] = values[:9].reshape(3, 3), values[9:]
        found[Path(name).stem] = pose
    return found


def pairs(folder: Path, random_share: float = 0.0) -> Iterator[Case]:
    """The raw matches of each pair, with random ones added until they have this share."""
    rng, pose_of = np.random.default_rng(0), poses(folder)
    address = f"{(folder / 'database.db').resolve().as_uri()}?immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as database:
        query = "SELECT image_id, name, rows, data FROM images JOIN keypoints USING (image_id)"
        images = {
            image: (pose_of[Path(name).stem], np.frombuffer(data, np.float32).reshape(rows, -1))
            for image, name, rows, data in database.execute(query)
        }
        query = "SELECT pair_id, data FROM matches WHERE rows >= ? ORDER BY pair_id"
        matched = database.execute(query, [FEWEST_MATCHES]).fetchall()
    for pair, data in matched:
        views = [images[image] for image in divmod(pair, PAIR_BASE)]
        matches = np.frombuffer(data, np.uint32).reshape(-1, 2)
        added = round(len(matches) * random_share / (1 - random_share))
        order = rng.permutation(len(matches) + added)
        first, second = (
            np.vstack([keypoints[indices, :2], rng.uniform(0, SIZE, (added, 2))])[order]
            for (_, keypoints), indices in zip(views, matches.T, strict=True)
        )
        yield Case(first, second, (views[1][0] @ np.linalg.inv(views[0][0]))[:3])


def views(folder: Path) -> Iterator[Case]:
    """Each view of a triplet, and the points that the other two triangulate in their true poses."""
    pose_of = {int(stem): pose[:3] for stem, pose in poses(folder).items()}
    for table in sorted(folder.glob("views_*.csv")):
        own = [pose_of[int(number)] for number in table.stem.split("_")[1:]]
        pixels = np.loadtxt(table, delimiter=",", skiprows=1).reshape(-1, 3, 2)
        for view in range(3):
            cameras = {other: K @ own[other] for other in range(3) if other != view}
            rows = [pixels[:, at, :, None] * P[2] - P[:2] for at, P in cameras.items()]
            points = np.linalg.svd(np.concatenate(rows, axis=1))[2][:, -1]
            yield Case(pixels[:, view].copy(), points[:, :3] / points[:, 3:], own[view])


def planes(folder: Path) -> Iterator[Case]:
    """Each pair's first keypoints under a random homography, since the scenes have no true one.

    The pair's own epipolar errors are the noise, and its wrong matches are kept.
    """
    rng, inverse = np.random.default_rng(0), np.linalg.inv(K)
    corners = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]) * SIZE
    for pair in pairs(folder):
        essential = np.cross(pair.truth[:, 3], pair.truth[:, :3].T).T
        lines = homogeneous(pair.first) @ (inverse.T @ essential @ inverse).T
        errors = np.sum(lines * homogeneous(pair.second), axis=1) / np.hypot(*lines.T[:2])
        is_right = abs(errors) < RIGHT_MATCH
        if is_right.sum() < FEWEST_RIGHT:
            continue
        moved = corners + rng.normal(0, CORNER_SHIFT, corners.shape)
        truth = _from_basis(moved) @ np.linalg.inv(_from_basis(corners))
        shape = pair.first.shape
        noise = rng.choice(errors[is_right], shape) * rng.choice([-1, 1], shape)
        second = np.where(is_right[:, None], mapped(truth, pair.first) + noise, pair.second)
        yield Case(pair.first, second, truth, pair.first[is_right])


def _from_basis(corners: Array) -> Array:
    """The homography that takes the standard projective basis to four points."""
    columns = homogeneous(corners).T
    return np.asarray(columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3]))

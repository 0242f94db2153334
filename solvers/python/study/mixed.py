"""Compares the estimators with PoseLib's on synthetic rigs, lines and awkward matches.

Usage: python mixed.py [PROBLEM...] [--scenes N]

Each scene has 400 measurements with half a pixel of noise, of which 40% are wrong. It prints a
Markdown table.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import poselib
from minsolve import vision
from numpy.typing import NDArray

Array = NDArray[Any]
COUNT, WRONG, NOISE = 400, 0.4, 0.5
SAMPSON, REPROJECTION = 1.5, 2.0
# A run fails if its rotation is off by this many degrees, or its position by this many units.
FAILURE = (1.0, 0.25)
K = np.array([[1000.0, 0, 640], [0, 1000, 480], [0, 0, 1]])
CENTRE, SIZE = K[:2, 2], [1280, 960]
CAMERA = {"model": "SIMPLE_PINHOLE", "width": 1280, "height": 960, "params": [1000, 640, 480]}
OPTIONS = {
    "max_epipolar_error": SAMPSON,
    "max_reproj_error": REPROJECTION,
    "success_prob": 0.9999,
    "dyn_num_trials_mult": 1.0,
    "min_iterations": 10,
}


@dataclass
class Scene:
    truth: Array
    """`[R t]`, with NaN where the measurements do not fix it."""
    ours: Callable[[], Any]
    theirs: Callable[[], Any]


def pose(rng: np.random.Generator, turn: float = 0.15) -> Array:
    skew = np.cross(np.eye(3), rng.normal(0, turn / 2, 3))
    t = rng.normal(size=3)
    R = np.linalg.solve(np.eye(3) - skew, np.eye(3) + skew)
    return np.column_stack([R, t / np.linalg.norm(t)])


def moved(P: Array, X: Array) -> Array:
    return np.asarray((P[..., :3] @ X[..., None])[..., 0] + P[..., 3])


def inverse(P: Array) -> Array:
    turned = P[..., :3].swapaxes(-1, -2)
    return np.concatenate([turned, -turned @ P[..., 3:]], axis=-1)


def in_view(rng: np.random.Generator, count: int = COUNT) -> Array:
    return rng.uniform([-2, -2, 4], [2, 2, 8], (count, 3))


def seen(rng: np.random.Generator, X: Array, wrong: float = 0) -> Array:
    pixels = (X @ K.T)[:, :2] / X[:, 2:] + rng.normal(0, NOISE, (len(X), 2))
    is_wrong = rng.random((len(X), 1)) < wrong
    return np.where(is_wrong, rng.uniform(0, SIZE, pixels.shape), pixels)


def as_poselib(P: Array) -> Any:
    converted = poselib.CameraPose()
    converted.R, converted.t = P[:, :3], P[:, 3]
    return converted


def pairwise(x1: Array, x2: Array, first: Array, second: Array) -> list[Any]:
    lists = []
    for pair in sorted(set(zip(first.tolist(), second.tolist(), strict=True))):
        matches, own = poselib.PairwiseMatches(), (first == pair[0]) & (second == pair[1])
        matches.cam_id1, matches.cam_id2, matches.x1, matches.x2 = (*pair, x1[own], x2[own])
        lists.append(matches)
    return lists


def rig(rng: np.random.Generator, cameras: int) -> Scene:
    """Two cameras look ahead and match across; four look around and match only themselves."""
    truth, first = pose(rng), rng.integers(cameras, size=COUNT)
    if cameras == 2:
        mounts = np.array([np.c_[np.eye(3), [side, 0, 0]] for side in (0.25, -0.25)])
        second = rng.integers(cameras, size=COUNT)
    else:
        quarter = np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]])
        mounts = np.array([np.c_[np.linalg.matrix_power(quarter, k), [0, 0, -1]] for k in range(4)])
        second = first
    X = in_view(rng)
    later = moved(mounts[second], moved(truth, moved(inverse(mounts[first]), X)))
    x1, x2 = seen(rng, X), seen(rng, later, WRONG)
    own, matches = [(K, mount) for mount in mounts], pairwise(x1, x2, first, second)
    known = [list(map(as_poselib, mounts)), [CAMERA] * cameras] * 2
    return Scene(
        truth,
        lambda: vision.rig_relative_pose(x1, x2, first, second, own, threshold=SAMPSON),
        lambda: poselib.estimate_generalized_relative_pose(matches, *known, OPTIONS, {}),
    )


def points_and_lines(rng: np.random.Generator) -> Scene:
    truth, (Y, A, B) = pose(rng), in_view(rng, 3 * COUNT // 2).reshape(3, -1, 3)
    x, a, b = seen(rng, Y, WRONG), seen(rng, A), seen(rng, B, WRONG)
    X, P, Q = (moved(inverse(truth), points) for points in (Y, A, B))
    segments, lines = np.stack([a, b], 1), np.stack([P, Q], 1)
    return Scene(
        truth,
        lambda: vision.absolute_pose_with_lines(x, X, segments, lines, K, threshold=REPROJECTION),
        lambda: poselib.estimate_absolute_pose_pnpl(
            x, X, a, b, P, Q, CAMERA, {**OPTIONS, "max_epipolar_error": REPROJECTION}, {}
        ),
    )


def hybrid(rng: np.random.Generator) -> Scene:
    truth, (Y, Z) = pose(rng), in_view(rng).reshape(2, -1, 3)
    images, index = np.array([pose(rng) for _ in range(3)]), rng.integers(3, size=len(Z))
    x, X, x_query = seen(rng, Y, WRONG), moved(inverse(truth), Y), seen(rng, Z, WRONG)
    x_map = seen(rng, moved(images[index], moved(inverse(truth), Z)))
    own, matches = [(K, image) for image in images], pairwise(x_map, x_query, index, 0 * index)
    known = CAMERA, list(map(as_poselib, images)), [CAMERA] * len(images)
    threshold = {"points": REPROJECTION, "matches": SAMPSON}
    return Scene(
        truth,
        lambda: vision.hybrid_pose(x, X, x_map, x_query, index, K, own, threshold=threshold),
        lambda: poselib.estimate_hybrid_pose(x, X, matches, *known, OPTIONS, {}),
    )


def radial(rng: np.random.Generator) -> Scene:
    truth, Y = pose(rng), in_view(rng)
    x, X = seen(rng, Y, WRONG), moved(inverse(truth), Y)
    truth[2, 3], centred = np.nan, x - CENTRE
    return Scene(
        truth,
        lambda: vision.absolute_pose_1d_radial(x, X, CENTRE, threshold=SAMPSON),
        lambda: poselib.estimate_1D_radial_absolute_pose(
            centred, X, {**OPTIONS, "max_reproj_error": SAMPSON}, {}
        ),
    )


def awkward(rng: np.random.Generator, fault: str) -> Scene:
    """A pose with a shared focal length. The wrong matches are those of the `fault`."""
    truth, X, some = pose(rng), in_view(rng), slice(int(WRONG * COUNT))
    x1, x2 = seen(rng, X), seen(rng, moved(truth, X))
    if fault == "still camera":
        truth, x2 = np.c_[np.eye(3), np.full(3, np.nan)], x1.copy()
        x2[some] = seen(rng, X[some], 1)
    elif fault == "shared keypoint":
        x2[some] = x2[0]
    else:
        x1[some] = x2[some] = rng.uniform([1000, 880], [1250, 940], (some.stop, 2))
    return Scene(
        truth,
        lambda: vision.relative_pose_and_focal(x1, x2, CENTRE, threshold=SAMPSON),
        lambda: poselib.estimate_shared_focal_relative_pose(x1, x2, CENTRE, OPTIONS, {}),
    )


PROBLEMS: dict[str, Callable[[np.random.Generator], Scene]] = {
    "stereo rig": lambda rng: rig(rng, 2),
    "four-camera rig": lambda rng: rig(rng, 4),
    "points and lines": points_and_lines,
    "hybrid": hybrid,
    "1D radial": radial,
    "still camera": lambda rng: awkward(rng, "still camera"),
    "shared keypoint": lambda rng: awkward(rng, "shared keypoint"),
    "watermark": lambda rng: awkward(rng, "watermark"),
}


def errors(result: Any, truth: Array) -> tuple[float, float]:
    """Of the rotation in degrees, and of the translation."""
    if isinstance(result, tuple):
        found: Any = getattr(result[0], "pose", result[0])
        R, t = found.R, found.t / (np.linalg.norm(found.t) if found is not result[0] else 1)
    elif result.solution is None:
        return np.inf, np.inf
    else:
        R, t = result.solution["R"], result.solution["t"]
    angle = np.degrees(np.linalg.norm(R - truth[:, :3]) / np.sqrt(2))
    return float(angle), float(np.sqrt(np.nansum((t - truth[: len(t), 3]) ** 2)))


def compare(name: str, count: int) -> None:
    scenes = [PROBLEMS[name](np.random.default_rng(seed)) for seed in range(count)]
    seconds, misses = np.zeros(2), np.zeros((2, count, 2))
    for number, scene in enumerate(scenes):
        for side, call in enumerate([scene.ours, scene.theirs]):
            start = time.thread_time()
            result = call()
            seconds[side] += time.thread_time() - start
            misses[side, number] = errors(result, scene.truth)
    angles, failures = np.median(misses[..., 0], axis=1), (misses > FAILURE).any(2).sum(1)
    cells = [f"{angles[k]:.3f}, {failures[k]}, {1000 * seconds[k] / count:.2f}" for k in range(2)]
    print("|", " | ".join([name, *cells, f"{seconds[1] / seconds[0]:.1f}"]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help=f"of {', '.join(PROBLEMS)}; the default is all")
    parser.add_argument("--scenes", type=int, default=100)
    arguments = parser.parse_args()
    if arguments.scenes < 1 or not set(arguments.problems) <= set(PROBLEMS):
        parser.error(f"give at least one scene, and problems out of {', '.join(PROBLEMS)}")
    print("| Problem | minsolve: median degrees, failures, ms | PoseLib | Times as fast |")
    print("| --- | --- | --- | --: |")
    for name in arguments.problems or PROBLEMS:
        compare(name, arguments.scenes)


if __name__ == "__main__":
    main()

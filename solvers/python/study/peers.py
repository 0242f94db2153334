"""Compares the estimators with PoseLib's and OpenCV's on real matches, and prints a Markdown table.

Usage: python peers.py FOLDER [PROBLEM...] [--seeds N]

FOLDER has a subfolder for each scene; see photographs.py. The peers are the packages `poselib` and
`cv2`, as far as they are installed. For each seed they take turns at all cases, on one thread.
"""

import argparse
import functools
import importlib.util
import itertools
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from minsolve import vision
from photographs import SIZE, Array, Case, K, mapped, pairs, planes, views

CONFIDENCE = 0.9999
# Thresholds in pixels: about three times the noise of each kind of residual.
SAMPSON, TRANSFER, REPROJECTION = 1.5, 3.0, 4.0
# PoseLib's defaults, of 1000 and of three times the samples that the confidence needs, would hide
# its speed.
POSELIB_MIN_ITERATIONS = 10
MAX_ITERATIONS = 100_000
# With random matches a peer takes a second for a pair, so only one pair in so many is used.
SPOILED_STEP = 4

CENTRE = K[:2, 2]
CAMERA = {
    "model": "PINHOLE",
    "width": SIZE[0],
    "height": SIZE[1],
    "params": [K[0, 0], K[1, 1], *CENTRE],
}

# From a case and a seed to a model in the form of the case's truth, or None.
Estimator = Callable[[Case, int], Array | None]


@dataclass(frozen=True)
class Problem:
    cases: Callable[[list[Path]], list[Case]]
    error: Callable[[Array, Case], float]
    limits: tuple[float, float, float]
    """Of the error, for the areas under the recall curve."""
    estimators: dict[str, Estimator]
    """By the name of their package, and after a comma any setting."""


def pose_error(pose: Array, case: Case) -> float:
    """The larger of the angles of the rotation and the translation, in degrees."""
    ours, true = (each[:, 3] / np.linalg.norm(each[:, 3]) for each in (pose, case.truth))
    cosine = np.minimum((np.sum(pose[:, :3] * case.truth[:, :3]) - 1) / 2, ours @ true)
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


def fundamental_error(F: Array, case: Case) -> float:
    """That of the best of its four poses under the true calibration."""
    left, _, right = np.linalg.svd(K.T @ F @ K)
    quarter = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
    turns = [left @ turn @ right * np.linalg.det(left @ right) for turn in (quarter, quarter.T)]
    shifts = [left[:, 2], -left[:, 2]]
    return min(pose_error(np.column_stack([R, t]), case) for R in turns for t in shifts)


def position_error(pose: Array, case: Case) -> float:
    """In millimetres."""
    ours, true = (each[:, 3] @ each[:, :3] for each in (pose, case.truth))
    return float(1000 * np.linalg.norm(ours - true))


def transfer_error(H: Array, case: Case) -> float:
    assert case.right is not None
    gaps = mapped(H, case.right) - mapped(case.truth, case.right)
    return float(np.linalg.norm(gaps, axis=1).mean())


def ours(function: Callable[..., Any], fields: str, threshold: float, *camera: Array) -> Estimator:
    def run(case: Case, seed: int) -> Array | None:
        found = function(case.first, case.second, *camera, threshold=threshold, seed=seed).solution
        return None if found is None else np.column_stack([found[name] for name in fields])

    return run


def poselib(name: str, threshold: float, *cameras: Any) -> Estimator:
    def run(case: Case, seed: int) -> Array:
        import poselib

        options = {
            "max_epipolar_error": threshold,
            "max_reproj_error": threshold,
            "success_prob": CONFIDENCE,
            "dyn_num_trials_mult": 1.0,
            "min_iterations": POSELIB_MIN_ITERATIONS,
            "seed": seed,
        }
        found, _ = getattr(poselib, name)(case.first, case.second, *cameras, options, {})
        found = getattr(found, "pose", found)
        return np.asarray(getattr(found, "Rt", found))

    return run


def opencv(case: Case, _seed: int) -> Array | None:
    import cv2

    cv2.setNumThreads(1)
    matches = (case.first, case.second, K)
    E, mask = cv2.findEssentialMat(*matches, cv2.USAC_MAGSAC, CONFIDENCE, SAMPSON, MAX_ITERATIONS)
    return None if E is None else np.column_stack(cv2.recoverPose(E[:3], *matches, mask=mask)[1:3])


def of_all(
    cases: Callable[[Path], Iterable[Case]], step: int = 1
) -> Callable[[list[Path]], list[Case]]:
    return lambda folders: [case for folder in folders for case in cases(folder)][::step]


RELATIVE = {
    "minsolve": ours(vision.relative_pose, "Rt", SAMPSON, K),
    "poselib": poselib("estimate_relative_pose", SAMPSON, CAMERA, CAMERA),
    "cv2": opencv,
}
SHARED_FOCAL = {
    "minsolve": ours(vision.relative_pose_and_focal, "Rt", SAMPSON, CENTRE),
    "poselib": poselib("estimate_shared_focal_relative_pose", SAMPSON, CENTRE),
}
FUNDAMENTAL = {
    "minsolve": ours(vision.fundamental, "F", SAMPSON),
    "poselib": poselib("estimate_fundamental", SAMPSON),
}
ABSOLUTE = {
    "minsolve": ours(vision.absolute_pose, "Rt", REPROJECTION, K),
    "poselib": poselib("estimate_absolute_pose", REPROJECTION, CAMERA),
}
HOMOGRAPHY = {
    "minsolve": ours(vision.homography, "H", TRANSFER),
    "poselib": poselib("estimate_homography", TRANSFER),
}
UNIFORM = ours(functools.partial(vision.relative_pose, sampling="uniform"), "Rt", SAMPSON, K)
SPOILED = of_all(lambda folder: pairs(folder, 0.75), SPOILED_STEP)
PROBLEMS = {
    "relative": Problem(of_all(pairs), pose_error, (0.25, 1, 5), RELATIVE),
    "spoiled": Problem(
        SPOILED, pose_error, (0.25, 1, 5), {**RELATIVE, "minsolve, uniform": UNIFORM}
    ),
    "focal": Problem(of_all(pairs), pose_error, (1, 5, 10), SHARED_FOCAL),
    "fundamental": Problem(of_all(pairs), fundamental_error, (0.25, 1, 5), FUNDAMENTAL),
    "absolute": Problem(of_all(views), position_error, (2, 5, 20), ABSOLUTE),
    "homography": Problem(of_all(planes), transfer_error, (0.05, 0.2, 1), HOMOGRAPHY),
}


def compare(name: str, folders: list[Path], seeds: int) -> None:
    problem = PROBLEMS[name]
    cases = problem.cases(folders)
    packages = [
        package for package in problem.estimators if importlib.util.find_spec(package.split(",")[0])
    ]
    errors = {package: np.full((seeds, len(cases)), np.inf) for package in packages}
    seconds = dict.fromkeys(packages, 0.0)
    for package in packages:
        # The first call imports the package.
        problem.estimators[package](cases[0], 0)
    for seed, package in itertools.product(range(seeds), packages):
        start = time.thread_time()
        models = [problem.estimators[package](case, seed) for case in cases]
        seconds[package] += time.thread_time() - start
        for index, model in enumerate(models):
            if model is not None and np.isfinite(model).all():
                errors[package][seed, index] = problem.error(model, cases[index])
    for package in packages:
        areas = 100 * np.fmax(0, 1 - errors[package][..., None] / problem.limits).mean(axis=1)
        columns = [
            f"{name}, {len(cases)}",
            package,
            ", ".join(f"{area:.1f}" for area in areas.mean(axis=0)),
            f"{areas.std(axis=0).max():.1f}",
            f"{1000 * seconds[package] / seeds / len(cases):.2f}",
            f"{seconds[package] / seconds['minsolve']:.1f}",
        ]
        print("|", " | ".join(columns), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("problems", nargs="*", help=f"of {', '.join(PROBLEMS)}; the default is all")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    folders = sorted(path.parent for path in arguments.folder.glob("*/poses.txt"))
    if not folders:
        parser.error(f"{arguments.folder} has no */poses.txt")
    if arguments.seeds < 1 or not set(arguments.problems) <= set(PROBLEMS):
        parser.error(f"give at least one seed, and problems out of {', '.join(PROBLEMS)}")
    print("| Problem, cases | Estimator | AUC | Spread | ms | Ratio |")
    print("| --- | --- | --- | --: | --: | --: |")
    for name in arguments.problems or PROBLEMS:
        compare(name, folders, arguments.seeds)


if __name__ == "__main__":
    main()

"""Checks `autocal` on real photographs, and that pycolmap and OpenCV carry on from its exports.

Usage: .ci/photos [FOLDER]

FOLDER (default ../shared/photos) has a subfolder for each scene of Strecha et al. (CVPR 2008),
with `views_*.csv`, `database.db` and perhaps a folder `jpeg` of images at half size. AUTOCAL names
a built command; without it, one is built.
pycolmap and OpenCV are installed into target/ if Python lacks them.
"""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from handover import CASES, carry_on
from strecha import Run, calibrate, distorted, medians, spoiled

ROOT = Path(__file__).resolve().parents[3]

# The largest median errors of the focal length and the principal point, in percent.
LIMITS = {"ff000": (0.3, None), "ffuv0": (0.2, 0.7), "fguv0": (0.7, 0.7)}
# How much the limits widen when 40% of the tracks are random.
SPOILED_FACTOR = 1.5
# An error of more than this many percent needs a warning.
SILENT_LIMIT = 3.0

failures: list[str] = []


def check(holds: bool, what: str) -> None:
    print("ok    " if holds else "FAILED", what, flush=True)
    if not holds:
        failures.append(what)


def check_accuracy(
    label: str, prior: str, runs: list[Run], factor: float = 1.0
) -> None:
    for name, median, limit in zip(
        ("focal", "principal-point"), medians(runs), LIMITS[prior], strict=True
    ):
        if limit is not None:
            check(
                median <= factor * limit,
                f"{label}: median {name} error {median:.2f}% <= {factor * limit:.2f}%",
            )
    silent = [run for run in runs if not run.result["warnings"]]
    worst = max((max(run.focal_error, run.point_error) for run in silent), default=0.0)
    check(
        worst <= SILENT_LIMIT,
        f"{label}: worst of the {len(silent)} without a warning is off by {worst:.2f}%",
    )


def check_triplets(command: Path, triplets: list[Path], scratch: Path) -> None:
    spoiled_triplets = [spoiled(path, scratch) for path in triplets]
    for prior in LIMITS:
        runs = [calibrate(command, path, "--prior", prior) for path in triplets]
        check_accuracy(prior, prior, runs)
        if prior == "fguv0":
            deviations = [z for run in runs for z in run.deviations]
            share = sum(z <= 3 for z in deviations) / len(deviations)
            check(
                share >= 0.9,
                f"{prior}: the truth is within three deviations for {share:.0%}",
            )
        runs = [calibrate(command, path, "--prior", prior) for path in spoiled_triplets]
        check_accuracy(f"{prior}, 40% random", prior, runs, SPOILED_FACTOR)
    for prior in ("ff000", "fguv0"):
        runs = [
            calibrate(command, path, "--prior", prior, "--solver", "depth")
            for path in triplets
        ]
        check_accuracy(f"{prior} by depths", prior, runs)


def check_lenses(command: Path, databases: list[Path], scratch: Path) -> None:
    """Distortion put on real keypoints is fitted in silence, and a drifting zoom is named."""
    for database in databases:
        for k1 in (-0.2, -0.02, 0.05):
            run = calibrate(command, distorted(database, scratch, k1=k1))
            worst, sigma = max(run.deviations), run.result["sigma"]["fx"]
            check(
                worst <= 3 and sigma < 5 and not run.result["warnings"],
                f"{database.parent.name}, k1 {k1}: fx +- {sigma:.1f}, within {worst:.1f} deviations",
            )
        warnings = calibrate(command, distorted(database, scratch, zoom=0.05)).result[
            "warnings"
        ]
        check(
            any("zoom changes" in warning for warning in warnings),
            f"{database.parent.name}: a zoom of 5% is named",
        )


def check_photographs(command: Path, folder: Path) -> None:
    run = calibrate(command, folder)
    errors = f"focal error {run.focal_error:.2f}%, principal-point error {run.point_error:.2f}%"
    check(
        run.focal_error < 0.5 and run.point_error < 1 and not run.result["warnings"],
        f"{folder.parent.name}, from JPEG files: {errors}",
    )


def check_exports(command: Path, source: Path, scratch: Path, *options: str) -> None:
    import cv2
    import pycolmap

    label = " ".join([source.name, *options])
    for suffix in ("yml", "xml", "json"):
        file = scratch / f"camera.{suffix}"
        outputs = ("--colmap", str(scratch / "model"), "--opencv", str(file))
        result = calibrate(command, source, *options, *outputs).result
        matrix = [
            [result["fx"], 0, result["cx"]],
            [0, result["fy"], result["cy"]],
            [0, 0, 1],
        ]
        storage = cv2.FileStorage(str(file), cv2.FILE_STORAGE_READ)
        same = (
            abs(storage.getNode("camera_matrix").mat() - matrix).max() < 1e-9
            and abs(
                storage.getNode("distortion_coefficients").mat()[0, 0]
                - result["distortion"]["k1"]
            )
            < 1e-12
            and storage.getNode("image_width").real() == result["width"]
        )
        keys = ("camera_matrix", "distortion_coefficients")
        camera = [storage.getNode(key).mat() for key in keys]
        centre = cv2.undistortPoints(camera[0][:2, 2].reshape(1, 1, 2), *camera)
        same = same and abs(centre).max() < 1e-9
        check(bool(same), f"{label}: OpenCV uses the same camera from .{suffix}")

    model = pycolmap.Reconstruction(str(scratch / "model"))
    (camera,) = model.cameras.values()
    written = model.compute_mean_reprojection_error()
    model.update_point_3d_errors()
    recomputed = model.compute_mean_reprojection_error()
    same = (
        abs(camera.calibration_matrix() - matrix).max() < 1e-9
        and (model.num_reg_images(), model.num_points3D())
        == (len(result["views"]), result["inliers"])
        and abs(written - recomputed) < 0.01
    )
    check(
        bool(same),
        f"{label}: pycolmap loads the model, and reprojects it to {recomputed:.2f} px",
    )


def install_readers() -> None:
    folder = (
        ROOT
        / "target"
        / f"photos-python-{sys.version_info.major}.{sys.version_info.minor}"
    )
    sys.path.append(str(folder))
    packages = {"pycolmap": "pycolmap", "cv2": "opencv-python-headless"}
    missing = [
        package
        for module, package in packages.items()
        if importlib.util.find_spec(module) is None
    ]
    if missing:
        subprocess.run(
            [
                sys.executable,
                "-m",
                "pip",
                "install",
                "--quiet",
                "--target",
                folder,
                *missing,
            ],
            check=True,
        )
        importlib.invalidate_caches()


def build() -> Path:
    """Builds as `cargo test` does, with the same features, so that its work is reused."""
    cargo = [
        "cargo",
        "build",
        "--bins",
        "--tests",
        "--message-format=json-render-diagnostics",
    ]
    lines = subprocess.run(
        cargo, cwd=ROOT, stdout=subprocess.PIPE, check=True
    ).stdout.splitlines()
    programs = [Path(json.loads(line).get("executable") or "") for line in lines]
    return next(program for program in programs if program.stem == "autocal")


def main() -> int:
    folder = (
        Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "photos"
    )
    triplets, databases = (
        sorted(folder.glob("*/views_*.csv")),
        sorted(folder.glob("*/database.db")),
    )
    if not triplets or not databases:
        sys.exit(f"error: {folder} has no */views_*.csv or no */database.db")
    command = Path(os.environ["AUTOCAL"]) if "AUTOCAL" in os.environ else build()
    install_readers()
    with tempfile.TemporaryDirectory() as scratch:
        check_triplets(command, triplets, Path(scratch))
        for database in databases:
            run = calibrate(command, database)
            errors = f"focal error {run.focal_error:.2f}%, principal-point error {run.point_error:.2f}%"
            used = all(view["R"] for view in run.result["views"])
            check(
                run.focal_error < 0.2 and run.point_error < 0.4 and used,
                f"{database.parent.name}: {errors}",
            )
        check_lenses(command, databases, Path(scratch))
        for images in sorted(folder.glob("*/jpeg")):
            check_photographs(command, images)
        for case in CASES:
            error = carry_on(command, case, Path(scratch))
            check(error < 1, f"{case.name}: pycolmap carries on, to {error:.2f} px")
        check_exports(command, databases[0], Path(scratch))
        check_exports(command, triplets[0], Path(scratch), "--distortion", "radial")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())

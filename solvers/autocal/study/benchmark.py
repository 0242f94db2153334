"""Times `autocal` beside pycolmap's mapper, on one thread each, and prints Markdown tables.

Usage: python benchmark.py AUTOCAL FOLDER [triplets] [databases] [photographs] [scaling] [solvers] [depth]

FOLDER has a subfolder for each scene, with `views_A_B_C.csv` and `database.db`. The time of
`autocal` is that of the whole process; the mapper's is that of one call, on verified matches.
"""

import os
import random
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from strecha import SIZE, TRUTH, Run, calibrate, medians, spoiled

PRIORS = ("ff000", "ffuv0", "fguv0")


def mapper(database: Path, views: list[str] | None = None) -> Run:
    """A PINHOLE camera with its principal point refined, from all images or the numbered ones."""
    import pycolmap

    pycolmap.logging.minloglevel = 3
    options = pycolmap.IncrementalPipelineOptions(
        num_threads=1,
        ba_refine_principal_point=True,
        extract_colors=False,
        random_seed=0,
        min_model_size=3,
    )
    options.image_names = [f"{int(view):04}.jpg" for view in views or []]
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copyfile(database, Path(scratch) / "database.db")
        start = time.perf_counter()
        models = pycolmap.incremental_mapping(copy, scratch, scratch, options)
        seconds = time.perf_counter() - start
    (camera,) = models[0].cameras.values()
    intrinsics = dict(zip(TRUTH, camera.params, strict=True))
    return Run({**intrinsics, "width": camera.width, "warnings": []}, seconds)


def row(label: str, runs: list[Run]) -> None:
    focal, point = medians(runs)
    worst = max(run.focal_error for run in runs), max(run.point_error for run in runs)
    times = [run.seconds for run in runs]
    warned = sum(bool(run.result["warnings"]) for run in runs)
    errors = f"{focal:.2f}, {worst[0]:.2f} | {point:.2f}, {worst[1]:.2f}"
    print(
        f"| {label} | {errors} | {warned} | {statistics.median(times):.3f}, {max(times):.3f} |",
        flush=True,
    )


def triplets(command: Path, files: list[Path], scratch: Path) -> None:
    row(
        "mapper",
        [
            mapper(file.with_name("database.db"), file.stem.split("_")[1:])
            for file in files
        ],
    )
    for prior in PRIORS:
        row(prior, [calibrate(command, file, "--prior", prior) for file in files])
        row(
            f"{prior}, 40% random",
            [
                calibrate(command, spoiled(file, scratch), "--prior", prior)
                for file in files
            ],
        )


def databases(command: Path, files: list[Path], _: Path) -> None:
    for database in sorted({file.with_name("database.db") for file in files}):
        row(f"{database.parent.name}, mapper", [mapper(database)])
        for prior in PRIORS[1:]:
            row(
                f"{database.parent.name}, {prior}",
                [calibrate(command, database, "--prior", prior)],
            )


def cpu_seconds() -> float:
    """Of this process and of the commands that it has run."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def photographs(command: Path, files: list[Path], scratch: Path) -> None:
    """From image files to a camera, in CPU time. The peer also extracts and matches."""
    import pycolmap

    pycolmap.logging.minloglevel = 3
    for folder in sorted(
        filter(Path.is_dir, {file.with_name("jpeg") for file in files})
    ):
        name, start = folder.parent.name, cpu_seconds()
        result = calibrate(command, folder).result
        row(f"{name}, autocal", [Run(result, cpu_seconds() - start)])
        database, start = scratch / f"{name}.db", cpu_seconds()
        pycolmap.extract_features(
            database,
            folder,
            camera_mode=pycolmap.CameraMode.SINGLE,
            reader_options=pycolmap.ImageReaderOptions(camera_model="PINHOLE"),
            extraction_options=pycolmap.FeatureExtractionOptions(num_threads=1),
        )
        matching = pycolmap.FeatureMatchingOptions(num_threads=1)
        pycolmap.match_exhaustive(database, matching_options=matching)
        row(f"{name}, pycolmap", [Run(mapper(database).result, cpu_seconds() - start)])


def solvers(command: Path, files: list[Path], scratch: Path) -> None:
    for solver in ("auto", "shared-focal", "five-point", "kruppa", "modulus"):
        for label, inputs in (
            ("", files),
            (", 40% random", [spoiled(file, scratch) for file in files]),
        ):
            row(
                solver + label,
                [calibrate(command, file, "--solver", solver) for file in inputs],
            )


def depth(command: Path, files: list[Path], _: Path) -> None:
    for prior in PRIORS:
        row(
            f"depth, {prior}",
            [
                calibrate(command, file, "--prior", prior, "--solver", "depth")
                for file in files
            ],
        )


def scaling(command: Path, files: list[Path], scratch: Path) -> None:
    """Repeats the first triplet's tracks with a little noise, since exact copies count once."""
    rng, rows = random.Random(0), files[0].read_text().splitlines()[1:]
    for copies in (1, 10, 100):
        with (scratch / "many.csv").open("w") as file:
            for line in rows * copies:
                print(
                    ",".join(
                        f"{float(cell) + rng.gauss(0, 0.1):.2f}"
                        for cell in line.split(",")
                    ),
                    file=file,
                )
        timed = [
            "time",
            "-f",
            "%M",
            str(command),
            file.name,
            "--size",
            f"{SIZE[0]}x{SIZE[1]}",
        ]
        start = time.perf_counter()
        kilobytes = int(
            subprocess.run(timed, capture_output=True, check=True).stderr.split()[-1]
        )
        seconds = time.perf_counter() - start
        print(
            f"| {copies * len(rows)} | {seconds:.3f} s | {kilobytes / 1024:.0f} MiB |"
        )


def main() -> None:
    os.environ.update(
        OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1"
    )
    command, files = Path(sys.argv[1]), sorted(Path(sys.argv[2]).glob("*/views_*.csv"))
    parts: list[Callable[[Path, list[Path], Path], None]] = [
        triplets,
        databases,
        photographs,
        scaling,
        solvers,
        depth,
    ]
    with tempfile.TemporaryDirectory() as scratch:
        for part in parts:
            if part.__name__ in sys.argv[3:] or len(sys.argv) == 3:
                print(f"\n{part.__name__}")
                part(command, files, Path(scratch))


if __name__ == "__main__":
    main()

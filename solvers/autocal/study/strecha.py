"""Runs `autocal` on the fountain-P11 and Herz-Jesus-P8 scenes, and scores it.

The scenes and their true calibration are from Strecha, von Hansen, Van Gool, Fua and Thoennessen,
"On Benchmarking Camera Calibration and Multi-View Stereo for High Resolution Imagery" (CVPR 2008).
"""

import json
import random
import shutil
import sqlite3
import statistics
import subprocess
import time
from array import array
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SIZE = (3072, 2048)
TRUTH = {"fx": 2759.48, "fy": 2764.16, "cx": 1520.69, "cy": 1006.81}


@dataclass
class Run:
    """What the command printed, and how long it took from start to exit."""

    result: dict[str, Any]
    seconds: float

    @property
    def truth(self) -> dict[str, float]:
        """The true calibration, for images of the result's size."""
        scale = self.result.get("width", SIZE[0]) / SIZE[0]
        return {key: scale * value for key, value in TRUTH.items()}

    def error(self, *keys: str) -> float:
        """The mean relative error of these intrinsics, in percent."""
        return statistics.mean(
            100 * abs(float(self.result[key]) / self.truth[key] - 1) for key in keys
        )

    @property
    def focal_error(self) -> float:
        return self.error("fx", "fy")

    @property
    def point_error(self) -> float:
        return self.error("cx", "cy")

    @property
    def deviations(self) -> list[float]:
        """The error of each unknown intrinsic, in its standard deviations."""
        sigma = self.result["sigma"]
        return [
            abs(self.result[key] - true) / sigma[key]
            for key, true in self.truth.items()
            if sigma[key]
        ]


def calibrate(command: Path, source: Path, *options: str) -> Run:
    size = ["--size", f"{SIZE[0]}x{SIZE[1]}"] if source.suffix == ".csv" else []
    start = time.perf_counter()
    done = subprocess.run(
        [command, source, "--json", *size, *options],
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != 0:
        raise RuntimeError(f"autocal {source} {' '.join(options)}: {done.stderr}")
    return Run(json.loads(done.stdout), time.perf_counter() - start)


def medians(runs: list[Run]) -> tuple[float, float]:
    """The median errors of the focal length and of the principal point."""
    return statistics.median(r.focal_error for r in runs), statistics.median(
        r.point_error for r in runs
    )


def distorted(source: Path, folder: Path, k1: float = 0, zoom: float = 0) -> Path:
    """A copy of a database as if through a radial lens, or with a zoom that grows by a share."""
    copy = shutil.copyfile(source, folder / "distorted.db")
    fx, fy, cx, cy = TRUTH.values()
    query = "SELECT image_id, cols, data FROM keypoints JOIN images USING (image_id) ORDER BY name"
    with closing(sqlite3.connect(copy)) as database, database:
        images = database.execute(query).fetchall()
        for position, (image, columns, data) in enumerate(images):
            values = array("f", data)
            for i in range(0, len(values), columns):
                x, y = values[i] - cx, values[i + 1] - cy
                stretch = 1 + k1 * ((x / fx) ** 2 + (y / fy) ** 2)
                stretch *= 1 - zoom * (1 - position / (len(images) - 1))
                values[i], values[i + 1] = cx + stretch * x, cy + stretch * y
            update = "UPDATE keypoints SET data = ? WHERE image_id = ?"
            database.execute(update, (values.tobytes(), image))
    return copy


def spoiled(source: Path, folder: Path) -> Path:
    """A copy of a triplet in which 40% of the tracks are replaced by random ones."""
    name = f"{source.parent.name}_{source.name}"
    rng = random.Random(name)
    header, *rows = source.read_text().splitlines()
    for i in rng.sample(range(len(rows)), round(0.4 * len(rows))):
        rows[i] = ",".join(f"{rng.uniform(0, side):.2f}" for side in SIZE * 3)
    (folder / name).write_text("\n".join([header, *rows]) + "\n")
    return folder / name

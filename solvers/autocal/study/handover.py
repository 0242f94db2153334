"""Has pycolmap carry on from `autocal --colmap`, on synthetic databases of each layout."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

VIEWS, POINTS = 6, 200
SIZE, FOCAL = (2000, 1500), 1600.0


@dataclass
class Case:
    """A layout of a database."""

    name: str
    model: str = "SIMPLE_RADIAL"
    k1: float = -0.08
    camera_each: bool = False
    rig: bool = False
    """Each frame has a second camera, at the same place and with the same keypoints."""


CASES = [
    Case("SIMPLE_RADIAL"),
    Case("PINHOLE", "PINHOLE", k1=0),
    *(Case(model, model) for model in ("OPENCV", "OPENCV_FISHEYE", "SIMPLE_DIVISION")),
    Case("a camera for each image", camera_each=True),
    Case("a rig", rig=True),
]


def keypoints(k1: float) -> list[Any]:
    """Each view's pixels of the same points, after a few that match nothing."""
    import numpy as np
    import pycolmap

    random, views = np.random.default_rng(0), []
    points = random.uniform(-1.6, 1.6, (POINTS, 3))
    for _ in range(VIEWS):
        turn = pycolmap.Rotation3d(random.normal(0, 0.25, 3)).matrix()
        local = points @ turn.T + random.normal([0, 0, 6], 0.3)
        ideal = local[:, :2] / local[:, 2:]
        bent = ideal * (1 + k1 * (ideal**2).sum(axis=1, keepdims=True))
        pixels = random.normal(FOCAL * bent + np.divide(SIZE, 2), 0.3)
        views.append(np.vstack([random.uniform(0, SIZE, (5, 2)), pixels]).astype("f4"))
    return views


def write_database(path: Path, case: Case) -> None:
    """Names have spaces, and the numbers of cameras, rigs, frames and images all differ."""
    import numpy as np
    import pycolmap

    def sensor(camera: int) -> Any:
        return pycolmap.sensor_t(pycolmap.SensorType.CAMERA, camera)

    database = pycolmap.Database.open(path)
    images: list[int] = []
    for view, pixels in enumerate(keypoints(case.k1)):
        first = 11 + view * case.camera_each
        cameras = range(first, first + 1 + case.rig)
        if view == 0 or case.camera_each:
            rig = pycolmap.Rig()
            rig.add_ref_sensor(sensor(first))
            for number in cameras:
                camera = pycolmap.Camera.create_from_model_name(
                    number, case.model, FOCAL, *SIZE
                )
                if number != first:
                    camera.params = [*camera.params[:-1], case.k1]
                    rig.add_sensor(sensor(number), pycolmap.Rigid3d())
                database.write_camera(camera, use_camera_id=True)
            rig_id = database.write_rig(rig)
        frame = pycolmap.Frame()
        frame.rig_id = rig_id
        for number in cameras:
            image = 100 + len(images)
            entry = pycolmap.Image(
                name=f"my photo {image}.jpg", camera_id=number, image_id=image
            )
            database.write_image(entry, use_image_id=True)
            database.write_keypoints(image, pixels)
            frame.add_data_id(pycolmap.data_t(sensor(number), image))
            images.append(image)
        database.write_frame(frame)
    matches = np.repeat(np.arange(5, 5 + POINTS, dtype="u4"), 2).reshape(-1, 2)
    verified = pycolmap.TwoViewGeometryConfiguration.UNCALIBRATED
    geometry = pycolmap.TwoViewGeometry(inlier_matches=matches, config=verified)
    for position, image in enumerate(images):
        for earlier in images[:position]:
            database.write_two_view_geometry(earlier, image, geometry)
    database.close()


def carry_on(command: Path, case: Case, scratch: Path) -> float:
    """The larger mean reprojection error after triangulating, and after registering a dropped frame.

    It is infinite if either loses points or images.
    """
    import pycolmap

    pycolmap.logging.minloglevel = 3
    folder = Path(tempfile.mkdtemp(dir=scratch))
    database, exported, partial = (
        folder / "d.db",
        folder / "exported",
        folder / "partial",
    )
    write_database(database, case)
    subprocess.run(
        [command, database, "--colmap", exported], capture_output=True, check=True
    )
    options = pycolmap.IncrementalPipelineOptions(num_threads=1, extract_colors=False)
    model = pycolmap.Reconstruction(exported)
    triangulated = pycolmap.triangulate_points(
        model, database, folder, folder, options=options
    )

    model = pycolmap.Reconstruction(exported)
    model.deregister_frame(VIEWS)
    partial.mkdir()
    model.write(partial)
    found = pycolmap.incremental_mapping(
        database, folder, folder, options, input_path=partial
    )
    models = [triangulated, found[0]]
    if any(
        m.num_reg_frames() < VIEWS or m.num_points3D() < 0.95 * POINTS for m in models
    ):
        return float("inf")
    for model in models:
        model.update_point_3d_errors()
    return float(max(model.compute_mean_reprojection_error() for model in models))

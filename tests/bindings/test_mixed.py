"""The catalogue's estimator files through `minsolve.vision`: lenses, lines, rigs and depths."""

import pickle

import numpy as np
import pytest
from minsolve import catalog, vision

from test_estimate import CENTRE, COUNT, FOCAL, WRONG, K, Scene, check, dehom, pixels, rotation

SIZE = [500.0, 510.0, 640.0, 480.0]
LENSES = {
    "SIMPLE_PINHOLE": [500, 640, 480],
    "PINHOLE": SIZE,
    "SIMPLE_RADIAL": [500, 640, 480, 0.1],
    "RADIAL": [500, 640, 480, 0.1, 0.02],
    "OPENCV": [*SIZE, 0.1, 0.02, 0.01, -0.02],
    "FULL_OPENCV": [*SIZE, 0.1, 0.02, 0.01, -0.02, 0.01, 0.03, 0.01, 0.002],
    "SIMPLE_FISHEYE": [500, 640, 480],
    "FISHEYE": SIZE,
    "SIMPLE_RADIAL_FISHEYE": [500, 640, 480, 0.1],
    "RADIAL_FISHEYE": [500, 640, 480, 0.1, 0.02],
    "OPENCV_FISHEYE": [*SIZE, 0.1, 0.02, -0.01, 0.003],
    "THIN_PRISM_FISHEYE": [*SIZE, 0.1, 0.02, 0.01, -0.02, 0.01, 0.003, 0.004, -0.006],
    "RAD_TAN_THIN_PRISM_FISHEYE": [*SIZE, *(0.05 * np.cos(np.arange(12)))],
    "FOV": [*SIZE, 0.9],
    "SIMPLE_DIVISION": [500, 640, 480, -0.2],
    "DIVISION": [*SIZE, -0.2],
    "EUCM": [*SIZE, 0.6, 1.1],
    "EQUIRECTANGULAR": [2000, 1000],
}


def assert_rays_undo(project, camera):
    """`project` takes points to pixels. One pixel along the derivatives is one in the image."""
    X = np.random.default_rng(0).uniform([-2, -2, 4], [2, 2, 8], (50, 3))
    x = project(X)
    rays, slopes = vision.rays_and_derivatives(x, camera)
    assert np.allclose(dehom(rays), dehom(X), 0, 1e-9)
    for axis in range(2):
        assert np.allclose(project(rays + slopes[:, axis]) - x, np.eye(2)[axis], 0, 0.01)


@pytest.mark.parametrize("model", LENSES)
def test_each_camera_model_is_that_of_colmap(model):
    pycolmap = pytest.importorskip("pycolmap")
    camera = pycolmap.Camera(model=model, width=2000, height=1000, params=LENSES[model])
    assert_rays_undo(camera.img_from_cam, camera)


@pytest.mark.parametrize("count", [4, 5, 8, 12, 14])
def test_distortion_coefficients_are_those_of_opencv(count):
    cv2, terms = pytest.importorskip("cv2"), 0.03 * np.cos(np.arange(count))
    zero = np.zeros(3)
    assert_rays_undo(lambda X: cv2.projectPoints(X, zero, zero, K, terms)[0][:, 0], (K, terms))


def fisheye(X):
    across = np.hypot(X[:, 0], X[:, 1])[:, None]
    return 300 * np.arctan2(across, X[:, 2:]) * X[:, :2] / across + CENTRE


def panorama(X):
    angles = np.c_[np.arctan2(X[:, 0], X[:, 2]), np.arctan2(X[:, 1], np.hypot(X[:, 0], X[:, 2]))]
    return angles * 1000 / np.pi + [1000, 500]


@pytest.mark.parametrize(
    ("project", "model", "params", "least"),
    [
        (fisheye, "SIMPLE_FISHEYE", [300, *CENTRE], -0.2),
        (panorama, "EQUIRECTANGULAR", [2000, 1000], -1),
    ],
)
def test_wide_lenses_keep_their_inliers(project, model, params, least):
    s, camera = Scene(), {"model": model, "params": params}
    X = s.rng.normal(size=(3000, 3))
    X /= np.linalg.norm(X, axis=1, keepdims=True)
    X = X[X[:, 2] > least][:1000] * s.rng.uniform(4, 8, (1000, 1))
    x1, x2 = (project(P) + s.rng.normal(0, 0.5, (1000, 2)) for P in (X, X @ s.R.T + s.t))
    relative = vision.relative_pose(x1, s.wrong(x2), camera, threshold=1.5)
    absolute = vision.absolute_pose(s.wrong(x2), X, camera, threshold=2)
    for found, rms in [(relative, 0.5), (absolute, 0.71)]:
        check(found, R=s.R, t=s.t)
        assert found.inliers[WRONG:].mean() > 0.99 and abs(found.rms / rms - 1) < 0.1


@pytest.mark.parametrize(("points", "lines"), [(COUNT, COUNT), (0, COUNT), (COUNT, 0)])
def test_points_and_lines(points, lines):
    s, origin = Scene(), np.array([4e5, 5e6, 0])
    ends = np.stack([s.X, s.rng.permutation(s.X) + 0.1], 1)
    # The segments show another part of their lines.
    shown = [ends[:, 0] + share * (ends[:, 1] - ends[:, 0]) for share in (0.2, 0.9)]
    segments = s.wrong(np.stack([pixels(s.seen(P @ s.R.T + s.t)) for P in shown], 1))
    given = pixels(s.x2)[:points], s.X[:points] + origin, segments[:lines], ends[:lines] + origin
    found = vision.absolute_pose_with_lines(*given, K, threshold={"points": 2, "lines": 1.5})
    assert found.determined and np.allclose(found.solution["R"], s.R, 0, 1e-3)
    assert np.allclose(found.solution["t"] + found.solution["R"] @ origin, s.t, 0, 0.01)
    for inliers, count in [(found.inliers["points"], points), (found.inliers["lines"], lines)]:
        assert len(inliers) == count and inliers[:WRONG].sum() < 5
        assert inliers[WRONG:].sum() >= 0.98 * (count - WRONG)


def rig_of(s, cameras):
    mounts = [
        np.c_[rotation(s.rng.normal(0, 0.05, 3)), s.rng.normal(0, 0.5, 3)] for _ in range(cameras)
    ]

    def seen(X):
        index = s.rng.integers(cameras, size=len(X))
        own = np.array(mounts)[index]
        return pixels(s.seen((own[..., :3] @ X[..., None])[..., 0] + own[..., 3])), index

    return [(K, mount) for mount in mounts], seen


@pytest.mark.parametrize("cameras", [2, 4, 40])
def test_rigs(cameras):
    s = Scene()
    rig, seen = rig_of(s, cameras)
    (x1, first), (x2, second) = seen(s.X), seen(s.X @ s.R.T + s.t)
    check(vision.rig_absolute_pose(s.wrong(x2), s.X, second, rig, threshold=2), R=s.R, t=s.t)
    check(vision.rig_relative_pose(x1, s.wrong(x2), first, second, rig), 0.02, R=s.R, t=s.t)


def test_one_pair_of_cameras_leaves_the_scale_of_a_rig_free():
    s = Scene()
    rig, index = [(K, np.eye(3, 4))], np.zeros(COUNT, int)
    found = vision.rig_relative_pose(
        pixels(s.x1), pixels(s.x2), index, index, rig, max_iterations=200
    )
    assert not found.determined


@pytest.mark.parametrize("points", [COUNT, WRONG + 1, 0])
def test_points_of_a_map_with_matches_to_its_images(points):
    s = Scene()
    images, seen = rig_of(s, 3)
    x_map, index = seen(s.X)
    x = pixels(s.x2)
    found = vision.hybrid_pose(x[:points], s.X[:points], x_map, x, index, K, images)
    assert found.determined and np.allclose(found.solution["t"], s.t, 0, 0.02)
    assert found.inliers["matches"][WRONG:].mean() > 0.98 and found.inliers["points"][WRONG:].all()


def test_a_radial_camera_needs_no_lens():
    s = Scene()
    bent = s.x2 / (1 + 0.3 * (s.x2**2).sum(axis=1, keepdims=True))
    check(vision.absolute_pose_1d_radial(pixels(bent), s.X, CENTRE, threshold=1), R=s.R, t=s.t[:2])


@pytest.mark.parametrize("known", ["both", "shared", "neither"])
def test_monocular_depths(known):
    s, zoom = Scene(), 1.3 if known == "neither" else 1
    noise = s.rng.normal(1, 0.005, (2, COUNT))
    depths = noise[0] * s.X[:, 2] - 0.7, noise[1] * (s.X @ s.R[2] + s.t[2]) / 1.5 + 0.4
    given = pixels(s.x1), pixels(zoom * s.x2), *depths
    truth = {"R": s.R, "t": s.t, "scale": 1.5}
    if known == "both":
        found = vision.relative_pose_with_depths(*given, K)
    else:
        found = vision.relative_pose_and_focal_with_depths(*given, CENTRE, shared=zoom == 1)
        truth |= {"f": FOCAL} if zoom == 1 else {"f1": FOCAL, "f2": zoom * FOCAL}
    assert found.determined
    for inliers in found.inliers.values():
        assert inliers[WRONG:].mean() > 0.95 and inliers[:WRONG].mean() < 0.1
    for name, value in truth.items():
        assert np.allclose(found.solution[name], value, 0.05, 0.03), name


def test_bad_input_is_named():
    s, estimator = Scene(), pickle.loads(pickle.dumps(catalog.pose_from_points_and_lines))
    x, dx = vision.rays_and_derivatives(pixels(s.x2), K)
    with pytest.raises(TypeError, match="all or none of each kind's data"):
        estimator.estimate(x=x, X=s.X, threshold=1)
    with pytest.raises(ValueError, match="threshold names `point`; the kinds are points, lines"):
        estimator.estimate(x, dx, s.X, threshold={"point": 1})
    with pytest.raises(ValueError, match="`points` has no threshold"):
        estimator.estimate(x, dx, s.X, threshold={"lines": 1})
    with pytest.raises(ValueError, match="whole numbers from 0 to 0"):
        vision.rig_absolute_pose(s.x2, s.X, np.ones(COUNT, int), [(K, np.eye(3, 4))])
    with pytest.raises(ValueError, match="OpenCV has 4, 5, 8, 12 or 14"):
        vision.rays(s.x2, (K, [0.1]))

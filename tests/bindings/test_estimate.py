"""The catalogue's estimators from Python, on planted scenes with noise and outliers."""

import _thread
import re
import threading
import types

import minsolve
import numpy as np
import pytest
from minsolve import catalog, vision

COUNT, WRONG = 300, 90
FOCAL, CENTRE = 1000.0, np.array([640.0, 480.0])
K = np.array([[FOCAL, 0, CENTRE[0]], [0, FOCAL, CENTRE[1]], [0, 0, 1]])
PIXEL_NOISE = 0.3
NOISE = PIXEL_NOISE / FOCAL


def skew(v):
    return np.cross(v, -np.eye(3))


def rotation(v):
    return np.linalg.solve(np.eye(3) - skew(v), np.eye(3) + skew(v))


def dehom(points):
    return points[:, :2] / points[:, 2:]


def hom(points):
    return np.c_[points, np.ones(len(points))]


def canonical(matrix):
    return matrix / np.linalg.norm(matrix) * np.sign(matrix.flat[abs(matrix).argmax()])


class Scene:
    """Points before two cameras. `wrong` spoils the first `WRONG` measurements."""

    def __init__(self, seed=0, axis=(0.05, -0.1, 0.15)):
        self.rng = np.random.default_rng(seed)
        self.X = self.rng.uniform([-2, -2, 4], [2, 2, 8], (COUNT, 3))
        self.R, self.t = rotation(axis), np.array([0.48, 0.8, 0.36])
        self.x1, self.x2 = self.seen(self.X), self.wrong(self.seen(self.X @ self.R.T + self.t))

    def seen(self, points):
        return dehom(points) + self.rng.normal(0, NOISE, (len(points), 2))

    def wrong(self, rows):
        return np.concatenate([np.roll(rows[:WRONG], 1, axis=0), rows[WRONG:]])


def check(estimate, tolerance=0.01, **truth):
    assert estimate.supported and estimate.determined
    assert estimate.inliers[WRONG:].mean() > 0.95 and estimate.inliers[:WRONG].mean() < 0.1
    for name, value in truth.items():
        assert np.allclose(estimate.solution[name], value, tolerance, tolerance), name


def pixels(points):
    return FOCAL * points + CENTRE


def distorted(points, k):
    return 2 * points / (1 + np.sqrt(1 - 4 * k * (points**2).sum(axis=1, keepdims=True)))


def test_relative_poses():
    s = Scene()
    check(vision.relative_pose(pixels(s.x1), pixels(s.x2), K), R=s.R, t=s.t, E=skew(s.t) @ s.R)
    check(vision.relative_pose_and_focal(pixels(s.x1), pixels(s.x2), CENTRE), 0.03, f=FOCAL, R=s.R)
    s = Scene(axis=(0, 0.1, 0))
    upright = catalog.relpose_upright_3pt.estimate(hom(s.x1), hom(s.x2), threshold=3 * NOISE)
    check(upright, R=s.R, t=s.t)
    assert np.allclose(upright.solution["R"][1], [0, 1, 0], 0, 1e-9)


def test_absolute_poses_also_in_map_coordinates():
    s, origin = Scene(), np.array([4e5, 5e6, 100])
    near = vision.absolute_pose(pixels(s.x2), s.X, K, threshold=2)
    check(near, R=s.R, t=s.t)
    assert abs(near.rms / (np.sqrt(2) * PIXEL_NOISE) - 1) < 0.15
    far = vision.absolute_pose(pixels(s.x2), s.X + origin, K, threshold=2)
    assert np.allclose(far.solution["R"] @ origin + far.solution["t"], s.t, 0, 0.01)
    direct = catalog.abspose_p3p.estimate(hom(s.x2), s.X, threshold=2 / FOCAL)
    assert np.allclose(near.covariance, direct.covariance, 0.01, 1e-11)
    check(vision.absolute_pose_and_focal(pixels(s.x2), s.X, CENTRE), 0.03, f=FOCAL, t=s.t)
    bent = pixels(distorted(s.x2, -0.2))
    radial = vision.absolute_pose_and_focal(bent, s.X, CENTRE, distortion=True)
    check(radial, 0.03, f=FOCAL, t=s.t)
    assert abs(radial.solution["k"] * FOCAL**2 + 0.2) < 0.01


def test_generalised_poses():
    s = Scene()
    p1, p2 = s.rng.normal(0, 0.5, (2, COUNT, 3))
    x1, x2 = hom(s.seen(s.X - p1)), s.wrong(hom(s.seen(s.X @ s.R.T + s.t - p2)))
    check(catalog.abspose_generalized_p3p.estimate(p2, x2, s.X, threshold=4 * NOISE), R=s.R, t=s.t)
    relative = catalog.relpose_generalized_6pt.estimate(p1, x1, p2, x2, threshold=3 * NOISE)
    check(relative, R=s.R, t=s.t)


def test_fundamental_matrices():
    s = Scene()
    F = canonical(skew(s.t) @ s.R)
    estimate = vision.fundamental(pixels(s.x1), pixels(s.x2))
    check(estimate)
    assert np.allclose(canonical(K.T @ estimate.solution["F"] @ K), F, 0, 0.02)
    for solver, first, second, truth in [
        (catalog.fundamental_one_radial_8pt, 0, -0.3, {"k": -0.3}),
        (catalog.fundamental_shared_radial_8pt, -0.3, -0.3, {"k": -0.3}),
        (catalog.fundamental_two_radial_9pt, -0.1, -0.3, {"k1": -0.1, "k2": -0.3}),
    ]:
        x1, x2 = distorted(s.x1, first), distorted(s.x2, second)
        check(solver.estimate(x1, x2, threshold=3 * NOISE), 0.03, F=F, **truth)


def test_a_fundamental_matrix_is_in_pixels_whatever_unit_it_was_found_in():
    s = Scene()
    x1, x2 = pixels(s.x1), pixels(s.x2)
    direct = catalog.fundamental_7pt.estimate(hom(x1), hom(x2), threshold=1.0)
    scaled = vision.fundamental(x1, x2, initial=direct.solution, max_iterations=1)
    deviations = np.sqrt(direct.covariance.diagonal())
    assert (abs(scaled.solution["F"] - direct.solution["F"]).ravel() < deviations).all()
    gaps = (scaled.covariance - direct.covariance) / np.outer(deviations, deviations)
    assert abs(gaps).max() < 0.2 and scaled.rms == pytest.approx(direct.rms, rel=0.05)


def test_a_homography_from_opencvs_layout():
    s = Scene()
    H = s.R + np.outer(s.t, [0.02, 0, 0.2])
    x2 = s.wrong(s.seen(hom(s.x1) @ H.T))
    estimate = vision.homography(pixels(s.x1)[:, None], np.float32(pixels(x2))[:, None])
    check(estimate)
    assert np.allclose(
        canonical(np.linalg.solve(K, estimate.solution["H"] @ K)), canonical(H), 0, 1e-3
    )


@pytest.mark.parametrize("name", ["relpose_3view_4pt", "relpose_3view_4pt_slack"])
def test_three_views_through_the_fast_mode(name):
    s = Scene()
    R, t = rotation([-0.1, 0.05, 0]), np.array([-0.8, 0, 0.6])
    x = [s.x1, s.x2, s.seen(s.X @ R.T + t)]
    estimate = minsolve.SOLVERS[name].estimate(x, threshold=6 * NOISE)
    check(estimate, R=[s.R, R], t=np.array([s.t, t]) / np.sqrt(2))


def test_a_position_from_times_of_arrival():
    s, position = Scene(), np.array([0.5, -1, 5])
    ranges = np.linalg.norm(s.X - position, axis=1) + 7 + s.rng.normal(0, 0.005, COUNT)
    estimate = catalog.tdoa_4rx.estimate(s.X, s.wrong(ranges), threshold=0.015)
    check(estimate, position=position, offset=7)


def test_refining_starts_from_a_solution_or_from_named_values():
    s, solver = Scene(), catalog.relpose_5pt
    x1, x2 = hom(s.x1), hom(s.x2)
    found = solver.estimate(x1, x2, threshold=3 * NOISE, seed=1)
    for initial in [found.solution, {"R": s.R.round(3), "t": 5 * s.t}]:
        refined = solver.refine(x1, x2, initial=initial, threshold=3 * NOISE)
        check(refined, 1e-3, R=found.solution["R"], t=found.solution["t"])
        assert refined.iterations == 0


@pytest.mark.parametrize(
    "rows, keywords, message",
    [
        ((9, 8), {}, "differ: x1 has 9, x2 has 8"),
        ((4, 4), {}, "too few measurements: got 4, and need at least 5"),
        ((0, 0), {}, "too few measurements"),
        ((9, 9), {"threshold": 0}, "the threshold must be positive"),
        ((9, 9), {"confidence": 99}, "the confidence must be"),
        ((9, 9), {"max_iterations": -1}, "at least 1"),
        ((9, 9), {"loss": "tukey"}, "`adaptive`, `squared`, `huber` or `cauchy`"),
        ((9, 9), {"weights": [1, 2]}, "the weights must have shape (9,)"),
        ((9, 9), {"weights": [np.nan] * 9}, "weight 0 must be finite"),
        ((9, 9), {"sampling": "prosac"}, "`guided`, `uniform` or `ordered`"),
        ((9, 9), {"initial": {"R": np.eye(3)}}, "the initial t is missing"),
        ((9, 9), {"initial": {"R": -np.eye(3), "t": [1, 0, 0]}}, "the initial model is not"),
    ],
)
def test_bad_input_is_named(rows, keywords, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        catalog.relpose_5pt.estimate(
            *(np.ones((n, 3)) for n in rows), **{"threshold": 1} | keywords
        )


def test_another_thread_can_interrupt_an_endless_search():
    x1, x2 = np.random.default_rng(0).normal(size=(2, 100, 3))
    threading.Timer(0.05, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        catalog.relpose_5pt.estimate(x1, x2, threshold=1e-3, confidence=1, max_iterations=10**8)


def test_a_colmap_camera_is_undone():
    points = Scene().x1
    (x, y), r2 = points.T, (points**2).sum(axis=1, keepdims=True)
    tangential = 0.01 * np.c_[2 * x * y, r2[:, 0] + 2 * y * y]
    tangential -= 0.02 * np.c_[r2[:, 0] + 2 * x * x, 2 * x * y]
    bent = points * (1 - 0.2 * r2 + 0.05 * r2**2) + tangential
    camera = {"model": "OPENCV", "params": [FOCAL, FOCAL, *CENTRE, -0.2, 0.05, 0.01, -0.02]}
    assert np.allclose(vision.rays(pixels(bent), camera), hom(points), 0, 1e-10)
    angle = np.arctan(np.sqrt(r2))
    bent = points / np.sqrt(r2) * angle * (1 + 0.1 * angle**2)
    fisheye = types.SimpleNamespace(model="SIMPLE_RADIAL_FISHEYE", params=[FOCAL, *CENTRE, 0.1])
    assert np.allclose(vision.rays(pixels(bent), fisheye), hom(points), 0, 1e-10)
    folded = {"model": "SIMPLE_RADIAL", "params": [1, 0, 0, -1]}
    assert np.isnan(vision.rays([[1, 0]], folded)[0, 0])
    with pytest.raises(ValueError, match="unknown camera model TELESCOPE"):
        vision.rays(points, {"model": "TELESCOPE", "params": []})

"""What real matchers give, and whether an estimate can be trusted."""

import numpy as np
import pytest
from minsolve import catalog, vision

from test_estimate import CENTRE, COUNT, WRONG, K, Scene, dehom, hom, pixels, rotation

H = np.array([[1.1, -0.1, 20], [0.08, 0.9, 35], [5e-5, -1e-4, 1]])


def mapped(rng, count):
    x1 = rng.uniform(0, 1000, (count, 2))
    return x1, dehom(hom(x1) @ H.T) + rng.normal(0, 0.5, x1.shape)


def test_copies_change_nothing_but_are_inliers_too():
    s = Scene()
    x1, x2 = pixels(s.x1), pixels(s.x2)
    rows = np.r_[:COUNT, 0:20, 280:300, 280:300]
    once, copied = vision.relative_pose(x1, x2, K), vision.relative_pose(x1[rows], x2[rows], K)
    assert copied.solution == once.solution and (copied.covariance == once.covariance).all()
    assert (copied.inliers == once.inliers[rows]).all()


@pytest.mark.parametrize("fault", ["one keypoint", "zeros", "shared with the right ones"])
def test_matches_that_share_a_point_are_one_piece_of_evidence(fault):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        x1, x2 = mapped(rng, 120)
        x2[20:] = rng.uniform(0, 1000, (100, 2))
        if fault == "zeros":
            x1[50:] = x2[50:] = 0
        else:
            x2[50:] = x2[50] if fault == "one keypoint" else x2[np.arange(70) % 7]
        found = vision.homography(x1, x2, seed=seed)
        assert found.determined and found.inliers[:20].all() and found.iterations < 20_000


def test_repeated_noise_is_not_supported():
    for seed in range(10):
        rows = np.random.default_rng(seed).uniform(0, 1000, (50, 4))[np.r_[:50, :20, :20, :20]]
        found = vision.homography(rows[:, :2], rows[:, 2:], max_iterations=5000)
        assert not found.supported and "chance" in found.reason


def test_a_dense_patch_does_not_end_the_search():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        x1, x2 = mapped(rng, 400)
        x2[90:] = rng.uniform(0, 1000, (310, 2))
        x1[90:150] = rng.uniform(200, 800, 2) + rng.normal(0, 30, (60, 2))
        x2[90:150] = x1[90:150] + np.array([100, -60]) + rng.normal(0, 0.5, (60, 2))
        assert vision.homography(x1, x2, seed=seed).inliers[:90].mean() > 0.9


@pytest.mark.parametrize("offset", [0, 5e6])
def test_points_on_a_line_leave_the_model_free(offset):
    rng = np.random.default_rng(0)
    x1 = np.outer(rng.uniform(0, 1, 80), [700, 600]) + 100
    x2 = dehom(hom(x1) @ H.T) + rng.normal(0, 0.5, x1.shape)
    found = vision.homography(x1 + rng.normal(0, 0.3, x1.shape) + offset, x2 + offset)
    assert found.supported and not found.determined and "free" in found.reason
    x1, x2 = mapped(rng, 80)
    found = vision.homography(x1 + offset, x2 + offset)
    assert found.determined and found.reason is None and found.inliers.all()


@pytest.mark.parametrize("bumps", [0, 0.01])
def test_the_mirror_image_about_flat_receivers_is_a_second_model(bumps):
    rng = np.random.default_rng(0)
    receivers = np.c_[rng.uniform(0, 10, (14, 2)), rng.normal(3, bumps, 14)]
    ranges = np.linalg.norm(receivers - [4, 6, 1], axis=1) + rng.normal(2, 0.02, 14)
    found = catalog.tdoa_4rx.estimate(receivers, ranges, threshold=0.08)
    assert found.supported and not found.determined and "second" in found.reason


def test_points_on_the_horizon_do_not_bend_the_pose():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        X = rng.uniform([-6, -4, 8], [6, 4, 30], (300, 3))
        X[50:] *= 1000
        x1, x2 = (pixels(dehom(P)) + rng.normal(0, 0.4, (300, 2)) for P in (X, X - [0, 0, 0.5]))
        assert vision.relative_pose(x1, x2, K, threshold=1.5).solution["t"][2] < -0.998


def chi_square(found, R, t):
    turn = found.solution["R"] @ R.T
    error = np.r_[(turn - turn.T)[[2, 0, 1], [1, 2, 0]] / 2, found.solution["t"] - t]
    return error @ np.linalg.pinv(found.covariance, 1e-10, hermitian=True) @ error


def test_the_covariance_is_calibrated_with_half_the_matches_wrong():
    squares = []
    for seed in range(200):
        s = Scene(seed)
        x1, x2 = (pixels(s.seen(P)) for P in (s.X, s.X @ s.R.T + s.t))
        x2[::2] = s.rng.uniform(0, 2 * CENTRE, (COUNT // 2, 2))
        squares.append(chi_square(vision.relative_pose(x1, x2, K), s.R, s.t))
    # With five freedoms the median is 4.35, and one in a thousand is over 20.5.
    assert 3.3 < np.median(squares) < 6 and (np.array(squares) > 20.5).sum() <= 5


def test_a_solver_gives_the_same_pose_and_covariance_in_map_coordinates():
    s, origin = Scene(), np.array([4e5, 5e6, 300])
    near, far = (
        catalog.abspose_p3p.estimate(hom(s.x2), s.X + shift, threshold=0.002)
        for shift in (0, origin)
    )
    assert far.determined and (far.inliers == near.inliers).all()
    assert np.allclose(far.solution["R"], near.solution["R"], 0, 1e-5)
    assert np.allclose(far.covariance[:3, :3], near.covariance[:3, :3], 0.01, 1e-12)
    lever = np.cross(np.eye(3), near.solution["R"] @ origin)
    expected = lever @ near.covariance[:3, :3] @ lever.T
    assert np.allclose(far.covariance[3:, 3:], expected, 0.01, 0.01 * abs(expected).max())


def test_weights_give_the_accuracy_of_the_better_measurements():
    errors = np.zeros(2)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X, R = rng.uniform([-2, -2, 4], [2, 2, 8], (100, 3)), rotation([0.1, 0, 0.05])
        noise = np.where(np.arange(100) < 20, 0.05, 1.0)
        x = pixels(dehom(X @ R.T)) + noise[:, None] * rng.normal(size=(100, 2))
        for side, weights in enumerate([None, noise**-2]):
            found = vision.absolute_pose(x, X, K, weights=weights, loss="squared")
            errors[side] += np.linalg.norm(found.solution["t"])
    assert errors[1] < 0.3 * errors[0]


def test_each_loss_reaches_its_own_least_cost():
    s = Scene()
    x = pixels(s.x2) + s.rng.laplace(0, 0.6, (COUNT, 2))
    costs = {
        "squared": lambda r: r**2,
        "huber": lambda r: np.where(r < 3, r**2, 6 * r - 9),
        "cauchy": lambda r: np.log1p((r / 3) ** 2),
    }
    norms = {}
    for loss in costs:
        pose = vision.absolute_pose(x, s.X, K, threshold=6, loss=loss).solution
        misses = pixels(dehom(s.X @ pose["R"].T + pose["t"])) - x
        norms[loss] = np.minimum(np.linalg.norm(misses[WRONG:], axis=1), 6)
    for loss, cost in costs.items():
        assert min(norms, key=lambda other: cost(norms[other]).sum()) == loss


def test_min_iterations_are_drawn_up_to_the_cap():
    x1, x2 = mapped(np.random.default_rng(0), 50)
    assert 1000 <= vision.homography(x1, x2, min_iterations=1000).iterations < 1100
    assert vision.homography(x1, x2, min_iterations=1000, max_iterations=70).iterations == 70

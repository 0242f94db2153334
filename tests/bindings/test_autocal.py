"""The installed Python package's autocalibration."""

import _thread
import json
import pickle
import struct
import threading
import zlib

import minsolve
import numpy as np
import pytest

K = np.array([[1500, 0, 830], [0, 1500, 580], [0, 0, 1]])
SIZE = (1600, 1200)


def rotation(turn):
    """By Cayley's formula."""
    skew = np.cross(np.eye(3), np.zeros(3) + turn)
    return np.linalg.solve(np.eye(3) - skew, np.eye(3) + skew)


@pytest.fixture(scope="module")
def tracks():
    """300 points in 3 views. The first 30 tracks are wrong, and view 3 misses the last 10."""
    random = np.random.default_rng(1)
    points = random.uniform([-2, -1.5, 5], [2, 1.5, 9], (300, 3))
    views = []
    for turn, centre in [(0, 0), ([0.02, 0.12, 0.05], [1.5, 0, 0]), ([0.1, 0, -0.1], [0, -1, 1])]:
        image = (points - centre) @ rotation(turn).T @ K.T
        views.append(image[:, :2] / image[:, 2:])
    tracks = np.stack(views, axis=1) + random.normal(0, 0.2, (300, 3, 2))
    tracks[:30] = random.uniform(0, SIZE, (30, 3, 2))
    tracks[-10:, 2] = np.nan
    return tracks


def test_an_array_and_its_file_give_the_planted_camera(tracks, tmp_path):
    result = minsolve.autocal(tracks, SIZE, prior="ffuv0")
    assert np.allclose(result.K, K, atol=10) and not result.warnings
    assert 0 < result.sigma["fx"] < 10 and result.views[1].R.shape == (3, 3)
    assert not result.inliers[:30].any() and result.inliers[30:].mean() > 0.95

    rows = [",".join(map(str, row)).replace("nan", "") for row in tracks.reshape(-1, 6)]
    (tmp_path / "tracks.csv").write_text("\n".join(rows))
    again = minsolve.autocal(tmp_path / "tracks.csv", SIZE, prior="ffuv0")
    assert np.allclose(again.K, result.K)
    assert json.loads(again.to_json())["fx"] == again.K[0, 0]
    again.write_colmap(tmp_path / "model")
    assert (tmp_path / "model" / "cameras.txt").is_file()


def test_a_pickled_result_writes_the_same_model(tracks, tmp_path):
    result = minsolve.autocal(tracks, SIZE, distortion="radial")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to_json(), copy.distortion) == (result.to_json(), result.distortion)
    result.write_colmap(tmp_path / "a")
    copy.write_colmap(tmp_path / "b")
    assert len({(tmp_path / name / "images.bin").read_bytes() for name in "ab"}) == 1


def test_distortion_is_a_pair_that_stores_what_opencv_reads(tracks):
    result = minsolve.autocal(tracks, SIZE, distortion="radial")
    k1, k2 = result.distortion
    assert result.distortion == (k1, k2) and np.shape(result.distortion) == (2,)
    assert list(tuple.__iter__(result.distortion)) == [k1, k2, 0, 0]
    assert list(result.dist_coeffs) == [k1, k2, 0, 0, 0]


def test_opencv_takes_the_result_as_it_is(tracks):
    cv2 = pytest.importorskip("cv2")
    result = minsolve.autocal(tracks, SIZE, distortion="radial")
    k1, k2 = result.distortion
    expected = result.K @ [0.5 * (1 + k1 / 4 + k2 / 16), 0, 1]
    point, zero = np.array([[0.5, 0, 1]]), np.zeros(3)
    for coefficients in (result.distortion, result.dist_coeffs):
        pixel, _ = cv2.projectPoints(point, zero, zero, result.K, coefficients)
        assert np.allclose(pixel.ravel(), expected[:2], rtol=1e-12)


def test_ctrl_c_stops_a_calibration():
    # Random tracks are sampled for minutes by the homotopy solver.
    random = np.random.default_rng(2).uniform(0, SIZE, (300, 3, 2))
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        minsolve.autocal(random, SIZE, prior="fguvs", solver="depth")


def write_png(path, grey):
    def chunk(data):
        return struct.pack(">I", len(data) - 4) + data + struct.pack(">I", zlib.crc32(data))

    header = struct.pack(">4sII5B", b"IHDR", *grey.shape[::-1], 8, 0, 0, 0, 0)
    rows = zlib.compress(np.pad(grey.astype(np.uint8), ((0, 0), (1, 0))).tobytes())
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(header) + chunk(b"IDAT" + rows) + chunk(b"IEND"))


def test_a_folder_and_a_list_of_photographs_give_the_planted_camera(tmp_path):
    """The camera turns on the spot under a mottled sky."""
    random = np.random.default_rng(3)
    waves, phases = random.normal(0, 45, (3, 60)), random.uniform(0, 7, 60)
    rays = np.dstack(
        [*np.meshgrid(np.arange(320) - 160, np.arange(240) - 120), np.full((240, 320), 300)]
    )
    rays = rays / np.linalg.norm(rays, axis=2, keepdims=True)
    for i, turn in enumerate([0, [0.02, 0.1, 0.05], [0.1, 0, -0.1]]):
        sky = np.sin(rays @ rotation(turn) @ waves + phases).sum(axis=2)
        write_png(tmp_path / f"{i}.png", np.clip(128 + 8 * sky, 0, 255))
    result = minsolve.autocal(tmp_path)
    assert np.allclose(result.K, [[300, 0, 160], [0, 300, 120], [0, 0, 1]], atol=3)
    assert [view.name for view in result.views] == ["0.png", "1.png", "2.png"]
    assert minsolve.autocal(list(tmp_path.glob("*.png"))).to_json() == result.to_json()


def test_known_values_are_kept(tracks):
    result = minsolve.autocal(tracks.reshape(-1, 6), SIZE, prior="ff000", principal_point=K[:2, 2])
    assert np.allclose(result.K[:2, 2], K[:2, 2]) and result.sigma["cx"] == 0


def test_each_failure_has_its_exception(tracks, tmp_path):
    for arguments, options, message in [
        ((tracks[..., :1], SIZE), {}, "tracks must have shape"),
        ((tracks,), {}, "size"),
        ((tracks, (-1, 5)), {}, "whole pixels"),
        ((tracks, SIZE), {"prior": "focal"}, "prior"),
        ((tracks, SIZE), {"solver": "best"}, "not a solver"),
    ]:
        with pytest.raises(ValueError, match=message):
            minsolve.autocal(*arguments, **options)
    with pytest.raises(OSError, match="cannot read"):
        minsolve.autocal(tmp_path / "absent.csv", SIZE)
    with pytest.raises(minsolve.CalibrationError):
        minsolve.autocal(tracks[:30], SIZE)

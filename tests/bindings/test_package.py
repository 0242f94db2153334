"""What is installed with the Python package, and the package that `generate` writes."""

import importlib.metadata
import shutil
import sys
from pathlib import Path

import minsolve
import numpy as np
import pytest

from conftest import ROOT, run
from test_autocal import write_png
from test_c import UNOPTIMISED

SPEC = "{name: root, inputs: [a], unknowns: [x], equations: [x^2 = a], returns: [x]}"
FORKING = """
import multiprocessing, sys, minsolve
def work(path):
    solver = minsolve.loads("{name: a, inputs: [a], unknowns: [x, y], equations: [x^2 = a, y^3 = x + y]}")
    try:
        minsolve.autocal(path)
    except ValueError as error:
        assert "no two of the" in str(error), error
    return len(solver.solve(4))
count = work(sys.argv[1])
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(work, sys.argv[1:]).get(timeout=60) == count
"""  # noqa: E501


def test_the_wheel_has_both_commands_and_its_licence(tmp_path):
    folder = Path(sys.executable).parent
    (tmp_path / "root.yaml").write_text(SPEC)
    run(folder / "minsolve", "generate", "root.yaml", "--lang", "cpp", "--out", ".", cwd=tmp_path)
    assert "namespace minsolve::root" in (tmp_path / "root.hpp").read_text()
    assert "autocal" in run(folder / "autocal", "--version")
    with pytest.raises(AssertionError, match="cannot read"):
        run(folder / "minsolve", "analyze", "absent.yaml")
    licence = importlib.metadata.distribution("minsolve").read_text("licenses/LICENSE")
    assert licence == (ROOT / "LICENSE").read_text()


def test_the_source_distribution_is_locked_and_has_the_licence(tmp_path):
    run(sys.executable, "-m", "maturin", "sdist", "-o", tmp_path, cwd=ROOT / "solvers" / "python")
    run("tar", "xf", *tmp_path.glob("*.tar.gz"), "--strip-components=1", cwd=tmp_path)
    run("cargo", "tree", "--locked", "-p", "minsolve-python", cwd=tmp_path)
    assert (tmp_path / "LICENSE").read_text() == (ROOT / "LICENSE").read_text()


def test_a_forked_child_plans_and_matches_after_its_parent_has(tmp_path):
    for name in "abc":
        write_png(tmp_path / f"{name}.png", np.zeros((64, 64), np.uint8))
    run(sys.executable, "-c", FORKING, tmp_path)


def test_the_fast_mode_takes_a_batch():
    solver = minsolve.catalog.relpose_3view_4pt_slack
    scenes = [solver.sample(seed) for seed in range(400)]
    inputs = {name: np.stack([scene.inputs[name] for scene in scenes]) for name in solver.inputs}
    batch = solver.solve_fast_batch(**inputs)
    truths = np.stack([scene.truth["R"] for scene in scenes])[batch.instance]
    assert (abs(batch.solutions["R"] - truths).reshape(len(truths), -1).max(1) < 1e-6).sum() > 10
    with pytest.raises(TypeError, match="homotopy"):
        minsolve.loads(SPEC).solve_fast_batch([1.0])


def test_a_generated_package_installs_and_has_the_same_solver(command, tmp_path):
    (tmp_path / "root.yaml").write_text(SPEC)
    run(command, "generate", "root.yaml", "--out", "root", cwd=tmp_path)
    # The same versions as the checkout's, so that nothing needs downloading.
    shutil.copy(ROOT / "Cargo.lock", tmp_path / "root" / "python")
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", "site"]
    built = {"CARGO_TARGET_DIR": str(tmp_path / "target")}
    run(*install, "./root/python", cwd=tmp_path, env=UNOPTIMISED | built)
    script = """
import pickle, sys
from root import root
assert "minsolve" not in sys.modules
assert sorted(root.solve(a=9)["x"]) == [-3, 3] and len(root.solve_batch([1, -1]).solutions) == 2
assert pickle.loads(pickle.dumps(root)) is root
assert root.derivatives(4, solution={"x": 2})["x"]["a"] == 0.25
"""
    run(sys.executable, "-c", script, cwd=tmp_path / "site")

"""The installed Python package's solvers."""

import ast
import inspect
import pickle
import re
import shutil
import sys
import threading

import minsolve
import numpy as np
import pytest
from minsolve.catalog import relpose_5pt

from conftest import HOSTILE, ROOT, run

CIRCLE = "{name: circle, inputs: {r: [], y: []}, unknowns: [x], equations: [x^2 + y^2 = r^2]}"


def has(solutions, truth):
    def is_true(solution):
        return all(np.allclose(solution[k], value, 1e-5, 1e-5) for k, value in truth.items())

    return any(map(is_true, solutions))


def stacked(scenes):
    return {name: np.stack([scene.inputs[name] for scene in scenes]) for name in scenes[0].inputs}


@pytest.mark.parametrize("name", minsolve.SOLVERS)
def test_each_solver_finds_its_scenes_and_matches_its_stub(name):
    solver = getattr(minsolve.catalog, name)
    scenes = [solver.sample(seed) for seed in range(20 if solver.max_solutions < 100 else 2)]
    batch = solver.solve_batch(**stacked(scenes))
    misses = sum(not has(found, scene.truth) for found, scene in zip(batch, scenes, strict=True))
    assert misses <= 1 and scenes[0].truth
    assert any(has(solver.solve(*scene.inputs.values()), scene.truth) for scene in scenes)

    folder = inspect.getfile(minsolve.catalog).removesuffix("__init__.py")
    with open(f"{folder}_{name}_stub.pyi", encoding="utf-8") as stub:
        assert parameters(ast.parse(stub.read())) == list(solver.inputs)


def parameters(stub):
    solve = next(node for node in ast.walk(stub) if getattr(node, "name", "") == "solve")
    return [argument.arg for argument in solve.args.args[1:]]


def test_a_planted_pose_is_found_in_any_memory_layout():
    points = np.array([[0, 1, 4], [1, -1, 5], [-2, 0, 6], [2, 2, 7], [-1, -2, 9]])
    rotation, step = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), np.array([1, 0, 0])
    moved = points @ rotation.T + step
    layouts = [np.asfortranarray, np.ndarray.tolist, np.float32, lambda a: a.astype(">f8")]
    for layout in [*layouts, lambda a: a[::-1]]:
        truth = {"R": rotation, "t": step}
        assert has(relpose_5pt.solve(layout(points), x2=layout(moved)), truth)
        assert has(relpose_5pt.solve_batch([layout(points)], layout(moved))[0], truth)


def test_a_batch_keeps_its_order_across_chunks_and_shares_an_input():
    y = np.linspace(-2, 2, 2000)
    y[1000] = np.nan
    batch = minsolve.loads(CIRCLE).solve_batch(r=1, y=y)
    assert np.array_equal(np.diff(batch.offsets), 2 * (abs(y) < 1))
    assert np.allclose(batch.solutions["x"] ** 2 + y[batch.instance] ** 2, 1)
    assert len(batch) == 2000 and len(batch[-1]) == 0 and batch[999].shape == (2,)
    assert len(relpose_5pt.solve_batch(np.empty((0, 5, 3)), np.empty((0, 5, 3)))) == 0


@pytest.mark.parametrize(
    "method, arguments, error, message",
    [
        ("solve", [(5, 3), (3, 5)], ValueError, "x2 must have shape (5, 3), not (3, 5)"),
        ("solve", [(2, 5, 3), (5, 3)], ValueError, "solve_batch takes a leading axis"),
        ("solve", [(5, 3)], TypeError, "takes the inputs (x1, x2)"),
        ("solve_batch", [(2, 5, 2), (5, 3)], ValueError, "(n, 5, 3) or (5, 3), not (2, 5, 2)"),
        ("solve_batch", [(2, 5, 3), (3, 5, 3)], ValueError, "x1 has 2, x2 has 3"),
        ("solve_batch", [(5, 3), (5, 3)], ValueError, "no input has a leading batch axis"),
    ],
)
def test_a_wrong_shape_is_named(method, arguments, error, message):
    with pytest.raises(error, match=re.escape(message)):
        getattr(relpose_5pt, method)(*map(np.ones, arguments))


def test_what_is_not_a_real_number_is_never_solved():
    x1, x2 = relpose_5pt.sample().inputs.values()
    for wrong in (x2 + 1j, x2.astype(str), None):
        with pytest.raises(TypeError, match="x2 must hold real numbers"):
            relpose_5pt.solve(x1, wrong)
    with pytest.raises(TypeError, match="once each"):
        relpose_5pt.solve(x1, x1=x2)
    assert len(relpose_5pt.solve(x1, np.ma.masked_equal(x2, x2[0, 0]))) == 0


def test_another_thread_runs_during_a_solve():
    # With switching off, this thread can only go on once the worker lets go of the GIL. NumPy may
    # do that too, so the worker calls the native half directly.
    rows = b"".join(part.tobytes() for part in relpose_5pt.sample().inputs.values()) * 100_000
    done = []
    worker = threading.Thread(
        target=lambda: done.append(relpose_5pt._engine.solve_batch(100_000, rows))
    )
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker.start()
        was_solving = not done
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert was_solving and done


def test_a_catalogue_solver_can_go_to_another_process():
    assert pickle.loads(pickle.dumps(relpose_5pt)) is relpose_5pt


def test_a_loaded_spec_agrees_with_its_compiled_solver():
    loaded = minsolve.load(ROOT / "problems" / "relpose_5pt.yaml")
    inputs = relpose_5pt.sample(3).inputs
    assert (loaded.dtype, loaded.inputs) == (relpose_5pt.dtype, relpose_5pt.inputs)
    assert np.allclose(loaded.solve(**inputs)["E"], relpose_5pt.solve(**inputs)["E"])


def test_a_faulty_spec_raises_the_commands_report(tmp_path):
    with pytest.raises(minsolve.SpecError, match=r"(?s)`z`.*spec:1:"):
        minsolve.loads(CIRCLE.replace("x^2", "z^2"))
    with pytest.raises(minsolve.SpecError, match="cannot read"):
        minsolve.load(tmp_path / "absent.yaml")


def test_keywords_and_quotes_in_a_spec_stay_harmless(command, tmp_path):
    solver = minsolve.load(HOSTILE)
    roots = solver.solve(1, 2, lambda_=[3, 4], NULL=5, I=6, __LINE__=7, None_=8)
    assert np.allclose(roots["double"] ** 2, [sum(k * k for k in range(1, 9))])

    (tmp_path / "solvers" / "catalog").mkdir(parents=True)
    (tmp_path / "problems").mkdir()
    shutil.copy(HOSTILE, tmp_path / "problems")
    run(command, "generate", cwd=tmp_path)
    stubs = tmp_path / "solvers" / "python" / "python" / "minsolve" / "catalog"
    stub = ast.parse((stubs / "_class_stub.pyi").read_text(encoding="utf-8"))
    assert parameters(stub) == list(solver.inputs)
    assert '"""; raise SystemExit # \\N{ {{ 1 }} é \\' in ast.get_docstring(stub.body[-1])
    assert ast.parse((stubs / "__init__.pyi").read_text()).body[-1].target.id == "class_"


def test_the_stubs_check_a_users_program(tmp_path):
    (tmp_path / "program.py").write_text(
        "from minsolve.catalog import relpose_5pt\n"
        "size: int = len(relpose_5pt.solve_batch(x1=[1.0], x2=[1.0])[0])\n"
        "relpose_5pt.solve([1.0])  # type: ignore[call-arg]\n"
    )
    assert "Success" in run(sys.executable, "-m", "mypy", "--strict", "program.py", cwd=tmp_path)


def test_complex_roots_are_reached():
    roots = minsolve.loads(CIRCLE).solve_complex(r=3, y=5)["x"]
    assert np.allclose(sorted(roots, key=np.imag), [-4j, 4j])
    assert len(relpose_5pt.solve_complex(**relpose_5pt.sample().inputs)) == 10


def test_a_homotopy_takes_options_and_reports_its_paths():
    solver = minsolve.loads(CIRCLE[:-1] + ", backend: homotopy}")
    roots, paths = solver.solve_with(5, 3, threads=2)
    assert np.allclose(sorted(roots["x"]), [-4, 4])
    assert paths.endings == ("converged", "converged") and paths.lost == 0 and paths.steps > 0
    assert len(solver.solve_with(5, 3, fast=1)[1].endings) == 1
    with pytest.raises(TypeError, match="not a homotopy solver"):
        relpose_5pt.solve_with(**relpose_5pt.sample().inputs)


def test_descriptions_reach_the_documentation():
    solver = minsolve.loads(CIRCLE[:-1] + ", describe: {r: In metres.}}")
    assert "r: In metres." in solver.__doc__

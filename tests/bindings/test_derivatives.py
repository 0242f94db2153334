"""`Solver.derivatives`, and PyTorch where it is installed."""

import minsolve
import numpy as np
import pytest
from minsolve.catalog import abspose_p3p, relpose_5pt

ROOT = "{name: root, inputs: [a], unknowns: [x], equations: [x^2 = a]}"


@pytest.mark.parametrize("solver", [relpose_5pt, abspose_p3p], ids=lambda solver: solver.name)
def test_they_agree_with_central_differences(solver):
    inputs = solver.sample(2).inputs
    for solution in solver.solve(**inputs):
        found = solver.derivatives(**inputs, solution=solution)
        for name, value in inputs.items():
            direction = np.random.default_rng(0).normal(size=value.shape)
            ends = [solver.solve(**inputs | {name: value + s * direction}) for s in (1e-6, -1e-6)]
            ends = [end[abs(end["R"] - solution["R"]).sum((1, 2)).argmin()] for end in ends]
            for field in solver.dtype.names:
                slope = np.tensordot(found[field][name], direction, value.ndim)
                measured = (ends[0][field] - ends[1][field]) / 2e-6
                assert abs(slope - measured).max() < 1e-6 * (1 + abs(slope).max() ** 2)


def test_a_loaded_spec_has_them_and_refuses_what_is_no_solution():
    root = minsolve.loads(ROOT)
    assert root.derivatives(4, solution={"x": -2})["x"]["a"] == pytest.approx(-0.25)
    assert np.isnan(root.derivatives(a=0, solution=root.solve(0)[0])["x"]["a"])
    for solution in [{"x": 3}, {"y": 2}, root.solve(4), 2, {"x": np.nan}]:
        with pytest.raises(ValueError, match="solution"):
            root.derivatives(4, solution=solution)
    with pytest.raises(TypeError, match="solution"):
        root.derivatives(4)


def test_torch_passes_gradcheck_with_batched_and_shared_inputs():
    torch = pytest.importorskip("torch")
    from minsolve.torch import solve_batch

    scene = abspose_p3p.sample(1).inputs
    x = torch.tensor(np.stack([scene["x"], scene["x"] + 0.01]), requires_grad=True)
    X = torch.tensor(scene["X"], requires_grad=True)

    def poses(x, X):
        found = solve_batch(abspose_p3p, x, X=X)
        return found["R"], found["t"]

    assert torch.autograd.gradcheck(poses, (x, X))
    plain = abspose_p3p.solve_batch(x.detach().numpy(), scene["X"])
    found = solve_batch(abspose_p3p, x, scene["X"])
    assert found["instance"].tolist() == plain.instance.tolist()
    assert np.allclose(found["R"].detach(), plain.solutions["R"])


def test_torch_keeps_the_type_and_spares_the_gradient_an_unused_multiple_root():
    torch = pytest.importorskip("torch")
    from minsolve.torch import solve_batch

    root, a = minsolve.loads(ROOT), torch.tensor([4.0, 0.0, -1.0], requires_grad=True)
    x = solve_batch(root, a)["x"]
    x[x > 1].sum().backward()
    assert x.dtype == torch.float32 and a.grad.tolist() == [0.25, 0, 0]
    solve_batch(root, a[2:])["x"].sum().backward()
    assert a.grad.tolist() == [0.25, 0, 0]

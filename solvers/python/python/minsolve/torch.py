"""Solvers as differentiable PyTorch functions. Importing this module needs PyTorch."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np
import torch

from ._derivatives import Differentiator, stretches
from ._solver import Solver

__all__ = ["solve_batch"]


def solve_batch(solver: Solver, /, *args: Any, **kwargs: Any) -> dict[str, torch.Tensor]:
    """Like `solver.solve_batch`, on tensors, and with gradients that flow to the inputs.

    It gives a tensor for each returned value, with a row for each solution, and `instance`, the
    number of each row's instance. The work is done on the CPU in double precision; the results
    have the inputs' device and floating type. A multiple root gives its instance a NaN gradient,
    unless the loss does not depend on it.
    """
    if "instance" in (solver.dtype.names or ()):
        raise ValueError(f"{solver.name}: a returned value is named `instance`; rename it")
    given = {**dict(zip(solver.inputs, args, strict=False)), **kwargs}
    named = {name: _plain(value) for name, value in kwargs.items()}
    rows = solver._rows(tuple(map(_plain, args)), named)
    inputs = [given[name] for name in solver.inputs]
    *values, instance = _Solve.apply(solver._differentiator, rows, *inputs)
    return {**dict(zip(solver._differentiator.returns, values, strict=True)), "instance": instance}


def _plain(value: Any) -> Any:
    if not isinstance(value, torch.Tensor):
        return value
    return (value.double() if value.is_floating_point() else value).numpy(force=True)


class _Solve(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(ctx: Any, solver: Differentiator, rows: Any, *inputs: Any) -> tuple[Any, ...]:
        solutions, unknowns, instance = solver.roots(rows)
        floats = [x for x in inputs if isinstance(x, torch.Tensor) and x.is_floating_point()]
        dtype = reduce(torch.promote_types, [x.dtype for x in floats] or [torch.float64])
        device = floats[0].device if floats else "cpu"
        ctx.job = (solver, rows, instance, unknowns)
        ctx.inputs = [(x.dim(), x.dtype, x.device) if torch.is_tensor(x) else None for x in inputs]
        values = [
            torch.tensor(solutions[:, own].reshape(len(instance), *shape), dtype=dtype).to(device)
            for _, shape, own in stretches(solver.returns)
        ]
        index = torch.tensor(instance, device=device)
        ctx.mark_non_differentiable(index)
        return (*values, index)

    @staticmethod
    @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator]
    def backward(ctx: Any, *outer: Any) -> tuple[Any, ...]:
        solver, rows, instance, unknowns = ctx.job
        weights = np.hstack([_plain(own.unsqueeze(-1).flatten(1)) for own in outer[:-1]])
        total = torch.from_numpy(solver.gradients(rows, instance, unknowns, weights))
        results: list[Any] = [None, None]
        for (_, shape, own), kind in zip(stretches(solver.inputs), ctx.inputs, strict=True):
            if not ctx.needs_input_grad[len(results)]:
                results.append(None)
                continue
            rank, dtype, device = kind
            gradient = total[:, own].reshape(len(rows), *shape)
            results.append((gradient.sum(0) if rank == len(shape) else gradient).to(device, dtype))
        return tuple(results)

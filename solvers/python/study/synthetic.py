"""Measures the two-view estimators on synthetic scenes, and prints Markdown tables.

Usage: python synthetic.py [degenerate] [scale] [--scenes N]

`degenerate` counts how often a model is wrong and yet called determined. `scale` times up to a
million matches.
"""

import argparse
import resource
import time
from dataclasses import dataclass

import numpy as np
from minsolve import Estimate, vision
from photographs import Array, Case

K = np.array([[1000.0, 0, 640], [0, 1000, 480], [0, 0, 1]])
# In pixels.
NOISE = 0.5
THRESHOLD = 3 * NOISE
# An essential matrix of unit norm this far from the truth is another model, not a noisy one.
WRONG = 0.2


@dataclass(frozen=True)
class Scene:
    """How many matches of each kind there are, and the baseline beside a depth of about 6."""

    on_plane: int = 0
    in_space: int = 0
    wrong: int = 0
    baseline: float = 1.0

    def draw(self, rng: np.random.Generator) -> Case:
        half_turn = np.cross(np.eye(3), rng.normal(0, 0.05, 3))
        R = np.linalg.solve(np.eye(3) - half_turn, np.eye(3) + half_turn)
        t = rng.normal(size=3)
        t /= np.linalg.norm(t)
        count = self.on_plane + self.in_space
        rays = np.column_stack([rng.uniform(-0.5, 0.5, (count, 2)), np.ones(count)])
        plane = 6 / (1 + rays[: self.on_plane, :2] @ rng.uniform(-0.8, 0.8, 2))
        points = rays * np.concatenate([plane, rng.uniform(3, 9, self.in_space)])[:, None]

        def pixels(seen: Array) -> Array:
            image = np.vstack([seen[:, :2] / seen[:, 2:], rng.uniform(-0.5, 0.5, (self.wrong, 2))])
            return np.asarray(image * K[0, 0] + K[:2, 2] + rng.normal(0, NOISE, image.shape))

        first, second = pixels(points), pixels(points @ R.T + self.baseline * t)
        return Case(first, second, np.column_stack([R, t]))


SCENES = {
    "A plane": Scene(on_plane=300, wrong=100),
    "A plane and 15 points off it": Scene(on_plane=300, in_space=15, wrong=200),
    "A pure rotation": Scene(in_space=300, wrong=200, baseline=0),
    "An ordinary scene": Scene(in_space=300, wrong=200),
}


def estimate(case: Case, field: str) -> Estimate:
    if field == "E":
        return vision.relative_pose(case.first, case.second, K, threshold=THRESHOLD)
    return vision.fundamental(case.first, case.second, threshold=THRESHOLD)


def is_right(found: Estimate, case: Case, field: str) -> bool:
    if found.solution is None:
        return False
    E = found.solution["E"] if field == "E" else K.T @ found.solution["F"] @ K
    truth = np.cross(case.truth[:, 3], case.truth[:, :3].T).T
    ours, true = (matrix / np.linalg.norm(matrix) for matrix in (E, truth))
    return bool(min(np.linalg.norm(ours - true), np.linalg.norm(ours + true)) < WRONG)


def degenerate(count: int) -> None:
    print(f"| Of {count} scenes: right, determined, determined and wrong | Pose | `F` |")
    print("| --- | --- | --- |")
    for name, scene in SCENES.items():
        rng, columns = np.random.default_rng(0), [name]
        cases = [scene.draw(rng) for _ in range(count)]
        for field in "EF":
            found = [(estimate(case, field), case) for case in cases]
            right = np.array([is_right(each, case, field) for each, case in found])
            sure = np.array([each.determined for each, _ in found])
            columns.append(f"{right.sum()}, {sure.sum()}, {(sure & ~right).sum()}")
        print("|", " | ".join(columns), "|", flush=True)


def scale() -> None:
    print("| Matches, half of them wrong | ms | Peak memory of the process, MiB |")
    print("| --: | --: | --: |")
    for count in (10**4, 10**5, 10**6):
        case = Scene(in_space=count // 2, wrong=count // 2).draw(np.random.default_rng(0))
        start = time.thread_time()
        found = estimate(case, "E")
        seconds = time.thread_time() - start
        assert found.determined and is_right(found, case, "E")
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| {count:,} | {1000 * seconds:.0f} | {memory:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["degenerate", "scale"])
    parser.add_argument("--scenes", type=int, default=200)
    arguments = parser.parse_args()
    if arguments.scenes < 1 or not set(arguments.tables) <= {"degenerate", "scale"}:
        parser.error("give at least one scene, and the tables `degenerate` or `scale`")
    if "degenerate" in arguments.tables:
        degenerate(arguments.scenes)
    if "scale" in arguments.tables:
        scale()


if __name__ == "__main__":
    main()

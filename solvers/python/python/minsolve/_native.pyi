from collections.abc import Mapping
from os import PathLike
from typing import TypedDict, final, type_check_only

__all__ = [
    "VERSION",
    "Calibration",
    "CalibrationError",
    "Derivatives",
    "Engine",
    "EstimatorEngine",
    "SpecError",
    "autocal_command",
    "calibrate",
    "catalog",
    "estimators",
    "load",
    "loads",
    "minsolve_command",
]

VERSION: str

class SpecError(ValueError): ...
class CalibrationError(RuntimeError): ...

@type_check_only
class Description(TypedDict):
    name: str
    doc: str
    is_homotopy: bool
    warnings: list[str]
    inputs: list[tuple[str, list[int], str]]
    returns: list[tuple[str, list[int], str]]
    max_solutions: int
    estimator: str | None
    spec: str | None

@type_check_only
class Request(TypedDict):
    kinds: list[tuple[bytes, bytes | None, float]]
    shared: bytes
    initial: bytes | None
    samples: bool
    confidence: float
    max_iterations: int
    min_iterations: int
    seed: int
    loss: str
    sampling: str

@type_check_only
class Reply(TypedDict):
    solution: bytearray | None
    inliers: bytearray
    rms: float
    iterations: int
    covariance: bytearray | None
    supported: bool
    determined: bool
    reason: str | None

@final
class Engine:
    def describe(self) -> Description: ...
    def solve(self, input: bytes) -> bytearray: ...
    def solve_batch(self, count: int, inputs: bytes) -> list[bytearray]: ...
    def solve_fast_batch(self, count: int, inputs: bytes) -> list[bytearray]: ...
    def solve_roots(self, count: int, inputs: bytes, unknowns: int) -> list[bytearray]: ...
    def solve_complex(self, input: bytes) -> bytearray: ...
    def solve_with(
        self, input: bytes, threads: int, fast: bool, paths: int | None
    ) -> tuple[bytearray, list[str], int]: ...
    def estimate(self, request: Request) -> Reply: ...
    def sample(self, seed: int) -> tuple[list[float], list[float]]: ...

@final
class EstimatorEngine:
    def describe(self) -> tuple[str, list[str]]: ...
    def estimate(self, request: Request) -> Reply: ...

@final
class Derivatives:
    def __new__(cls, spec: str) -> Derivatives: ...
    @property
    def unknowns(self) -> int: ...
    def gradients(
        self, inputs: bytes, instances: bytes, roots: bytes, weights: bytes
    ) -> bytearray: ...

@final
class Calibration:
    def to_json(self) -> str: ...
    def inlier_mask(self) -> list[bool]: ...
    def write_colmap(self, folder: str | PathLike[str], overwrite: bool) -> list[str]: ...
    def write_opencv(self, path: str | PathLike[str]) -> list[str]: ...
    def write_report(self, path: str | PathLike[str]) -> None: ...

def minsolve_command(arguments: list[str]) -> int: ...
def autocal_command(arguments: list[str]) -> int: ...
def catalog() -> list[Engine]: ...
def estimators() -> list[EstimatorEngine]: ...
def load(path: str | PathLike[str], max_seconds: float | None) -> Engine | EstimatorEngine: ...
def loads(text: str, max_seconds: float | None) -> Engine | EstimatorEngine: ...
def calibrate(
    source: tuple[int, bytes] | list[str | PathLike[str]], settings: Mapping[str, object]
) -> Calibration: ...

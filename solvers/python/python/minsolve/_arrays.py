"""Checks of the arrays, numbers and names that callers pass."""

from __future__ import annotations

import keyword
import operator

import numpy as np
from numpy.typing import ArrayLike, NDArray

Shape = tuple[int, ...]


def real_array(value: ArrayLike, what: str) -> NDArray[np.float64]:
    """`value` as doubles, with masked entries as NaN. Text and complex numbers are refused."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{what} is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype}")
    array = array.astype(np.float64, copy=False)
    if type(value) is not np.ndarray and isinstance(value, np.ma.MaskedArray):
        return np.where(value.mask, np.nan, array)
    return array


def checked_seed(seed: int) -> int:
    if not 0 <= operator.index(seed) < 2**64:
        raise ValueError(f"a seed is from 0 to 2**64 - 1, not {seed}")
    return seed


def identifiers(names: list[str]) -> list[str]:
    """Names that can be written as keyword arguments, by the rule that the stubs follow."""
    result: list[str] = []
    for name in names:
        if keyword.iskeyword(name) or name == "__debug__":
            while name in names or name in result:
                name += "_"
        result.append(name)
    return result

"""Array types, and the compiler for step-by-step loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a loop with numba, cached on disk and free to run in threads."""
    import numba

    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def share_out(total: Array, weights: Array, limits: Array) -> Array:
    """Split each step's total by weight. What one taker cannot use goes to the others.

    `total` is (steps,), `weights` (takers,), `limits` and the result (steps, takers).
    """
    limits = np.where(weights > 0, limits, 0.0)
    is_full = limits <= 0
    shares = np.zeros(limits.shape)
    for _ in weights:
        open_weights = np.where(is_full, 0.0, weights)
        left = total - np.where(is_full, limits, 0.0).sum(axis=1)
        level = np.maximum(left, 0.0) / np.maximum(open_weights.sum(axis=1), 1e-300)
        shares = np.where(is_full, limits, level[:, None] * open_weights)
        is_full |= shares > limits
    return np.asarray(np.minimum(shares, limits))

"""Array types, and the compiler for step-by-step loops."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from islandkit.notes import note

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# The first value of a counter in a compiled loop. Given a plain 0, numba compiles the callees again, for that 0.
counter = cast(Callable[[int], int], np.int64)

_NOT_KEPT = "compiled loops cannot be kept, so each run compiles them anew. Set NUMBA_CACHE_DIR to a folder with room."


@cache
def _announce_compiling() -> None:
    """The first run after installing waits for the compiler, and should not look stuck or slow."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__module__.startswith("islandkit"):
                note("compiling the inner loops, which takes about 10 s, once per installation.")

        def on_end(self, ended: Any) -> None: ...

    event.register("numba:compile", Announcer())


def compiled(function: Function) -> Function:
    """Returns the function compiled with numba, cached on disk if it can be, and free to run in threads."""
    return _cached(function)


def compiled_without_arrays(function: Function) -> Function:
    """As `compiled`, for a function that makes no arrays. It counts no references, so it compiles and runs sooner."""
    return _cached(function, _nrt=False)


def _cached(function: Function, **options: object) -> Function:
    import numba

    _announce_compiling()
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found no folder that it may write to
        note(_NOT_KEPT)
        return cast(Function, numba.njit(**options)(function))
    if kept := getattr(dispatcher, "_cache", None):  # numba has no public way to survive a full disk
        kept.save_overload = partial(_save_if_possible, kept.save_overload)
        kept.load_overload = partial(_load_if_possible, kept, kept.load_overload)
    return cast(Function, dispatcher)


def _load_if_possible(kept: Any, load: Callable[..., object], *signature: object) -> object:
    try:
        return load(*signature)
    except (AttributeError, ImportError):  # an earlier version left it, and it names a class that is gone
        with suppress(OSError):
            kept.flush()
        return None


def _save_if_possible(save: Callable[..., None], *compiled_code: object) -> None:
    try:
        save(*compiled_code)
    except OSError:
        note(_NOT_KEPT)


def compiled_inner(function: Function) -> Function:
    """As `compiled_without_arrays`, for a function that only compiled loops call, and so needs no wrapper."""
    import numba

    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def scaled(share: Any, rating: Any) -> Array:
    """A share times a rating, where a share of 0 gives 0 even if the rating is infinite."""
    is_finite = abs(rating) < np.inf if isinstance(rating, float) else np.isfinite(rating).all()
    return np.asarray(share * (rating if is_finite else np.where(share == 0, 0.0, rating)))


def share_out(total: Array, weights: Array, limits: Array) -> Array:
    """Returns each step's total split by weight, in its own unit. What one taker cannot use goes to the others.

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

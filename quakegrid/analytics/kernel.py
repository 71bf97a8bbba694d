"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba
import platformdirs

from quakegrid.model.fingerprint import code_fingerprint

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first use, keep the result on disk, and release the GIL so that threads scale."""
    # Numba notices a change to a kernel's own file only, so each state of the code gets a folder.
    settings = vars(numba.config)
    usual = settings["CACHE_DIR"]
    base = usual or platformdirs.user_cache_path("quakegrid", appauthor=False) / "kernels"
    settings["CACHE_DIR"] = str(Path(base, code_fingerprint("analytics", "model")[:16]))
    try:
        return cast(
            Callable[P, R], numba.njit(cache=True, nogil=True, error_model="numpy")(function)
        )
    finally:
        settings["CACHE_DIR"] = usual


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel's inner loop, which is compiled into it."""
    return cast(Callable[P, R], numba.njit(forceinline=True, error_model="numpy")(function))

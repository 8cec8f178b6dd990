"""The one way that kernels are compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit

# Sums may be reordered and fused, which lets them vectorise; infinities keep their meaning.
REORDER = frozenset({"reassoc", "contract", "arcp", "nsz"})
# Maxima vectorise too, if every number is known to be finite.
FINITE = REORDER | {"nnan", "ninf"}


def kernel(
    fastmath: frozenset[str] = REORDER, *, inline: bool = False
) -> Callable[[Callable[..., Any]], Any]:
    """Compile on first use, release the GIL, and cache wherever a folder can be written.

    With `inline` the body is copied into each kernel that calls it.
    """
    options: dict[str, Any] = {"nogil": True, "fastmath": set(fastmath), "error_model": "numpy"}
    options |= {"forceinline": inline, "no_cfunc_wrapper": True}

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # numba found nowhere to put its cache
            return njit(**options)(function)

    return decorate

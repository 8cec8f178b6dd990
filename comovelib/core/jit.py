"""The one way that kernels are compiled."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from threading import Lock
from typing import Any

# Sums may be reordered and fused, which lets them vectorise; infinities keep their meaning.
REORDER = frozenset({"reassoc", "contract", "arcp", "nsz"})
# For a recursion that is already arranged to keep its chain of dependent operations short.
AS_WRITTEN = frozenset({"contract"})

_LINKING = Lock()


class _Deferred:
    """Stands in for a kernel until one is called, since importing numba takes as long as pandas."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.function, self.options = function, options

    @cached_property
    def dispatcher(self) -> Any:
        from numba import njit

        try:
            return njit(cache=True, **self.options)(self.function)
        except RuntimeError:  # numba found nowhere to put its cache
            return njit(**self.options)(self.function)

    @cached_property
    def linked(self) -> Any:
        with _LINKING:
            _link(self.function.__globals__)
            return self.dispatcher

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.linked(*arguments, **keywords)


def _link(scope: dict[str, Any]) -> None:
    """Replace the stand-ins that a module's kernels could call, which numba would not know."""
    for name, value in list(scope.items()):
        if isinstance(value, _Deferred):
            scope[name] = value.dispatcher
            _link(value.function.__globals__)


def kernel(
    fastmath: frozenset[str] = REORDER, *, inline: bool = False
) -> Callable[[Callable[..., Any]], Any]:
    """Compile on first use, release the GIL, and cache wherever a folder can be written.

    With `inline` the body is copied into each kernel that calls it.
    """
    options = {
        "nogil": True,
        "fastmath": set(fastmath),
        "error_model": "numpy",
        "forceinline": inline,
        "no_cfunc_wrapper": True,  # never used, and slow to compile
    }
    return lambda function: _Deferred(function, options)

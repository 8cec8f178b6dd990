"""The one way that kernels are compiled."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from pkgutil import resolve_name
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

    def __reduce__(self) -> tuple:
        return resolve_name, (f"{self.function.__module__}:{self.function.__name__}",)


def _link(scope: dict[str, Any]) -> None:
    """Replace the stand-ins that a module's kernels could call, which numba would not know."""
    found = {name: value for name, value in scope.copy().items() if isinstance(value, _Deferred)}
    for value in found.values():
        if value.function.__globals__ is not scope:
            _link(value.function.__globals__)
    # All at once and last, since another thread may call a kernel as soon as it is in place.
    scope.update({name: value.dispatcher for name, value in found.items()})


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

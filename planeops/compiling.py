"""How inner loops are compiled. Import it late, for numba is slow to load."""

from collections.abc import Callable
from typing import Any

from numba import njit

# Without reference counts, which would take most of the time; so nothing compiled may allocate.
# Leaving out the wrappers that nothing calls shortens the first run, which compiles it all.
_QUICK: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# A call would copy every array of a named tuple, which takes as long as the work itself.
_INNER: dict[str, Any] = _QUICK | {"forceinline": True, "no_cpython_wrapper": True}
compiled = njit(**_INNER)


def exported(function: Callable[..., Any]) -> Callable[..., Any]:
    """Python can call it. It is compiled only once, if there is a place to keep it."""
    try:
        return njit(cache=True, nogil=True, **_QUICK)(function)
    except RuntimeError:
        return njit(nogil=True, **_QUICK)(function)

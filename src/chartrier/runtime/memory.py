"""Gives freed memory back to the system. Only the GNU C library needs this, and has the calls."""

import ctypes

_LIBC = ctypes.CDLL(None)
_IS_GNU = hasattr(_LIBC, "malloc_trim")
_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """Before threads start. Each would get a heap of its own, whose free end is never trimmed."""
    if _IS_GNU:
        _LIBC.mallopt(_M_ARENA_MAX, 1)


def give_back_memory() -> None:
    """Otherwise a replica would keep for good the size that its largest transfer gave it."""
    if _IS_GNU:
        _LIBC.malloc_trim(0)

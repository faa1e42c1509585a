"""Gives freed memory back to the system."""

import ctypes

# Only the GNU C library has it, and needs it: what a thread has freed stays with that thread.
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)


def give_back_memory() -> None:
    """Otherwise a replica would keep for good the size that its largest transfer gave it."""
    if _trim:
        _trim(0)

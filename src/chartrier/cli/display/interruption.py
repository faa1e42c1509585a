"""Lets a command clear up after itself, whichever signal ends it."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def ignore_interruptions() -> None:
    """For the rest of an `interruptible` block."""
    for number in _ENDINGS:
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def interruptible() -> Iterator[None]:
    """The first signal acts as Ctrl-C. Later ones are ignored, so that clearing up can end."""

    def interrupt(*_: object) -> None:
        ignore_interruptions()
        raise KeyboardInterrupt

    before = {number: signal.getsignal(number) for number in _ENDINGS}
    for number, handler in before.items():
        # `nohup` and its like ask for a signal to be ignored.
        if handler is not signal.SIG_IGN:
            signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)

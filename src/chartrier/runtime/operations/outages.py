"""Tells a failure that passes by itself from one that does not."""

from collections.abc import Iterator
from contextlib import contextmanager

import grpc
import obstore.exceptions
import psycopg
import structlog
from procrastinate.exceptions import ConnectorException

from chartrier.errors import CallError
from chartrier.runtime.operations.custody import awaits_adoption
from chartrier.runtime.telemetry.metrics import OUTAGES

log = structlog.get_logger()

_STORE_REFUSALS = (
    obstore.exceptions.PermissionDeniedError,
    obstore.exceptions.UnauthenticatedError,
)
_PASSING = (
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.CANCELLED,
)


def outage_of(error: BaseException) -> str | None:
    """What is out, in words that quote nothing from the archive. None if it is no outage."""
    if isinstance(error, CallError):
        passes = error.is_overload or error.code in _PASSING or awaits_adoption(error)
        return error.message if passes else None
    # The job queue wraps the driver's errors.
    if isinstance(error, ConnectorException) and error.__cause__:
        return outage_of(error.__cause__)
    if isinstance(error, psycopg.errors.IdleInTransactionSessionTimeout):
        return "The database ended a transaction that had stalled."
    # Class 54 is a value too large for PostgreSQL, which no wait cures.
    if isinstance(error, psycopg.OperationalError) and not (error.sqlstate or "").startswith("54"):
        return "The database does not answer."
    if isinstance(error, obstore.exceptions.GenericError):
        return "The object store does not answer."
    if isinstance(error, _STORE_REFUSALS):
        return "The object store refuses the service's credentials."
    return None


@contextmanager
def tolerating_silence() -> Iterator[None]:
    """A bucket that does not answer is not known to be wrong, and a hold does not need it."""
    try:
        yield
    except (obstore.exceptions.GenericError, *_STORE_REFUSALS) as error:
        note_outage(str(outage_of(error)))


def note_outage(cause: str) -> None:
    OUTAGES.inc()
    log.warning("outage", cause=cause)

"""Logs as JSON lines, with ids and codes but nothing that the archive holds."""

import logging
import sys
import threading
import traceback
from typing import Protocol

import structlog
from structlog.typing import EventDict, WrappedLogger


class LogSettings(Protocol):
    @property
    def log_level(self) -> str: ...
    @property
    def log_error_messages(self) -> bool: ...


def configure_logs(service: str, settings: LogSettings) -> None:
    def describe(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
        event["service"] = service
        raised = event.pop("exc_info", None)
        error = sys.exception() if raised is True else raised
        if isinstance(error, tuple):
            error = error[1]
        if isinstance(error, BaseException):
            event["error"] = type(error).__name__
            frames = traceback.extract_tb(error.__traceback__)
            event["stack"] = [f"{frame.filename}:{frame.lineno}" for frame in frames]
            if settings.log_error_messages:
                event["error_message"] = str(error)
        return event

    steps: list[structlog.typing.Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        describe,
    ]
    structlog.configure(
        processors=[*steps, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.make_filtering_bound_logger(settings.log_level.upper()),
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=steps, processor=structlog.processors.JSONRenderer()
        )
    )
    logging.basicConfig(handlers=[handler], level=settings.log_level.upper(), force=True)
    for library in ("alembic", "procrastinate", "psycopg"):
        logging.getLogger(library).setLevel(logging.WARNING)
    logging.captureWarnings(True)
    # Python's own report of a thread's death quotes the error, and is not JSON.
    threading.excepthook = lambda death: structlog.get_logger().error(
        "thread failed", exc_info=death.exc_value
    )

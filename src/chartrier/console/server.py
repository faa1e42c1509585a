"""Serves the console until a signal stops it."""

import logging
import signal

from waitress.server import create_server

from chartrier.console.app import create_app
from chartrier.console.settings import ConsoleSettings
from chartrier.runtime.ports import busy
from chartrier.runtime.telemetry.logs import configure_logs

_THREADS = 16


def run() -> None:
    settings = ConsoleSettings()
    configure_logs("console", settings)
    app = create_app(settings)
    try:
        server = create_server(
            app,
            listen=settings.address,
            threads=_THREADS,
            ident="chartrier",
            url_scheme="https" if settings.is_https else "http",
            # Past the console's own limit, so that it is the one to explain a near miss.
            max_request_body_size=settings.console_max_upload_bytes + 2**26,
        )
    except (OSError, ValueError):
        raise busy(settings.address) from None
    # Waitress lets its requests finish on the exception that Ctrl-C raises.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, signal.default_int_handler)
    logging.getLogger(__name__).info("The console is at %s", settings.url)
    server.run()

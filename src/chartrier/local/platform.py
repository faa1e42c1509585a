"""Starts and stops PostgreSQL, the four services and the console on one data folder."""

import atexit
import fcntl
import os
import secrets
import signal
import socket
import sys
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from random import randrange
from typing import Self

from pydantic import SecretStr

from chartrier.client.connection import SERVICES, addresses_from
from chartrier.local.child import Child, LaunchError
from chartrier.local.postgres import Postgres
from chartrier.runtime.database.schema import Schema, SchemaError
from chartrier.runtime.settings import DatabaseSettings

HOST = "127.0.0.1"
CONSOLE = "console"

_START_SECONDS = 120
_FOLDER_WAIT_SECONDS = 5
# The command line reads these too, so a shell may hold those of a platform in production.
_OF_ANOTHER_PLATFORM = [
    *(f"CHARTRIER_{service.upper()}_ENDPOINT" for service in SERVICES),
    *(f"CHARTRIER_TLS_{file}" for file in ("CERTIFICATE", "KEY", "CA")),
    "CHARTRIER_CONSOLE_SIGN_IN",
    "CHARTRIER_CONSOLE_URL",
]


def is_free(port: int, count: int = 1) -> bool:
    try:
        with ExitStack() as stack:
            for number in range(port, port + count):
                trial = stack.enter_context(socket.socket())
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                trial.bind((HOST, number))
    except OSError:
        return False
    return True


def free_ports() -> int:
    """The first of nine free ports in a row, below those that the system hands out.

    This process keeps the tenth, so that no other is given them before they are in use.
    """
    while True:
        port, claim = randrange(10_000, 20_000, 10), socket.socket()
        with suppress(OSError):
            claim.bind((HOST, port + 9))
            if is_free(port, 9):
                atexit.register(claim.close)
                return port
        claim.close()


class LocalPlatform:
    """`settings` are `CHARTRIER_*` variables for the services, on top of this process's own."""

    def __init__(
        self,
        folder: Path,
        port: int = 0,
        settings: Mapping[str, str] | None = None,
        *,
        console: bool = False,
    ) -> None:
        self.folder = folder.resolve()
        self.port = port or free_ports()
        self.endpoint = f"{HOST}:{self.port}"
        self.addresses = addresses_from(self.endpoint)
        self.console_url = f"http://{HOST}:{self.port + len(SERVICES)}"
        if console:
            self.addresses[CONSOLE] = self.console_url.removeprefix("http://")
        self._started = list(self.addresses)
        self._cookie_secret = secrets.token_urlsafe()
        self.secret = secrets.token_urlsafe()
        self.processes: dict[str, Child] = {}
        self._settings = settings or {}
        self._held: list[int] = []
        logs = self.folder / "logs"
        self.postgres = Postgres(self.folder / "postgres", logs / "postgres.log", self._held)

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def environment(self) -> dict[str, str]:
        """The settings that each service gets."""
        return {
            **dict.fromkeys(_OF_ANOTHER_PLATFORM, ""),
            "CHARTRIER_DATABASE_URL": self.postgres.url,
            "CHARTRIER_STORE_URL": str(self.folder / "store"),
            "CHARTRIER_WITNESS_FOLDER": str(self.folder / "witness"),
            "CHARTRIER_ENDPOINT": self.endpoint,
            "CHARTRIER_INTERNAL_SECRET": self.secret,
            "CHARTRIER_CONSOLE_SECRET": self._cookie_secret,
            **self._settings,
        }

    def start(self) -> None:
        self._hold_folder()
        if not is_free(self.port, len(self._started)):
            last = self.port + len(self._started) - 1
            raise LaunchError(f"Ports {self.port} to {last} are not all free. Choose others.")
        self.postgres.start()
        self._migrate()
        for service in self._started:
            self.launch(service)
        # Access first: it is the one that knows why a store is refused.
        for service in sorted(self._started, key=lambda name: name != "access"):
            self.wait_for(service)

    def launch(self, service: str, name: str = "", **settings: str) -> Child:
        """Starts a service, or starts it again. A second replica has its own name and address."""
        name = name or service
        if ended := self.processes.get(name):
            ended.wait()
        own = {"CHARTRIER_LISTEN": self.addresses[service], **settings}
        self.addresses[name] = own["CHARTRIER_LISTEN"]
        log = self.folder / "logs" / f"{name}.log"
        self.processes[name] = self._serve(service, log, os.environ | self.environment | own)
        return self.processes[name]

    def wait_for(self, name: str) -> None:
        """A service opens its port last, when it is ready."""
        host, _, port = self.addresses[name].rpartition(":")
        deadline = time.monotonic() + _START_SECONDS
        while self.processes[name].is_running and time.monotonic() < deadline:
            with socket.socket() as trial:
                if not trial.connect_ex((host, int(port))):
                    return
            time.sleep(0.03)
        raise self.processes[name].failure(f"The {name} service")

    def stop(self) -> None:
        for process in self.processes.values():
            process.send(signal.SIGTERM)
            process.send(signal.SIGCONT)
        while self.processes:
            self.processes.popitem()[1].wait()
        self.postgres.stop()
        while self._held:
            os.close(self._held.pop())

    def _serve(self, service: str, log: Path, env: Mapping[str, str]) -> Child:
        return Child([sys.executable, "-m", "chartrier", "serve", service], log, env, self._held)

    def _migrate(self) -> None:
        """Here and once, which spares each service the import of Alembic."""
        settings = DatabaseSettings(
            database_url=SecretStr(self.environment["CHARTRIER_DATABASE_URL"])
        )
        try:
            for service in SERVICES:
                schema = Schema(service, f"chartrier.services.{service}", settings)
                schema.migrate(lambda progress: sys.stderr.write(f"Upgrading: {progress}\n"))
        except SchemaError as error:
            raise LaunchError(str(error)) from None

    def _hold_folder(self) -> None:
        """Children inherit the lock, so it lasts until those of a killed launcher have gone."""
        try:
            self.folder.mkdir(mode=0o711, parents=True, exist_ok=True)
            (self.folder / "logs").mkdir(mode=0o700, exist_ok=True)
            with (self.folder / "lock").open("w") as file:
                # The children's shell uses the low descriptors.
                self._held.append(fcntl.fcntl(file, fcntl.F_DUPFD_CLOEXEC, 10))
        except OSError as error:
            raise LaunchError(f"Cannot keep data in {self.folder}: {error.strerror}.") from None
        deadline = time.monotonic() + _FOLDER_WAIT_SECONDS
        while True:
            try:
                return fcntl.flock(self._held[0], fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() > deadline:
                    cause = f"Another Chartrier is running on {self.folder}, or is still stopping."
                    raise LaunchError(cause) from None
                time.sleep(0.1)

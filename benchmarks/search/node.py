"""One OpenSearch node on loopback, which writes in a folder of its own and nowhere else."""

import os
import pwd
import shutil
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import orjson

from chartrier.local.child import Child
from chartrier.local.platform import HOST, free_ports

_START_SECONDS = 300
_HEAP = "-Xms2g -Xmx2g"


class Node:
    """Each thread keeps its connection. No client library would add less to the engine's time."""

    def __init__(self, port: int) -> None:
        self._port, self._thread = port, threading.local()

    def call(self, method: str, path: str, body: object = None) -> Any:
        if not hasattr(self._thread, "connection"):
            self._thread.connection = HTTPConnection(HOST, self._port)
        connection = self._thread.connection
        data = body if body is None or isinstance(body, bytes) else orjson.dumps(body)
        connection.request(method, path, data, {"Content-Type": "application/json"})
        response = connection.getresponse()
        text = response.read()
        if response.status != 200:
            raise SystemExit(f"OpenSearch refused {method} {path}: {text.decode()}")
        return orjson.loads(text)


def launcher_in(home: Path) -> Path:
    """`home` is an unpacked release, or the conda environment that holds one."""
    if not (launcher := home / "bin" / "opensearch").exists():
        raise SystemExit(f"OpenSearch is not in {home}: there is no bin/opensearch.")
    return launcher.resolve()


@contextmanager
def running(home: Path, folder: Path) -> Iterator[Node]:
    launcher, folder, port = launcher_in(home), folder.resolve(), free_ports()
    release = launcher.parents[1]
    # OpenSearch refuses to be root.
    user = pwd.getpwnam("nobody").pw_uid if os.geteuid() == 0 else None
    _lay_out(folder, release, user)
    settings = {
        "discovery.type": "single-node",
        "network.host": HOST,
        "http.port": port,
        "transport.port": port + 1,
        "cluster.routing.allocation.disk.threshold_enabled": "false",
    }
    environment = os.environ | {
        "OPENSEARCH_HOME": str(folder),
        "OPENSEARCH_PATH_CONF": str(folder / "config"),
        "OPENSEARCH_TMPDIR": str(folder / "tmp"),
        "OPENSEARCH_JAVA_OPTS": _HEAP,
    }
    for java in (release / "jdk", release.parent.parent / "lib" / "jvm"):
        if java.exists():
            environment.setdefault("OPENSEARCH_JAVA_HOME", str(java))
    command = [str(launcher), *(f"-E{name}={value}" for name, value in settings.items())]
    process = Child(command, folder / "output.log", environment, user=user)
    try:
        yield _once_ready(process, port)
    finally:
        process.send(signal.SIGTERM)
        process.wait(120)


def _lay_out(folder: Path, release: Path, user: int | None) -> None:
    """The release's programs, with none of its plugins and none of its settings."""
    own = [folder, *(folder / name for name in ("config", "data", "logs", "plugins", "tmp"))]
    for each in own:
        each.mkdir(exist_ok=True)
        if user is not None:
            os.chown(each, user, -1)
    for name in ("bin", "lib", "modules"):
        (folder / name).unlink(missing_ok=True)
        (folder / name).symlink_to(release / name)
    for name in ("jvm.options", "log4j2.properties"):
        shutil.copyfile(release / "config" / name, folder / "config" / name)
    (folder / "config" / "opensearch.yml").touch()


def _once_ready(process: Child, port: int) -> Node:
    deadline = time.monotonic() + _START_SECONDS
    while process.is_running and time.monotonic() < deadline:
        node = Node(port)
        try:
            node.call("GET", f"/_cluster/health?wait_for_status=green&timeout={_START_SECONDS}s")
        except ConnectionError:
            time.sleep(0.5)
        else:
            return node
    raise SystemExit(str(process.failure("OpenSearch")))

"""`chartrier serve` on a folder."""

import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from chartrier.client import Client
from chartrier.local.platform import free_ports, is_free
from chartrier.v1.operation_pb2 import OUTCOME_OK
from chartrier.v1.register_pb2 import ComputeSymbolicHoldingsRequest
from tests.support.commands import CHARTRIER
from tests.support.platforms import until


def serve(folder, port):
    return [*CHARTRIER, "serve", "--data", str(folder), "--port", str(port)]


@contextmanager
def serving(folder, port):
    with subprocess.Popen(serve(folder, port), stdout=subprocess.PIPE, text=True) as launcher:
        try:
            assert any("Stop with Ctrl-C" in line for line in launcher.stdout)
            yield launcher
        finally:
            launcher.terminate()


def processes_of(folder):
    """Each process that the launcher starts, and each of theirs, writes to a log in the folder."""
    found = []
    for output in Path("/proc").glob("[0-9]*/fd/2"):
        with suppress(OSError):
            if output.readlink().is_relative_to(folder):
                found.append(output)
    return found


@pytest.mark.production
@pytest.mark.skipif(sys.platform != "linux", reason="finds processes through /proc")
def test_a_killed_launcher_leaves_no_process_and_loses_no_data(tmp_path):
    port = free_ports()
    with Client(f"127.0.0.1:{port}", tenant=1) as client:
        with serving(tmp_path, port) as launcher:
            request = ComputeSymbolicHoldingsRequest()
            before = client.wait(client.register.ComputeSymbolicHoldings(request).operation)
            assert before.outcome == OUTCOME_OK
            assert len(processes_of(tmp_path)) >= 5
            launcher.kill()
        until(lambda: not processes_of(tmp_path))
        assert is_free(port, 4)

        with serving(tmp_path, port) as launcher:
            assert client.wait(before) == before
            launcher.send_signal(signal.SIGTERM)
            assert launcher.wait() == 0
        until(lambda: not processes_of(tmp_path))


def test_a_second_launcher_on_one_folder_is_refused(platform):
    done = subprocess.run(serve(platform.folder, free_ports()), capture_output=True, text=True)

    assert (done.returncode, done.stderr) == (
        1,
        f"chartrier: Another Chartrier is running on {platform.folder}, or is still stopping.\n",
    )


def test_a_busy_port_is_refused_before_anything_starts(tmp_path):
    port = free_ports()
    with socket.create_server(("127.0.0.1", port + 2)):
        done = subprocess.run(serve(tmp_path, port), capture_output=True, text=True)

    assert done.returncode == 1
    assert f"Ports {port} to {port + 4} are not all free" in done.stderr
    assert not (tmp_path / "postgres").exists()

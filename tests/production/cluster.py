"""Replicas of the four services as production runs them: TLS, own database roles, S3."""

import os
import signal
import ssl
from urllib.request import HTTPSHandler, ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

from chartrier.client import Client
from chartrier.client.connection import SERVICES, Connection
from chartrier.local.child import Child
from chartrier.local.platform import HOST, free_ports
from tests.support.archive import Archive
from tests.support.commands import CHARTRIER
from tests.support.platforms import TEST_SETTINGS, until
from tests.support.programs import run
from tests.support.secured import Certificates


def wait_until_listening(process, after=0):
    def has_spoken():
        return '"listening"' in process.log.read_text()[after:] or not process.is_running

    until(has_spoken, 120)
    assert process.is_running, process.log.read_text()


class Cluster:
    def __init__(self, folder, postgres, s3, replicas=2, settings=None):
        self.folder, self.postgres, self.s3, self.prefix = folder, postgres, s3, folder.name
        self.certificates = Certificates(folder / "certificates")
        self._settings, self.processes, self.ports = settings or {}, {}, {}
        for replica in ((service, n) for service in SERVICES for n in range(replicas)):
            self.ports[replica] = until(
                lambda: (p := free_ports()) not in self.ports.values() and p
            )
        self.addresses = {
            service: ",".join(f"{HOST}:{self.ports[service, n]}" for n in range(replicas))
            for service in SERVICES
        }
        self.connection = Connection(self.addresses, self.certificates.of("archivist"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.connection.close()
        for process in self.processes.values():
            process.wait(0)

    def settings_of(self, name):
        """What a service, or the command line of a caller, needs to reach the services."""
        endpoints = {f"CHARTRIER_{s.upper()}_ENDPOINT": at for s, at in self.addresses.items()}
        return self.certificates.settings(name) | endpoints

    def migrate(self, *options):
        for service in SERVICES:
            settings = {"CHARTRIER_DATABASE_URL": self.postgres.url_of(service)}
            run("chartrier", "migrate", service, *options, env=settings)

    def start(self, *replicas):
        started = [self._launch(*replica) for replica in replicas or self.ports]
        for process, log_length in started:
            wait_until_listening(process, log_length)

    def stop(self, *replicas, by=signal.SIGTERM):
        for replica in replicas:
            self.processes[replica].send(by)
        for replica in replicas:
            until(lambda: not self.processes[replica].is_running)  # noqa: B023
            self.processes[replica].wait()

    def archive(self, tenant):
        return Archive(Client(self.connection, tenant=tenant))

    def verify(self, tenant, *options):
        settings = self.settings_of("operator")
        return run("chartrier", "verify", "--tenant", tenant, *options, env=settings)

    def metrics(self, replica, caller="operator"):
        files = self.certificates.folder
        context = ssl.create_default_context(cafile=files / "ca.crt")
        if caller:
            context.load_cert_chain(files / caller / "tls.crt", files / caller / "tls.key")
        opener = build_opener(ProxyHandler({}), HTTPSHandler(context=context))
        with opener.open(f"https://{HOST}:{self.ports[replica] + 1}/metrics") as page:
            families = text_string_to_metric_families(page.read().decode())
        return [sample for family in families for sample in family.samples]

    def _launch(self, service, number):
        port = self.ports[service, number]
        own = {
            "CHARTRIER_LISTEN": f"{HOST}:{port}",
            "CHARTRIER_METRICS_LISTEN": f"{HOST}:{port + 1}",
            "CHARTRIER_DATABASE_URL": self.postgres.url_of(service),
            "CHARTRIER_STORE_URL": f"s3://{self.s3.BUCKET}/{self.prefix}",
            "CHARTRIER_SCRATCH_FOLDER": str(self.folder / f"scratch-{number}"),
            "CHARTRIER_WORKER_TIMEOUT_SECONDS": "5",
        }
        shared = os.environ | TEST_SETTINGS | self.s3.settings | self.settings_of(service)
        (log := self.folder / f"{service}-{number}.log").touch()
        log_length = len(log.read_text())
        command = [*CHARTRIER, "serve", service]
        self.processes[service, number] = Child(command, log, shared | own | self._settings)
        return self.processes[service, number], log_length

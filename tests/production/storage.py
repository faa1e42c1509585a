"""Debian's PostgreSQL 15 and a real S3 server, on loopback."""

import json
import signal
import socket
import threading
import uuid
from contextlib import suppress

import psycopg
from obstore.exceptions import GenericError
from obstore.store import S3Store

from chartrier.client.connection import SERVICES
from chartrier.local.authority import Authority
from chartrier.local.child import Child
from chartrier.local.platform import HOST, free_ports, is_free
from tests.support.platforms import until
from tests.support.programs import ROOT, give_up, program, run, without_root
from tests.support.secured import DAY

DATABASE = "chartrier"
SCHEMAS = ROOT / "deploy/base/schemas.sql"


class ExternalPostgres:
    """Over TCP and TLS, with passwords, and an empty database."""

    def __init__(self, folder):
        self.folder, self.port = folder, free_ports()
        self.certificate = Authority(folder).issue("tls", "postgres", DAY, [HOST])
        self.url = f"postgresql://{HOST}:{self.port}/{DATABASE}"
        self.superuser = f"postgresql://postgres:super@{HOST}:{self.port}/{DATABASE}"
        # PostgreSQL refuses to be root.
        self._prefix = without_root(give_up)

    def __enter__(self):
        (password := self.folder / "password").write_text("super")
        access = ["-U", "postgres", "-A", "scram-sha-256", "--pwfile", password]
        options = ["-D", self.folder / "data", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync"]
        run(*self._prefix, program("initdb"), *access, *options)
        self.start()
        with psycopg.connect(self.superuser, dbname="postgres", autocommit=True) as server:
            server.execute(f"CREATE DATABASE {DATABASE}")
        return self

    def __exit__(self, *_):
        self.crash()

    def start(self):
        settings = [
            *(f"listen_addresses={HOST}", f"port={self.port}", "unix_socket_directories="),
            *("max_connections=450", "ssl=on", f"ssl_cert_file={self.certificate}/tls.crt"),
            f"ssl_key_file={self.certificate}/tls.key",
        ]
        options = [word for setting in settings for word in ("-c", setting)]
        command = [program("postgres"), "-D", str(self.folder / "data"), *options]
        self._process = Child([*self._prefix, *command], self.folder / "log")
        until(self._answers)

    def crash(self):
        """With no checkpoint and no goodbye: the next start is a recovery."""
        self._process.send(signal.SIGQUIT)
        self._process.wait()

    def execute(self, statements):
        with psycopg.connect(self.superuser) as database:
            cursor = database.execute(statements)
            return cursor.fetchall() if cursor.description else None

    def create_roles(self):
        self.execute(SCHEMAS.read_text())
        self.give_passwords()

    def give_passwords(self):
        for service in SERVICES:
            self.execute(f"ALTER ROLE chartrier_{service} PASSWORD 'of-{service}'")

    def url_of(self, service):
        return self.url.replace("//", f"//chartrier_{service}:of-{service}@")

    def _answers(self):
        assert self._process.is_running, self._process.log.read_text()
        with suppress(psycopg.OperationalError):
            psycopg.connect(self.superuser, dbname="postgres").close()
            return True


class Relay:
    """Stands between a server and its clients, so that a test can cut the line."""

    def __init__(self, port):
        self.port, self._target = free_ports(), port
        self.mend()

    def mend(self):
        self._listener = socket.create_server((HOST, self.port))
        self._sockets = [self._listener]
        threading.Thread(target=self._accept, args=(self._listener,), daemon=True).start()

    def cut(self):
        while self._sockets:
            with self._sockets.pop(0) as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _accept(self, listener):
        with suppress(OSError):
            while True:
                ends = listener.accept()[0], socket.create_connection((HOST, self._target))
                self._sockets += ends
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._carry, args=pair, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while piece := source.recv(2**16):
                sink.sendall(piece)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


class S3:
    """SeaweedFS. A client with no credentials would ask a cloud's metadata address for some."""

    KEY, SECRET, BUCKET = "chartrier", "trial-store", "chartrier"

    def __init__(self, folder):
        self.folder = folder

    def __enter__(self):
        ports = iter(range(first := free_ports(), first + 8))
        listening = {
            f"{part}.port{kind}": next(ports)
            for part in ("master", "volume", "filer", "s3")
            for kind in ("", ".grpc")
        }
        keys = [{"accessKey": self.KEY, "secretKey": self.SECRET}]
        identity = {"name": "chartrier", "credentials": keys, "actions": ["Admin"]}
        (config := self.folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
        options = {
            "dir": self.folder,
            "ip": HOST,
            "ip.bind": HOST,
            **listening,
            "master.telemetry": "false",
            "master.volumeSizeLimitMB": 512,
            "volume.max": 128,
            "s3": "true",
            "s3.config": config,
            "s3.port.iceberg": 0,
            "s3.port.lance": 0,
        }
        command = [program("weed"), "server", *(f"-{k}={v}" for k, v in options.items())]
        self._process = Child(command, self.folder / "log")
        self.line = Relay(listening["s3.port"])
        until(lambda: not is_free(listening["s3.port"]))
        until(self._accepts_objects)
        return self

    def __exit__(self, *_):
        self.line.cut()
        self._process.wait(0)

    @property
    def settings(self):
        return {
            "AWS_ENDPOINT": f"http://{HOST}:{self.line.port}",
            "AWS_ALLOW_HTTP": "true",
            "AWS_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": self.KEY,
            "AWS_SECRET_ACCESS_KEY": self.SECRET,
            "NO_PROXY": HOST,
            "no_proxy": HOST,
        }

    def set_versioning(self, bucket, status):
        """`status` is Enabled or Suspended. The bucket is made if need be."""
        self.under("ready", bucket).put("first", b"first")
        wish = f"<VersioningConfiguration><Status>{status}</Status></VersioningConfiguration>"
        self.ask(f"{bucket}?versioning=", "--request", "PUT", "--data", wish)

    def ask(self, path, *options):
        """For what the product's own client cannot ask."""
        signed = ["--aws-sigv4", "aws:amz:us-east-1:s3", "--user", f"{self.KEY}:{self.SECRET}"]
        signed += ["--header", "x-amz-content-sha256: UNSIGNED-PAYLOAD"]
        url = f"{self.settings['AWS_ENDPOINT']}/{path}"
        return run("curl", "--silent", "--fail", "--noproxy", HOST, *signed, *options, url)

    def under(self, prefix, bucket=BUCKET):
        return S3Store(
            bucket,
            prefix=prefix,
            endpoint=self.settings["AWS_ENDPOINT"],
            access_key_id=self.KEY,
            secret_access_key=self.SECRET,
            client_options={"allow_http": True},
        )

    def new_bucket(self, versioning=""):
        """The settings of a platform that keeps its objects there."""
        bucket = f"bucket-{uuid.uuid4().hex}"
        if versioning:
            self.set_versioning(bucket, versioning)
        return self.settings | {"CHARTRIER_STORE_URL": f"s3://{bucket}"}

    def keys(self, prefix):
        return {entry["path"] for page in self.under(prefix).list() for entry in page}

    def _accepts_objects(self):
        assert self._process.is_running, self._process.log.read_text()
        with suppress(GenericError):
            return self.under("ready").put("first", b"first")

"""The settings that the four services share. Each is an environment variable, `CHARTRIER_NAME`."""

from pathlib import Path
from typing import Self

import psycopg
from psycopg.conninfo import conninfo_to_dict
from pydantic import Field, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from chartrier.client.connection import DEFAULT_PORT, addresses_from


class DatabaseSettings(BaseSettings):
    """All that a migration needs."""

    model_config = SettingsConfigDict(env_prefix="CHARTRIER_", env_ignore_empty=True, frozen=True)

    database_url: SecretStr = Field(description="A PostgreSQL connection string.")
    database_connections: int = Field(16, ge=4, description="The size of each replica's pool.")
    idle_transaction_seconds: float = Field(
        120, gt=0, description="PostgreSQL ends a transaction whose replica is silent so long."
    )
    pattern_seconds: float = Field(
        10, gt=0, description="How long a search by wildcard, regular expression or typos may run."
    )

    @field_validator("database_url")
    @classmethod
    def _is_a_connection_string(cls, url: SecretStr) -> SecretStr:
        try:
            conninfo_to_dict(url.get_secret_value())
        except psycopg.ProgrammingError:
            # The library's own message quotes the string, password and all.
            raise ValueError("Write it as postgresql://USER:PASSWORD@HOST/DATABASE") from None
        return url


class Settings(DatabaseSettings):
    migrate: bool = Field(False, description="Bring the schema up to date at start.")
    store_url: str = Field(description="A folder, or `s3://BUCKET/PREFIX`.")

    listen: str = Field("", description="HOST:PORT; by default the service's own endpoint.")
    endpoint: str = Field(
        f"127.0.0.1:{DEFAULT_PORT}", description="HOST:P, with the services on ports P to P+3."
    )
    referential_endpoint: str = Field("", description="The service's address, if it is elsewhere.")
    ingest_endpoint: str = Field("", description="The service's address, if it is elsewhere.")
    access_endpoint: str = Field("", description="The service's address, if it is elsewhere.")
    elimination_endpoint: str = Field("", description="The service's address, if it is elsewhere.")
    internal_secret: SecretStr = Field(
        SecretStr(""), description="Without TLS, what proves that a call comes from a service."
    )

    tls_certificate: Path | None = Field(None, description="The service's certificate, in PEM.")
    tls_key: Path | None = Field(None, description="Its unencrypted key, in PEM.")
    tls_ca: Path | None = Field(None, description="The authorities of callers and services.")
    grants_file: Path | None = Field(None, description="Who may do what. It goes with TLS.")
    allow_plaintext: bool = Field(
        False, description="Listen beyond loopback without TLS, where anybody may do anything."
    )

    concurrent_calls: int = Field(
        64, ge=1, description="Public calls past this many are turned away."
    )
    concurrent_jobs: int = Field(
        4, ge=1, description="Operations that a replica runs at once, from each of its two queues."
    )
    worker_timeout_seconds: float = Field(
        30, gt=0, description="A replica that is silent so long loses its operations to another."
    )
    retry_seconds: float = Field(
        900, ge=0, description="How long an operation waits out an outage before it is FATAL."
    )
    drain_seconds: float = Field(20, ge=0, description="How long SIGTERM waits for work to stop.")

    metrics_listen: str = Field("", description="HOST:PORT for Prometheus; by default none.")
    otlp_endpoint: str = Field(
        "", description="Where traces go, as `https://HOST:4317` (OTLP over gRPC); by default none."
    )
    log_level: str = Field("INFO", description="DEBUG, INFO, WARNING or ERROR.")
    log_error_messages: bool = Field(
        False, description="Log the text of unexpected errors, which may quote the archive."
    )

    @field_validator("endpoint")
    @classmethod
    def _is_an_endpoint(cls, endpoint: str) -> str:
        try:
            addresses_from(endpoint)
        except ValueError as error:
            raise ValueError(str(error).rstrip(".")) from None
        return endpoint

    @field_validator("log_level")
    @classmethod
    def _is_a_level(cls, level: str) -> str:
        if level.upper() not in ("DEBUG", "INFO", "WARNING", "ERROR"):
            raise ValueError("Use DEBUG, INFO, WARNING or ERROR")
        return level.upper()

    @model_validator(mode="after")
    def _tls_is_whole(self) -> Self:
        names = ("tls_certificate", "tls_key", "tls_ca", "grants_file")
        missing = [f"CHARTRIER_{name.upper()}" for name in names if not getattr(self, name)]
        if 0 < len(missing) < len(names):
            raise ValueError(f"TLS also takes {' and '.join(missing)}")
        return self

"""The six parts of a tenant's referential. Each is a set of entries by id, with versions."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message

from chartrier.errors import invalid
from chartrier.v1 import agency_pb2, contract_pb2, profile_pb2, rule_pb2, tenant_pb2, version_pb2

Entry = TypeVar("Entry", bound=Message)


@dataclass(frozen=True)
class Part(Generic[Entry]):
    name: str
    noun: str
    message: type[Entry]

    @property
    def number(self) -> version_pb2.Part.ValueType:
        return version_pb2.Part.Value(f"PART_{self.name.upper()}")

    @property
    def plural(self) -> str:
        return self.name.replace("_", " ")


RULES = Part("rules", "rule", rule_pb2.Rule)
AGENCIES = Part("agencies", "agency", agency_pb2.Agency)
INGEST_CONTRACTS = Part("ingest_contracts", "ingest contract", contract_pb2.IngestContract)
ACCESS_CONTRACTS = Part("access_contracts", "access contract", contract_pb2.AccessContract)
PROFILES = Part("profiles", "profile", profile_pb2.Profile)
SETTINGS = Part("settings", "settings", tenant_pb2.TenantSettings)

SETTINGS_ID = "tenant"
"""The id of the one entry of SETTINGS."""

_ALL: list[Part[Any]] = [RULES, AGENCIES, INGEST_CONTRACTS, ACCESS_CONTRACTS, PROFILES, SETTINGS]
PARTS = {part.name: part for part in _ALL}


def part_from(number: version_pb2.Part.ValueType) -> Part[Any]:
    for part in _ALL:
        if part.number == number:
            return part
    raise invalid("part", "Name one of the six parts, such as PART_RULES.")

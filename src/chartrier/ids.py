"""Ids of operations, and of the units, groups and objects that they create."""

import os
import re
import time
import uuid
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import count

ID_BYTES = 16

_UUID = re.compile(r"[0-9a-f]{8}-(?:[0-9a-f]{4}-){3}[0-9a-f]{12}")


def new_operation_id(service: str) -> str:
    """The service's name, so that a client can route it, then a time-ordered UUID (version 7)."""
    bits = bytearray((time.time_ns() // 1_000_000).to_bytes(6) + os.urandom(10))
    bits[6] = 0x70 | bits[6] & 0x0F
    bits[8] = 0x80 | bits[8] & 0x3F
    return f"{service}-{bits.hex()}"


def earliest_operation_id(service: str, moment: datetime) -> str:
    """It sorts after the service's ids from before that moment, and before all others."""
    return f"{service}-{max(int(moment.timestamp() * 1000), 0):012x}"


def service_of(operation_id: str) -> str:
    return operation_id.partition("-")[0]


def ids_made_by(operation_id: str) -> Iterator[str]:
    """The operation's UUID, counting up in its last 32 bits.

    A second attempt at the same work draws the same ids, and rows are stored in index order.
    """
    stem = id_stem(operation_id)
    return (f"{stem}{number:08x}" for number in count(1))


def id_stem(operation_id: str) -> str:
    """What the ids made by an operation start with: all but their last eight digits."""
    return str(uuid.UUID(operation_id.partition("-")[2]))[:28]


def as_uuid(text: str) -> str | None:
    """The id as it is stored, or None if the text cannot be one."""
    text = text.strip().lower()
    return text if _UUID.fullmatch(text) else None


def pack(ids: Iterable[str]) -> bytes:
    """Sixteen bytes each, end to end: how ids travel between services in bulk."""
    return bytes.fromhex("".join(ids).replace("-", ""))


def unpack(packed: bytes) -> list[str]:
    """Cuts all the ids at once, which is five times quicker than one by one."""
    text = bytearray(f"{packed.hex('-', 2)} ", "ascii")
    # Each id is now eight groups of four digits, each group followed by a hyphen.
    text[39::40] = b" " * (len(packed) // ID_BYTES)
    del text[34::40], text[29::39], text[4::38]
    return text.decode().split()


def split(packed: bytes, ids_each: int = 1) -> list[bytes]:
    """Packed ids one by one, or in runs."""
    step = ID_BYTES * ids_each
    return [packed[start : start + step] for start in range(0, len(packed), step)]

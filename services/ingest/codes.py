"""The codes of ingest's findings. They are Vitam's, which front offices read from the reply."""

from chartrier.runtime.messages.findings import Finding, Severity
from chartrier.seda.faults import CHECK_CONTAINER, CHECK_SEDA

CONTAINER = CHECK_CONTAINER
MANIFEST_NAME = "MANIFEST_FILE_NAME_CHECK"
SEDA = CHECK_SEDA
AGENT = "CHECK_HEADER.CHECK_AGENT"
CONTRACT = "CHECK_HEADER.CHECK_CONTRACT_INGEST"
CONTRACT_PROFILE = "CHECK_HEADER.CHECK_IC_AP_RELATION"
PROFILE = "CHECK_HEADER.CHECK_ARCHIVEPROFILE"
OBJECT_VERSION = "CHECK_DATAOBJECTPACKAGE.CHECK_MANIFEST_DATAOBJECT_VERSION"
OBJECT_NUMBER = "CHECK_DATAOBJECTPACKAGE.CHECK_MANIFEST_OBJECTNUMBER"
MANIFEST = "CHECK_DATAOBJECTPACKAGE.CHECK_MANIFEST"
CONSISTENCY = "CHECK_DATAOBJECTPACKAGE.CHECK_CONSISTENCY"
NO_OBJECT = "CHECK_DATAOBJECTPACKAGE.CHECK_NO_OBJECT"
DIGEST = "CHECK_DIGEST"
SIZE = "CHECK_OBJECT_SIZE"
FORMAT = "OG_OBJECTS_FORMAT_CHECK"
UNIT_PROFILE = "CHECK_ARCHIVE_UNIT_PROFILE"
WITHOUT_OBJECTS = "STP_OG_CHECK_AND_TRANSFORME"

MANIFEST_FILE = "manifest.xml"
"""How findings name the manifest. Its real name may say what the transfer is about."""


def in_manifest(
    code: str, message: str, line: int = 0, field: str = "", value: str = "", unit_id: str = ""
) -> Finding:
    return Finding(code, message, Severity.ERROR, MANIFEST_FILE, line, unit_id, field, value)


def warning(code: str, message: str, line: int = 0, field: str = "", unit_id: str = "") -> Finding:
    """It outlives the transfer's units, so it quotes only ids, sizes and format identifiers."""
    return Finding(code, message, Severity.WARNING, MANIFEST_FILE, line, unit_id, field)


def past_limit(what: str, limit: int, noun: str, setting: str) -> Finding:
    return Finding(
        CONTAINER,
        f"{what} is past the limit of {limit:,} {noun}. "
        f"Split the transfer, or have CHARTRIER_{setting.upper()} raised.",
    )

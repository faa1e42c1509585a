"""Validates a manifest against the archive profile that it names."""

from collections.abc import Iterator
from typing import IO

from lxml import etree

from chartrier.internal.v1.snapshot_pb2 import GetSnapshotResponse
from chartrier.runtime.messages.findings import Finding
from chartrier.seda.parsing import whole_tree
from chartrier.seda.profile import compile_profile
from chartrier.v1.profile_pb2 import ProfileFormat

from . import codes


def profile_findings(snapshot: GetSnapshotResponse, manifest: IO[bytes]) -> Iterator[Finding]:
    profile = snapshot.profile
    language = ProfileFormat.Name(profile.format).removeprefix("PROFILE_FORMAT_")
    validator = compile_profile(language, snapshot.profile_schema)
    try:
        if validator.validate(whole_tree(manifest)):
            return
        causes = [(entry.line, entry.message) for entry in validator.error_log]
    except etree.LxmlError as error:
        causes = [(0, str(error))]
    for line, cause in dict.fromkeys(causes or [(0, "it does not validate")]):
        message = f'The manifest fails the archive profile "{profile.id}": {cause.rstrip(". ")}.'
        yield codes.in_manifest(codes.PROFILE, message, max(line, 0))

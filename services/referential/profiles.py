"""Archive profiles. A schema is the source file of the version that attached it."""

import copy

from chartrier.runtime.store.objects import ObjectStore
from chartrier.seda.profile import BadProfile, compile_profile
from chartrier.tabular.cells import tidy
from chartrier.tabular.faults import Fault
from chartrier.v1.profile_pb2 import Profile
from chartrier.v1.referential_pb2 import AttachProfileSchemaRequest

from . import versions
from .draft import INVALID_FIELD, Draft
from .forms import PROFILE_FORM, Reading
from .notices import Notices, stamp
from .parts import PROFILES
from .snapshot import Snapshot


def _check(draft: Draft[Profile], reading: Reading[Profile], old: Profile) -> None:
    profile = reading.entry
    profile.schema_name, profile.schema_digest = old.schema_name, old.schema_digest
    if "Format" in reading.misfits:
        return
    if not profile.format:
        draft.note(INVALID_FIELD, reading.fault("Format", "Format is empty. Use RNG or XSD."))
    elif old.schema_digest and profile.format != old.format:
        message = "The profile has a schema in its present format. Import another profile."
        draft.note(INVALID_FIELD, reading.fault("Format", message))


NOTICES = Notices(PROFILE_FORM, "PR", _check)


def attach_schema(draft: Draft[Profile], request: AttachProfileSchemaRequest) -> None:
    if (old := draft.existing(tidy(request.id))) is None:
        return
    try:
        compile_profile(PROFILE_FORM.write(old)["Format"], request.file.content)
    except BadProfile as error:
        draft.note("INVALID_SCHEMA", Fault(error.message, error.line, error.file))
        return
    draft.entries[old.id] = profile = copy.deepcopy(old)
    profile.schema_name = request.file.name
    profile.schema_digest = versions.digest_of(request.file.content)
    stamp(profile, old)


def schema_of(profile: Profile, snapshot: Snapshot, store: ObjectStore) -> bytes:
    """Empty while the profile has none."""
    if not profile.schema_digest:
        return b""
    with snapshot.database.transaction() as tx:
        version = versions.with_source(tx, snapshot.tenant, PROFILES, profile.schema_digest)
    assert version is not None
    return version.source(store)

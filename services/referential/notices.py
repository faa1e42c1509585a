"""What contracts and profiles share: they are added by file, changed by mask, never removed.

An updated notice is written in its JSON form and read back, so that it passes an import's checks.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Generic, TypeVar

from google.protobuf.field_mask_pb2 import FieldMask

from chartrier.json_files.documents import Document, read_documents
from chartrier.runtime.messages.fields import today
from chartrier.runtime.messages.findings import Severity
from chartrier.tabular.cells import tidy
from chartrier.v1.contract_pb2 import AccessContract, IngestContract
from chartrier.v1.profile_pb2 import Profile
from chartrier.v1.referential_pb2 import File

from .draft import Draft, id_faults, required
from .forms import Form, Reading
from .masks import masked

Notice = TypeVar("Notice", IngestContract, AccessContract, Profile)


@dataclass(frozen=True)
class Notices(Generic[Notice]):
    form: Form[Notice]
    id_prefix: str
    check: Callable[[Draft[Notice], Reading[Notice], Notice], None]
    """Takes also the notice as it was before, which is empty for a new one."""

    def add(self, draft: Draft[Notice], file: File) -> None:
        documents = read_documents(file.content, draft.part.plural)
        readings: list[Reading[Notice]] = [
            self.form.read(document, draft) for document in documents
        ]
        taken = {*draft.before, *(reading.entry.id for reading in readings)}
        ids = (f"{self.id_prefix}-{number:06}" for number in count(1))
        for reading in readings:
            notice = reading.entry
            if not notice.id:
                notice.id = next(each for each in ids if each not in taken)
                message = f'The {draft.part.noun} "{notice.name}" gets the id {notice.id}.'
                fault = reading.fault("Identifier", message, notice.id)
                draft.if_accepted.append(draft.finding("ID_GENERATED", fault, Severity.INFO))
            draft.claim(notice.id, reading.line_of("Identifier"), "Identifier", new=True)
            history, day = notice.history, today().isoformat()
            history.creation_date = history.creation_date or day
            history.update_date = history.update_date or day
            history.activation_date = history.activation_date or (day if notice.active else "")
            self._take(draft, reading, draft.part.message())

    def update(self, draft: Draft[Notice], given: Notice, mask: FieldMask) -> None:
        if old := draft.existing(tidy(given.id)):
            reading = self.form.read(Document(self.form.write(masked(old, given, mask))), draft)
            self._take(draft, reading, old)
            stamp(reading.entry, old)

    def _take(self, draft: Draft[Notice], reading: Reading[Notice], old: Notice) -> None:
        notice, line = reading.entry, reading.line_of("Identifier")
        faults = list(id_faults(notice.id, line, "Identifier"))
        if "Name" not in reading.misfits:
            faults += required(notice.name, reading.line_of("Name"), "Name")
        self.check(draft, reading, old)
        draft.put(notice.id, notice, line, faults)


def stamp(new: Notice, old: Notice) -> None:
    """Records today in the history of a notice that has changed."""
    day = today().isoformat()
    if new.active and not old.active:
        new.history.activation_date = day
    if old.active and not new.active:
        new.history.deactivation_date = day
    if new != old:
        new.history.update_date = day

"""Writes the ArchiveTransferReply that answers an ingest, accepted or refused."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

from chartrier.seda.markup import escaped, quoted
from chartrier.seda.message import Message, Output, Written, identifier, now, party
from chartrier.seda.package import Package
from chartrier.seda.records import DataObject, Header, Json, ManagementMetadata
from chartrier.seda.vocabulary import Version


@dataclass(frozen=True, slots=True)
class Event:
    """A finding. `detail` is free, and by custom JSON that gives the place."""

    code: str
    outcome: str
    message: str
    detail: str = ""


class StoredUnit(NamedTuple):
    id: str
    system_id: str


@dataclass(frozen=True, slots=True)
class StoredObject:
    """`id` and `group_id` are the manifest's; an object that came in no group has None."""

    id: str
    system_id: str
    group_id: str | None
    group_system_id: str
    version: str
    physical: bool = False


def write_transfer_reply(
    out: Output,
    request: Header | None,
    *,
    reply_id: str,
    outcome: str,
    date: str = "",
    events: Iterable[Event] = (),
    objects: Iterable[StoredObject] = (),
    units: Iterable[StoredUnit] = (),
) -> None:
    """Answers in the request's version, or in the latest if no request could be read.

    `outcome` is OK, WARNING, KO or FATAL; only the first two list objects and units. `date` is an
    ISO date-time, by default now. No description is written, so a reply may outlive its units.
    SEDA 2.0 has no place for events or system ids: there each is a Comment.
    """
    request = request or Header()
    header = replace(request, message_id=reply_id, date=date or now(), comments=())
    message, accepted = Message(header.version), outcome in ("OK", "WARNING")
    fields: Json = {
        "ReplyCode": outcome,
        "MessageRequestIdentifier": identifier(request.message_id),
        "GrantDate": header.date if accepted else None,
        "TransferringAgency": party(request.transferring_agency),
    }
    if header.version is Version.V2_0:
        findings = (f"{each.code}.{each.outcome}: {each.message}" for each in events)
        fields["Comment"] = chain(findings, _id_comments(objects, units) if accepted else ())
    else:
        fields["Operation"] = {"Event": (_event(each, header.date) for each in events)}
        if accepted:
            package = Package(message).fields(map(_object, objects), (), (), ManagementMetadata())
            package["DescriptiveMetadata"] = {"ArchiveUnit": Written(map(_unit, units))}
            fields["DataObjectPackage"] = package
    message.write(out, "ArchiveTransferReply", header, fields)


def _event(event: Event, date: str) -> Json:
    fields = {
        "EventTypeCode": event.code,
        "EventDateTime": date,
        "Outcome": event.outcome,
        "OutcomeDetail": f"{event.code}.{event.outcome}",
        "OutcomeDetailMessage": event.message,
        "EventDetailData": event.detail,
    }
    return {name: text for name, text in fields.items() if text.strip()}


def _unit(stored: StoredUnit) -> str:
    """Written by hand, since there may be a million and all have this one form."""
    content = f"<Content><SystemId>{escaped(stored.system_id)}</SystemId></Content>"
    return f"<ArchiveUnit id={quoted(stored.id)}>{content}</ArchiveUnit>\n"


def _object(stored: StoredObject) -> DataObject:
    ids = {
        "DataObjectSystemId": stored.system_id,
        "DataObjectGroupSystemId": stored.group_system_id,
    }
    return DataObject(
        stored.id, stored.group_id, stored.version or None, stored.physical, metadata=ids
    )


def _id_comments(objects: Iterable[StoredObject], units: Iterable[StoredUnit]) -> Iterator[str]:
    previous_group = None
    for stored in objects:
        if stored.group_id not in (None, previous_group):
            yield f"DataObjectGroup {stored.group_id} = {stored.group_system_id}"
        previous_group = stored.group_id
        yield f"DataObject {stored.id} = {stored.system_id}"
    for unit in units:
        yield f"ArchiveUnit {unit.id} = {unit.system_id}"

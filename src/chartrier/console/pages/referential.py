"""Rules, agencies, contracts, profiles and settings, with their imports and their versions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from google.protobuf.field_mask_pb2 import FieldMask
from google.protobuf.message import Message

from chartrier.client.connection import MESSAGE_LIMIT
from chartrier.console.criteria import enum_value
from chartrier.console.forms import field, form_page, request_terms, uploaded, whole_number
from chartrier.console.pages.downloads import download
from chartrier.console.visit import client
from chartrier.console.wording import label, t, term
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1 import tenant_pb2, version_pb2
from chartrier.v1.operation_pb2 import Operation
from chartrier.v1.retention_pb2 import Management, RuleCategory

pages = Blueprint("referential", __name__, url_prefix="/referential")

_PAGE_SIZE = 50
_IN_THE_HEADING = ("id", "name", "description", "active", "history")


@dataclass(frozen=True)
class Part:
    """The service names its methods alike for every part."""

    plural: str
    listed_in: str
    singular: str = ""
    """For a part whose entries are activated one by one."""

    def call(self, method: str, **fields: Any) -> Any:
        return getattr(client().referential, method)(getattr(pb, f"{method}Request")(**fields))


_PARTS = {
    "rules": Part("Rules", "rules"),
    "agencies": Part("Agencies", "agencies"),
    "ingest_contracts": Part("IngestContracts", "contracts", "IngestContract"),
    "access_contracts": Part("AccessContracts", "contracts", "AccessContract"),
    "profiles": Part("Profiles", "profiles", "Profile"),
}


@pages.route(f"/<any({','.join(_PARTS)}):name>", methods=["GET", "POST"])
def entries(name: str) -> ResponseReturnValue:
    part = _PARTS[name]
    listed = part.call(
        f"List{part.plural}",
        query=request.args.get("q", ""),
        page_size=_PAGE_SIZE,
        page_token=request.args.get("page", ""),
    )
    return form_page(
        "referential.html",
        lambda: _change(part),
        lambda _: url_for(".entries", name=name),
        name=name,
        entries=getattr(listed, part.listed_in),
        listed=listed,
        terms_of=_terms_of,
    )


def _change(part: Part) -> Operation:
    """An import, unless the form is about one entry."""
    if not (entry_id := field("id")):
        answer = part.call(f"Import{part.plural}", file=_file(), **request_terms())
    elif part.singular == "Profile" and "active" not in request.form:
        answer = part.call("AttachProfileSchema", id=entry_id, file=_file(), **request_terms())
    elif part.singular:
        entry = {part.listed_in.rstrip("s"): {"id": entry_id, "active": field("active") == "yes"}}
        mask = FieldMask(paths=["active"])
        answer = part.call(f"Update{part.singular}", update_mask=mask, **entry, **request_terms())
    else:
        abort(400)
    operation: Operation = answer.operation
    return operation


def _file() -> pb.File:
    file = uploaded()
    if len(content := file.read(MESSAGE_LIMIT)) == MESSAGE_LIMIT:
        abort(413)
    return pb.File(name=file.filename or "", content=content)


def _terms_of(entry: Message) -> Iterator[tuple[str, str]]:
    """What a contract or a profile says, in words. What it leaves empty is left out."""
    for described in entry.DESCRIPTOR.fields:
        name, value = described.name, getattr(entry, described.name)
        if name in _IN_THE_HEADING:
            continue
        if isinstance(value, bool):
            text = t("common.yes") if value else t("common.no")
        elif isinstance(value, Management):
            text = _defaults(value)
        elif isinstance(value, int):
            text = label(entry, name) if value else ""
        elif described.enum_type:
            bare_names = (RuleCategory.Name(n).removeprefix("RULE_CATEGORY_") for n in value)
            text = ", ".join(term("RuleCategory", each) for each in bare_names)
        elif name == "usages":
            text = ", ".join(term("usage", each) for each in value)
        else:
            text = value if isinstance(value, str) else ", ".join(value)
        if text:
            yield term("contract", name), text


def _defaults(block: Management) -> str:
    values = (term("value", stated.value) for stated in block.properties)
    return ", ".join([*(rule.rule_id for rule in block.rules), *values])


@pages.route("/settings", methods=["GET", "POST"])
def settings() -> ResponseReturnValue:
    def start() -> Operation:
        mode = enum_value(tenant_pb2.ApprovalMode, field("approval"))
        asked = pb.UpdateTenantSettingsRequest(
            settings=tenant_pb2.TenantSettings(
                approval=mode, separate_approvers=bool(field("separate_approvers"))
            ),
            update_mask=FieldMask(paths=["approval", "separate_approvers"]),
            **request_terms(),
        )
        return client().referential.UpdateTenantSettings(asked).operation

    current = client().referential.GetTenantSettings(pb.GetTenantSettingsRequest()).settings
    return form_page(
        "tenant_settings.html",
        start,
        lambda _: url_for(".settings"),
        name="settings",
        current=current,
        defaults=_defaults(current.default_rules),
    )


@pages.get("/<name>/versions")
def versions(name: str) -> str:
    part = enum_value(version_pb2.Part, name.upper())
    listing = pb.ListVersionsRequest(
        part=part, page_size=_PAGE_SIZE, page_token=request.args.get("page", "")
    )
    listed = client().referential.ListVersions(listing)
    number = whole_number("version") or (listed.versions[0].number if listed.versions else 0)
    comparison = pb.CompareVersionsRequest(part=part, to_version=number, page_size=1000)
    return render_template(
        "versions.html",
        name=name.lower(),
        listed=listed,
        shown=number,
        compared=client().referential.CompareVersions(comparison) if number else None,
    )


@pages.get("/<name>/export")
def export(name: str) -> Response:
    asked = pb.ExportVersionRequest(
        part=enum_value(version_pb2.Part, name.upper()), version=whole_number("version")
    )
    file = client().referential.ExportVersion(asked).file
    return download(file.name, [file.content])

"""What the commands on the referential share: files, changes to fields, and versions."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from google.protobuf import json_format
from google.protobuf.field_mask_pb2 import FieldMask
from google.protobuf.message import Message

from chartrier.cli.display.files import save
from chartrier.cli.display.terminal import CommandError, Terminal
from chartrier.cli.display.words import bare, enum_value, moment
from chartrier.cli.options.common import BuiltBy, OptionalOutput, command
from chartrier.cli.options.connection import Connected
from chartrier.client import pages
from chartrier.client.connection import MESSAGE_LIMIT
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1 import version_pb2


def _search(
    search: Annotated[str, typer.Option(help="Words in the id, name or description.")] = "",
    version: Annotated[
        int, typer.Option(min=0, show_default=False, help="An earlier version.")
    ] = 0,
) -> dict[str, Any]:
    return {"query": search, "version": version, "page_size": 1000}


Search = Annotated[dict[str, Any], BuiltBy(_search)]
"""The fields that every list request has."""
InputFile = Annotated[Path, typer.Argument(metavar="FILE", help="The file to send.")]
Assignments = Annotated[
    list[str],
    typer.Option(
        "--set",
        metavar="FIELD=VALUE",
        help="A field as `get` shows it; repeatable. Lists take commas or JSON; empty clears.",
    ),
]


def file_from(path: Path) -> pb.File:
    with path.open("rb") as file:
        content = file.read(MESSAGE_LIMIT)
    if len(content) == MESSAGE_LIMIT:
        raise CommandError(f"{path} is too large: {MESSAGE_LIMIT // 2**20} MiB or more.")
    return pb.File(name=path.name.encode(errors="replace").decode(), content=content)


def show_entry(terminal: Terminal, entry: Message) -> None:
    """A field on each line, under the name that `--set` takes."""
    if terminal.as_json:
        terminal.emit(entry)
        return
    fields = json_format.MessageToDict(
        entry, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )
    names = [field.name for field in entry.DESCRIPTOR.fields if field.name in fields]
    terminal.table(("Field", "Value"), ((name, _shown(fields[name])) for name in names))


def _shown(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def assign(entry: Message, assignments: Iterable[str]) -> FieldMask:
    """Sets each FIELD=VALUE on the entry, and returns the mask of those fields."""
    fields, mask = entry.DESCRIPTOR.fields_by_name, FieldMask()
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals or (name := name.strip().replace("-", "_")) not in fields:
            raise CommandError(
                f'--set: "{assignment}" is not FIELD=VALUE for: {", ".join(fields)}.'
            )
        try:
            if text:
                json_format.ParseDict({name: _value(fields[name], text)}, entry)
        except (json_format.ParseError, ValueError) as error:
            raise CommandError(f"--set {name}: {error}") from None
        mask.paths.append(name)
    return mask


def _value(field: Any, text: str) -> object:
    if field.message_type or (field.is_repeated and text.lstrip().startswith("[")):
        return json.loads(text)
    if field.is_repeated:
        return [_scalar(field, each.strip()) for each in text.split(",")]
    return _scalar(field, text)


def _scalar(field: Any, text: str) -> object:
    if field.type == field.TYPE_BOOL:
        return {"true": True, "false": False}.get(text.lower(), text)
    return enum_value(field.enum_type, text, f"--set {field.name}") if field.enum_type else text


def add_version_commands(
    app: typer.Typer, which: Callable[..., version_pb2.Part.ValueType]
) -> None:
    """`versions`, `compare` and `export`. The parameters of `which` say of what part."""

    @app.command()
    @command
    def versions(terminal: Connected, part: Annotated[Any, BuiltBy(which)]) -> None:
        """List the versions, newest first."""
        request = pb.ListVersionsRequest(part=part, page_size=1000)
        found = pages(terminal.client.referential.ListVersions, request)
        terminal.show(
            (version for page in found for version in page.versions),
            {
                "Version": lambda v: v.number,
                "Made (UTC)": lambda v: moment(v.create_time),
                "By": lambda v: v.caller,
                "File": lambda v: v.source_name,
                "Entries": lambda v: v.entries,
                "Added": lambda v: v.added,
                "Changed": lambda v: v.changed,
                "Removed": lambda v: v.removed,
            },
        )

    @app.command()
    @command
    def compare(
        terminal: Connected,
        part: Annotated[Any, BuiltBy(which)],
        first: Annotated[int, _version("--from", "By default, the one before --to.")] = 0,
        last: Annotated[int, _version("--to", "By default, the current one.")] = 0,
    ) -> None:
        """Show what differs between two versions."""
        request = pb.CompareVersionsRequest(
            part=part, from_version=first, to_version=last, page_size=1000
        )
        found = pages(terminal.client.referential.CompareVersions, request)
        terminal.show(
            (difference for page in found for difference in page.differences),
            {
                "Id": lambda d: d.id,
                "Change": lambda d: bare(version_pb2.DifferenceKind, d.kind).lower(),
                "Fields": _changed_fields,
            },
        )

    @app.command()
    @command
    def export(
        terminal: Connected,
        part: Annotated[Any, BuiltBy(which)],
        version: Annotated[int, _version("--version", "By default, the current one.")] = 0,
        source: Annotated[bool, typer.Option("--source", help="The file as it was sent.")] = False,
        output: OptionalOutput = None,
    ) -> None:
        """Write a version as a file."""
        request = pb.ExportVersionRequest(part=part, version=version, source=source)
        save(output, [terminal.client.referential.ExportVersion(request).file.content])


def _version(name: str, summary: str) -> Any:
    return typer.Option(name, min=0, show_default=False, help=summary)


def _changed_fields(difference: version_pb2.Difference) -> str:
    if difference.kind != version_pb2.DIFFERENCE_KIND_CHANGED:
        return ""
    return "\n".join(f"{f.name}: {f.before or '∅'} → {f.after or '∅'}" for f in difference.fields)

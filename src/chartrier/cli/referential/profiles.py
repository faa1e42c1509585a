"""`chartrier profiles`: archive profiles and their schemas."""

from collections.abc import Iterable

import typer

from chartrier.cli.display.files import save
from chartrier.cli.display.terminal import Terminal
from chartrier.cli.display.words import bare
from chartrier.cli.options.common import Change, Id, OptionalOutput, command
from chartrier.cli.options.connection import Connected
from chartrier.cli.referential.parts import (
    Assignments,
    InputFile,
    Search,
    add_version_commands,
    assign,
    file_from,
    show_entry,
)
from chartrier.client import pages
from chartrier.v1 import referential_pb2 as pb
from chartrier.v1.profile_pb2 import Profile, ProfileFormat
from chartrier.v1.version_pb2 import PART_PROFILES

app = typer.Typer()


@app.command("import")
@command
def import_profiles(terminal: Connected, path: InputFile, change: Change) -> None:
    """Add the profile notices of a JSON file."""
    request = pb.ImportProfilesRequest(file=file_from(path), **change)
    terminal.finish(terminal.client.referential.ImportProfiles(request).operation)


@app.command()
@command
def attach(terminal: Connected, profile_id: Id, path: InputFile, change: Change) -> None:
    """Give a profile its schema: one RELAX NG or XSD file, or a zip of them."""
    request = pb.AttachProfileSchemaRequest(id=profile_id, file=file_from(path), **change)
    terminal.finish(terminal.client.referential.AttachProfileSchema(request).operation)


@app.command("list")
@command
def list_profiles(terminal: Connected, search: Search) -> None:
    """List or search the profiles."""
    found = pages(terminal.client.referential.ListProfiles, pb.ListProfilesRequest(**search))
    terminal.show(
        (profile for page in found for profile in page.profiles),
        {
            "Id": lambda profile: profile.id,
            "Status": lambda profile: "active" if profile.active else "inactive",
            "Name": lambda profile: profile.name,
            "Format": lambda profile: bare(ProfileFormat, profile.format),
            "Schema": lambda profile: profile.schema_name if profile.schema_digest else "none yet",
        },
    )


@app.command()
@command
def get(terminal: Connected, profile_id: Id) -> None:
    """Show one profile."""
    request = pb.GetProfileRequest(id=profile_id)
    show_entry(terminal, terminal.client.referential.GetProfile(request).profile)


@app.command()
@command
def schema(terminal: Connected, profile_id: Id, output: OptionalOutput = None) -> None:
    """Write a profile's schema as it was attached."""
    request = pb.GetProfileSchemaRequest(id=profile_id)
    save(output, [terminal.client.referential.GetProfileSchema(request).file.content])


@app.command()
@command
def update(terminal: Connected, profile_id: Id, assignments: Assignments, change: Change) -> None:
    """Change some fields of one profile."""
    _update(terminal, profile_id, assignments, change)


@app.command()
@command
def activate(terminal: Connected, profile_id: Id, change: Change) -> None:
    """Put a profile in force."""
    _update(terminal, profile_id, ["active=true"], change)


@app.command()
@command
def deactivate(terminal: Connected, profile_id: Id, change: Change) -> None:
    """Refuse the transfers that a contract holds to this profile."""
    _update(terminal, profile_id, ["active=false"], change)


add_version_commands(app, lambda: PART_PROFILES)


def _update(
    terminal: Terminal, profile_id: str, assignments: Iterable[str], change: Change
) -> None:
    mask = assign(profile := Profile(id=profile_id), assignments)
    request = pb.UpdateProfileRequest(profile=profile, update_mask=mask, **change)
    terminal.finish(terminal.client.referential.UpdateProfile(request).operation)

"""Packs through the real command, and reads the result back as ingest would."""

import json
import subprocess
import zipfile
from dataclasses import dataclass
from pathlib import Path

from typer.testing import CliRunner

from chartrier.cli.display.terminal import explain
from chartrier.cli.main import build
from chartrier.seda.description import title_of
from chartrier.seda.manifest import ManifestReader
from chartrier.seda.records import DataObject, Link, ManagementMetadata, Unit
from tests.support.commands import CHARTRIER

SAMPLE_PLAN = Path(__file__).parents[2] / "docs" / "samples" / "plan.csv"
HEADINGS = "id;nom;observ;cote;serie;rang;niveau\n"
SENDER = ("--ingest-contract", "IC-1", "--agency", "HR")


def make_folder(folder, files):
    """A name that ends in / is a folder, and a dictionary is written as JSON."""
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        path = folder / name
        (path if name.endswith("/") else path.parent).mkdir(parents=True, exist_ok=True)
        if not name.endswith("/"):
            content = json.dumps(content) if isinstance(content, dict) else content
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def start_pack(*arguments, prefix=(), **options):
    """In a process of its own, for what only a process can be put through."""
    command = [*prefix, *CHARTRIER, "pack", *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", **options
    )


class Package:
    def __init__(self, path):
        with zipfile.ZipFile(path) as package:
            self.entries = {name: package.read(name) for name in package.namelist()}
            with package.open("manifest.xml") as manifest:
                reader = ManifestReader(manifest)
                records = list(reader)
        assert list(reader.faults) == []
        self.manifest, self.header = self.entries["manifest.xml"], reader.header
        units = (record for record in records if isinstance(record, Unit))
        self.units = {unit.id: unit for unit in sorted(units, key=lambda unit: unit.position)}
        self.links = [record for record in records if isinstance(record, Link)]
        self.objects = {r.filename: r for r in records if isinstance(r, DataObject)}
        self.metadata = next(r for r in records if isinstance(r, ManagementMetadata))

    def unit(self, title):
        (found,) = (unit for unit in self.units.values() if title_of(unit.content) == title)
        return found

    def stored_parents(self, title):
        child_id = self.unit(title).id
        parents = (self.units[link.parent_id] for link in self.links if link.child_id == child_id)
        return [parent.update for parent in parents if parent.update]

    def tree(self, label=title_of):
        """A line for each new unit, in the manifest's order, indented by its depth."""
        parents = {
            k.child_id: k.parent_id for k in self.links if not self.units[k.parent_id].update
        }
        depths, lines = {None: -1}, []
        for unit in self.units.values():
            if not unit.update:
                depths[unit.id] = depths[parents.get(unit.id)] + 1
                lines.append("  " * depths[unit.id] + label(unit.content))
        return lines


@dataclass
class Packed:
    messages: list[str]
    package: Package | None


def run_pack(source, output, *options):
    arguments = ["pack", str(source), "--output", str(output), *map(str, options)]
    result = CliRunner().invoke(build(arguments), arguments)
    messages = result.stderr.replace(f"{source.parent}/", "").splitlines()
    if not result.exit_code:
        return Packed(messages, Package(output))
    if (last := explain(result.exception)) is None:
        raise result.exception
    return Packed([*messages, last.replace(f"{source.parent}/", "")], None)

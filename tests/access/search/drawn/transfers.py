"""Packages of random units, in the shapes that the storage treats differently."""

import hashlib
import io
import zipfile

from chartrier.retention.management import NO_MANAGEMENT, UnitKind
from chartrier.seda import records
from chartrier.seda.transfer import write_transfer
from tests.support.units import management

from . import descriptions

CONTRACT = "ANY-USAGE"
USAGES = ("BinaryMaster", "Dissemination", "Thumbnail", "PhysicalMaster")
_FILES = {
    "note.txt": b"Some plain text.\n",
    "Facture de la mairie.txt": b"A longer plain text.\n" * 6,
    "plan.xml": b'<?xml version="1.0"?>\n<plan/>\n',
}


def bush(chance, size):
    """For each unit, the places of its parents. One with none is a root of the transfer."""
    return [chance.sample(range(n), min(n, chance.choice([0, 1, 1, 1, 2, 2]))) for n in range(size)]


def chain(length):
    return [[n - 1] if n else [] for n in range(length)]


def ladder(rungs):
    """Both units of a rung are under both of the rung above."""
    return [[n - n % 2 - 2, n - n % 2 - 1] if n > 1 else [] for n in range(2 * rungs)]


class Transfer:
    """Each unit has its id in the manifest as a `Mark` too, by which it is known once stored."""

    def __init__(self, chance, kind, agency):
        self._chance, self.kind, self.agency = chance, kind, agency
        self.units, self.links, self.stored = [], [], {}
        self._objects, self._files, self._groups = [], {}, []

    def add_units(self, shape, stored_parents, stored_groups):
        chance, first = self._chance, len(self.units)
        for places in shape:
            name = f"U{len(self.units)}"
            extras = descriptions.extras(chance) | {"Mark": [name]}
            unit = records.Unit(name, descriptions.description(chance), extras=extras)
            is_ruled = self.kind is not UnitKind.HOLDING_UNIT and chance.random() < 0.8
            declared = management(*descriptions.declarations(chance))
            unit.management = declared if is_ruled else NO_MANAGEMENT
            if self.kind is UnitKind.INGEST and chance.random() < 0.35:
                self._give_objects(unit, stored_groups)
            parents = [f"U{first + place}" for place in places]
            if stored_parents and chance.random() < (0.05 if places else 0.7):
                parents.append(self._placeholder(chance.choice(stored_parents)).id)
            self.units.append(unit)
            self.links += (records.Link(parent, name) for parent in parents)

    def add_objects(self, stored_id):
        self._placeholder(stored_id).group_ids = (self._new_group(USAGES[1:]),)

    def zipped(self):
        zipped = io.BytesIO()
        with zipfile.ZipFile(zipped, "w") as package:
            with package.open("manifest.xml", "w") as manifest:
                write_transfer(
                    manifest,
                    records.Header("DRAWN", agreement=CONTRACT),
                    records.ManagementMetadata(self.agency),
                    objects=self._objects,
                    units=[*self.stored.values(), *self.units],
                    links=self.links,
                )
            for uri, content in self._files.items():
                package.writestr(uri, content)
        return zipped.getvalue()

    def _placeholder(self, stored_id):
        update = records.UpdateOperation(system_id=stored_id)
        new = records.Unit(f"S{stored_id}", {"Title": ["stored"]}, update=update)
        return self.stored.setdefault(stored_id, new)

    def _give_objects(self, unit, stored_groups):
        chance = self._chance
        if stored_groups and chance.random() < 0.25:
            unit.stored_group_ids = (chance.choice(stored_groups),)
        elif self._groups and chance.random() < 0.25:
            unit.group_ids = (chance.choice(self._groups),)
        else:
            unit.group_ids = (self._new_group(USAGES),)

    def _new_group(self, usages):
        chance = self._chance
        self._groups.append(group := f"G{len(self._groups)}")
        for usage in chance.sample(usages, chance.randint(1, 2)):
            name = f"O{len(self._objects)}"
            fields = {"physical": True, "physical_id": chance.choice(["Box 1", "Box 2"])}
            if usage != "PhysicalMaster":
                filename = chance.choice(sorted(_FILES))
                self._files[uri := f"Content/{name}{filename[-4:]}"] = _FILES[filename]
                digest = hashlib.sha512(_FILES[filename]).hexdigest()
                times = [each for each in descriptions.DATES if "T" in each]
                metadata = chance.choice([{}, {"FileInfo": {"LastModified": chance.choice(times)}}])
                fields = {"uri": uri, "digest": digest, "filename": filename, "metadata": metadata}
            self._objects.append(records.DataObject(name, group, usage, **fields))
        return group

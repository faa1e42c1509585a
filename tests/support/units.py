"""Units for tests, written as a story would tell them, and the packages that carry them.

unit("Invoices", due(2010), unit("Invoice 1", file("a.txt")), Description="Paid")
"""

import hashlib
import io
import zipfile
from dataclasses import dataclass, field
from datetime import date

from chartrier.retention.editing import Edit
from chartrier.retention.management import (
    BlockedRule,
    DeclaredRule,
    HoldTerms,
    Management,
    Property,
)
from chartrier.retention.rules import Category
from chartrier.seda import records
from chartrier.seda.description import normalise_content
from chartrier.seda.transfer import write_transfer

CATEGORIES = {
    "STO": Category.STORAGE,
    "APP": Category.APPRAISAL,
    "ACC": Category.ACCESS,
    "DIS": Category.DISSEMINATION,
    "REU": Category.REUSE,
    "CLASS": Category.CLASSIFICATION,
    "HOL": Category.HOLD,
}


def category_of(rule_id):
    return CATEGORIES[rule_id.partition("-")[0]]


def rule(rule_id, start=None, **hold):
    """`rule("ACC-25", "2000-01-01")`. The start of the id gives the category."""
    terms = HoldTerms(**{k: date.fromisoformat(v) if "date" in k else v for k, v in hold.items()})
    day = start and date.fromisoformat(start)
    return Edit(add=(DeclaredRule(category_of(rule_id), rule_id, day, terms),))


def then(action):
    """A final action, of storage or of appraisal according to its name."""
    category = Category.APPRAISAL if action in ("Keep", "Destroy") else Category.STORAGE
    return stated(category, "FinalAction", action)


def stated(category, name, value):
    return Edit(properties=(Property(category, name, value),))


def needs_authorization(value="true"):
    return stated(None, "NeedAuthorization", value)


def due(year, action="Destroy"):
    """Ten years of appraisal that end on 1 January of this year."""
    return Edit(add=rule("APP-10", f"{year - 10}-01-01").add, properties=then(action).properties)


def blocks(rule_id):
    return Edit(block=(BlockedRule(category_of(rule_id), rule_id),))


def prevents(category):
    return Edit(prevent=frozenset([category]))


def management(*parts):
    block = Management()
    for part in parts:
        block = part.apply(block)
    return block


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    usage: str


def file(name="note.txt", content=b"Some plain text.\n", usage="BinaryMaster"):
    """An object. Units whose first file is the very same `file(...)` value share their group."""
    return File(name, content, usage)


@dataclass(frozen=True)
class Under:
    title: str


def under(title):
    """One more parent: a unit of the same transfer, or else a stored one."""
    return Under(title)


@dataclass(frozen=True)
class Sharing:
    group_id: str


def sharing(group_id):
    """The unit uses a stored object group."""
    return Sharing(group_id)


@dataclass
class Story:
    title: str
    parts: tuple
    fields: dict = field(default_factory=dict)

    def of(self, kind):
        return [part for part in self.parts if isinstance(part, kind)]


def unit(title, *parts, **fields):
    """Parts are rules, files, children, `under` and `sharing`; fields are SEDA's."""
    return Story(title, parts, fields)


def flattened(stories):
    """Each unit with the title of the one it is written in, parents first."""
    pending = [(story, None) for story in reversed(stories)]
    while pending:
        story, parent = pending.pop()
        yield story, parent
        pending += ((child, story.title) for child in reversed(story.of(Story)))


def package(
    *stories, agency="A", contract="IC", defaults=(), metadata=None, submitter="", stored_id=None
):
    """A zip. Titles must be distinct; `stored_id` gives the id of a stored unit from its title."""
    flat = list(flattened(stories))
    ids = {story.title: f"U{number}" for number, (story, _) in enumerate(flat)}
    units, links, objects, groups, contents = [], [], [], {}, {}
    for story, parent in flat:
        for title in filter(None, [parent, *(part.title for part in story.of(Under))]):
            if title not in ids:
                ids[title] = f"S{len(ids)}"
                update = records.UpdateOperation(system_id=stored_id(title))
                units.append(records.Unit(ids[title], {"Title": ["stored"]}, update=update))
            links.append(records.Link(ids[title], ids[story.title]))
        files = story.of(File)
        if files and id(files[0]) not in groups:
            group = groups[id(files[0])] = f"G{len(groups)}"
            for each in files:
                name = f"O{len(objects)}"
                uri = f"Content/{name}.{each.name.rpartition('.')[2]}"
                contents[uri] = each.content
                digest = hashlib.sha512(each.content).hexdigest()
                objects.append(
                    records.DataObject(
                        name, group, each.usage, uri=uri, digest=digest, filename=each.name
                    )
                )
        units.append(
            records.Unit(
                ids[story.title],
                normalise_content({"Title": story.title, **story.fields}),
                management(*story.of(Edit)),
                group_ids=(groups[id(files[0])],) if files else (),
                stored_group_ids=tuple(part.group_id for part in story.of(Sharing)),
            )
        )
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        with archive.open("manifest.xml", "w") as manifest:
            write_transfer(
                manifest,
                records.Header("TEST", agreement=contract),
                records.ManagementMetadata(
                    agency,
                    submission_agency=submitter,
                    management=management(*defaults),
                    extras=metadata or {},
                ),
                objects=objects,
                units=units,
                links=links,
            )
        for uri, content in contents.items():
            archive.writestr(uri, content)
    return zipped.getvalue()

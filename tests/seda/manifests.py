"""Manifests written as text, and what the reader makes of them."""

import io
from dataclasses import dataclass

from chartrier.seda.delivery import delivery_chunks
from chartrier.seda.manifest import ManifestReader
from chartrier.seda.records import DataObject, Group, Link, ManagementMetadata, Unit
from chartrier.seda.transfer import write_transfer

AGENCY = "<OriginatingAgencyIdentifier>HR</OriginatingAgencyIdentifier>"
CODE_LISTS = "".join(
    f"<{name}CodeListVersion>1</{name}CodeListVersion>"
    for name in ("Reply", "MessageDigestAlgorithm", "FileFormat")
)


def manifest(units="", objects="", *, version="2.1", metadata=AGENCY, agreement="IC-1"):
    """The objects are on line 4 and the units start on line 6."""
    return f"""<ArchiveTransfer xmlns="fr:gouv:culture:archivesdefrance:seda:v{version}"
 xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><Date>2020-01-01T00:00:00</Date>
<MessageIdentifier>M1</MessageIdentifier><ArchivalAgreement>{agreement}</ArchivalAgreement>\
<CodeListVersions>{CODE_LISTS}</CodeListVersions><DataObjectPackage>
{objects}
<DescriptiveMetadata>
{units}
</DescriptiveMetadata><ManagementMetadata>{metadata}</ManagementMetadata></DataObjectPackage>
<ArchivalAgency><Identifier>AD</Identifier></ArchivalAgency>
<TransferringAgency><Identifier>HR</Identifier></TransferringAgency></ArchiveTransfer>"""


def unit(name="U1", content="", *, management="", inside="", title="Minutes"):
    block = management and f"<Management>{management}</Management>"
    head = f"<DescriptionLevel>Item</DescriptionLevel><Title>{title}</Title>"
    return (
        f'<ArchiveUnit id="{name}">{block}<Content>{head}{content}</Content>{inside}</ArchiveUnit>'
    )


def reference(name, target):
    return f'<ArchiveUnit id="{name}"><ArchiveUnitRefId>{target}</ArchiveUnitRefId></ArchiveUnit>'


def uses(group):
    inside = f"<DataObjectGroupReferenceId>{group}</DataObjectGroupReferenceId>"
    return f"<DataObjectReference>{inside}</DataObjectReference>"


def binary(name="O1", before="", after="", *, source="<Uri>Content/a.txt</Uri>", digest="ab"):
    inside = f'{before}{source}<MessageDigest algorithm="MD5">{digest}</MessageDigest>{after}'
    return f'<BinaryDataObject id="{name}">{inside}</BinaryDataObject>'


@dataclass
class Reading:
    reader: ManifestReader
    records: list

    def all(self, *kinds):
        return [record for record in self.records if isinstance(record, kinds)]

    @property
    def faults(self):
        return list(self.reader.faults)

    @property
    def units(self):
        return {each.id: each for each in sorted(self.all(Unit), key=lambda each: each.position)}

    @property
    def links(self):
        return {(link.parent_id, link.child_id) for link in self.all(Link)}

    @property
    def metadata(self):
        return self.all(ManagementMetadata)[0]

    def rewritten(self):
        out = io.BytesIO()
        write_transfer(
            out,
            self.reader.header,
            self.metadata,
            objects=self.all(Group, DataObject),
            units=self.units.values(),
            links=self.all(Link),
        )
        return out.getvalue()


def read(document, limits=None):
    data = document.encode() if isinstance(document, str) else document
    reader = ManifestReader(io.BytesIO(data), limits)
    return Reading(reader, list(reader))


def accepted(document, limits=None):
    reading = read(document, limits)
    assert [fault.message for fault in reading.faults] == []
    assert reading.reader.complete
    return reading


def only_fault(document, limits=None):
    faults = read(document, limits).faults
    assert len(faults) == 1, [fault.message for fault in faults]
    return faults[0]


def written(writer, *arguments, **options):
    out = io.BytesIO()
    writer(out, *arguments, **options)
    return out.getvalue()


def as_transfer(delivery):
    """A DIP's manifest in a transfer's envelope, so that our reader can read it back."""
    head = delivery[: delivery.rindex(b"</DataObjectPackage>")]
    return head.replace(b"ArchiveDeliveryRequestReply", b"ArchiveTransfer", 1) + (
        b"</DataObjectPackage><ArchivalAgency><Identifier>AD</Identifier></ArchivalAgency>"
        b"<TransferringAgency><Identifier>HR</Identifier></TransferringAgency></ArchiveTransfer>"
    )


def write_delivery(out, header, **records):
    out.writelines(delivery_chunks(header, **records))

"""A data object's record, from the JSON of its element and back."""

import base64

from chartrier.seda.records import DataObject, Json, text_of
from chartrier.seda.values import KINDS, decode_base64
from chartrier.seda.vocabulary import Version


def data_object(mapped: Json, group_id: str, physical: bool, line: int) -> DataObject:
    def text(name: str, within: Json = mapped) -> str | None:
        return text_of(within[name]) if name in within else None

    version, attachment = text("DataObjectVersion"), None
    if version is None and (use := text("DataObjectUse")):
        version = f"{use}_{number}" if (number := text("DataObjectNumber")) else use
    # On a physical object these names are extensions, of any shape.
    binary = {} if physical else mapped
    if (encoded := text("Attachment", binary)) is not None:
        attachment = decode_base64(encoded)
        attributes = mapped["Attachment"]
        mapped["Attachment"] = attributes | {"#text": ""} if isinstance(attributes, dict) else ""
    digest, size = binary.get("MessageDigest"), text("Size", binary)
    return DataObject(
        id=mapped.pop("@id", ""),
        group_id=group_id or None,
        version=version,
        physical=physical,
        physical_id=text("PhysicalId"),
        uri=text("Uri", binary),
        attachment=attachment,
        algorithm=digest.get("@algorithm") if isinstance(digest, dict) else None,
        digest=text("MessageDigest", binary),
        size=int(size) if size and KINDS["size"].accepts(size) else None,
        format_id=text("FormatId", binary.get("FormatIdentification", {})),
        filename=text("Filename", binary.get("FileInfo", {})),
        metadata=mapped,
        line=line,
    )


def object_fields(record: DataObject, version: Version) -> Json:
    """The object's metadata, in which the record's own fields prevail where they are set."""
    fields = dict(record.metadata)
    fields.pop("DataObjectGroupId", None)
    fields.pop("DataObjectGroupReferenceId", None)
    if record.version is not None:
        fields["DataObjectVersion"] = record.version
    if version is Version.V2_0 and record.group_id is not None:
        master = "PhysicalMaster_1" if record.physical else "BinaryMaster_1"
        fields.setdefault("DataObjectVersion", master)
    if record.physical:
        _set_text(fields, "PhysicalId", record.physical_id)
        return fields
    if record.uri is not None:
        fields.pop("Attachment", None)
        fields["Uri"] = record.uri
    elif record.attachment is not None:
        fields.pop("Uri", None)
        _set_text(fields, "Attachment", base64.b64encode(record.attachment).decode())
    if record.digest is not None:
        algorithm = "SHA-512" if record.algorithm is None else record.algorithm
        fields["MessageDigest"] = {"@algorithm": algorithm, "#text": record.digest}
    if record.size:
        fields["Size"] = str(record.size)
    elif record.size == 0:
        # SEDA has no way to state that a file is empty.
        fields.pop("Size", None)
    if version is Version.V2_0:
        fields.setdefault("FormatIdentification", {})
    if record.format_id:
        stated = fields.get("FormatIdentification", {})
        fields["FormatIdentification"] = stated | {"FormatId": record.format_id}
    if record.filename is not None:
        fields["FileInfo"] = fields.get("FileInfo", {}) | {"Filename": record.filename}
    return fields


def _set_text(fields: Json, name: str, text: str | None) -> None:
    if text is not None:
        stated = fields.get(name)
        fields[name] = stated | {"#text": text} if isinstance(stated, dict) else text

"""Feeds a stream to the XML parser a piece at a time, within limits, refusing DTDs."""

from dataclasses import dataclass
from typing import IO, Any, cast

from lxml import etree
from lxml.etree import _Element as Element

from chartrier.seda.encoding import utf8_pieces
from chartrier.seda.faults import CHECK_CONTAINER, CHECK_SEDA, Fault, Unreadable, shortened

_PARSER_DEPTH = 2048
"""libxml2 builds no deeper tree, even in its huge mode."""

_PIECE_BYTES = 64 * 1024
_OPTIONS: dict[str, Any] = {
    "encoding": "utf-8",
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "huge_tree": True,
    "remove_comments": True,
    "remove_pis": True,
}


@dataclass(frozen=True, slots=True)
class Limits:
    """Sizes are in UTF-8, and measured as the manifest is fed, so to within about an eighth."""

    units: int = 2_000_000
    ids: int = 10_000_000
    """Of units, references to units, groups and objects together: each is held in memory."""
    depth: int = 2000
    """Levels of XML down to a unit. A tree linked by ArchiveUnitRefId may be of any depth."""
    description_bytes: int = 8 * 1024 * 1024
    """Of one unit, without its children."""
    object_bytes: int = 32 * 1024 * 1024
    """Of one data object's element, with its inline attachment."""
    faults: int = 100
    """Listed for each code. The others are only counted."""


def past_limit(what: str, advice: str, line: int = 0, unit_id: str = "") -> Unreadable:
    return Unreadable(Fault(CHECK_CONTAINER, f"{what} {advice}", line, shortened(unit_id)))


def whole_tree(stream: IO[bytes]) -> Element:
    """For a manifest that has been read to its end, and so is well formed and has no DTD."""
    parser = etree.XMLParser(**_OPTIONS)
    for piece in utf8_pieces(stream, _PIECE_BYTES):
        parser.feed(piece)
    return cast(Element, parser.close())


class GrowingTree:
    """The tree parsed so far. Its reader takes finished elements off as it goes."""

    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        smallest = min(limits.description_bytes, limits.object_bytes)
        self._pieces = utf8_pieces(stream, max(64, min(_PIECE_BYTES, smallest // 16)))
        self._parser = etree.XMLPullParser(
            events=("start",), tag="{*}ArchiveTransfer", remove_blank_text=True, **_OPTIONS
        )
        self.root: Element | None = None
        self.finished = False
        self.bytes_read = 0
        self.fault: Fault | None = None
        """Why parsing stopped short. What came before it is in the tree."""

    def grow(self) -> None:
        piece = next(self._pieces, None)
        root = None
        try:
            if piece is not None:
                self.bytes_read += len(piece)
                self._parser.feed(piece)
                self._raise_deferred_error()
            else:
                root = self._parser.close()
                self.finished = True
        except etree.XMLSyntaxError as error:
            self.fault = _syntax_fault(error.msg, error.lineno or 0)
        for _, element in self._parser.read_events():
            root = cast(Element, element)
        if self.root is None and root is not None:
            tree = root.getroottree()
            if tree.docinfo.internalDTD is not None:
                cause = "The manifest has a DOCTYPE. DTDs and entities are refused: remove it."
                raise Unreadable(Fault(CHECK_SEDA, cause, 1))
            self.root = tree.getroot()

    def _raise_deferred_error(self) -> None:
        """lxml goes on after an unknown entity or prefix, as if the document were sound."""
        for entry in self._parser.feed_error_log.filter_from_errors():
            raise etree.XMLSyntaxError(entry.message, entry.type, entry.line, entry.column)


def _syntax_fault(message: str, line: int) -> Fault:
    if "Excessive depth" in message:
        what = f"Elements nest past the limit of {_PARSER_DEPTH} levels of XML depth."
        return past_limit(what, "Link deep units with ArchiveUnitRefId.", line).fault
    detail = shortened(" ".join(message.split()), 200).rstrip(".")
    return Fault(CHECK_SEDA, f"The manifest is not well-formed XML: {detail}. Correct it.", line)

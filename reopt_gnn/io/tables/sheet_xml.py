"""A sheet's XML in pieces, so that its size is known at once and empty cells cost nothing.

openpyxl makes an object of each styled cell, and on a sheet that it streams it shows no merged
cells, no hidden rows, and no difference between an empty cell and a formula with no value.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, XMLPullParser
from zipfile import ZipFile

from reopt_gnn.problem.errors import InputError
from reopt_gnn.problem.instance import MAX_CLIENTS

MAX_ROWS = MAX_CLIENTS + 2  # That hold something: with the depot and the header.
MAX_BYTES = 2**28
MAX_SPARSE_BYTES, MAX_SPARSE_CELLS = 2**30, 2**20  # For a sheet of nearly only empty cells.
BLOCK, MAX_PIECE = 2**18, 2**25


class Piece(NamedTuple):
    xml: bytes
    prefix: bytes  # Of the tags, as in <x:row>.

    def ends(self, xml: bytes) -> int:
        """How many values and formulas `xml` holds."""
        return sum(xml.count(tag % self.prefix) for tag in (b"</%sv>", b"</%sis>", b"</%sf>"))


def merged_ranges(archive: ZipFile, part: str) -> list[str]:
    """Such as `E3:E4`. They come last in the file, and on the way its limits are checked."""
    size, rows, cells, ranges = archive.getinfo(part).file_size, 0, 0, []
    too_large = InputError(f"unpacks to more than the limit of {MAX_BYTES // 2**20} MB.")
    if size > MAX_SPARSE_BYTES:
        raise too_large
    for piece in _pieces(archive, part):
        if count := piece.ends(piece.xml):
            cells += count
            filled = rb"</%s(?:v|is|f)>.*?</%srow>" % (piece.prefix, piece.prefix)
            rows += len(re.findall(filled, piece.xml, re.DOTALL))
        if size > MAX_BYTES and cells > MAX_SPARSE_CELLS:
            raise too_large
        if rows > MAX_ROWS:
            raise InputError(f"is above the limit of {MAX_ROWS:,} rows. A CSV may have more.")
        if b"mergeCell " in piece.xml:
            ranges += re.findall(rb"""mergeCell [^>]*ref=["']([\w:]+)""", piece.xml)
    return [one.decode() for one in ranges]


def sheet_elements(archive: ZipFile, part: str) -> Iterator[Element]:
    """Each `col` and `row`, less most cells that hold nothing."""

    def slimmed() -> Iterator[bytes]:
        for piece in _pieces(archive, part):
            xml, prefix = piece
            if piece.ends(xml) or b"sheetData" in xml or not xml.startswith(b"<%srow" % prefix):
                # A cell with no reference follows the one before it, which must then stay.
                is_placed = xml.count(b"<%sc r=" % prefix) == xml.count(b"</%sc>" % prefix)
                is_placed = is_placed or not re.search(rb"<%sc(?:[>/]| (?!r=))" % prefix, xml)
                yield re.sub(rb'<%sc r="[^<>]*/>' % prefix, b"", xml) if is_placed else xml

    return elements(slimmed(), ("col", "row"))


def elements(blocks: Iterable[bytes], tags: tuple[str, ...]) -> Iterator[Element]:
    """The elements of these names, each of which is emptied once the next is asked for."""
    parser: XMLPullParser = XMLPullParser(["end"])
    endings, before = tuple(f"}}{tag}" for tag in tags), b""
    for block in blocks:
        if b"<!DOCTYPE" in before + block:  # Its entities could expand without bound.
            raise ValueError("it declares a document type")
        parser.feed(block)
        before = block[-10:]
        for _, element in parser.read_events():  # type: ignore[misc]
            if isinstance(element, Element) and element.tag.endswith(endings):
                yield element
                element.clear()
    parser.close()


def blocks_of(archive: ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as stream:
        while block := stream.read(BLOCK):
            yield block


def _pieces(archive: ZipFile, part: str) -> Iterator[Piece]:
    """The sheet, cut only where a row begins."""
    held: list[bytes] = []
    prefix = None
    for block in blocks_of(archive, part):
        if prefix is None:
            prefix = root[1] or b"" if (root := re.search(rb"<(\w+:)?worksheet", block)) else b""
        if (cut := max(block.rfind(b"<%srow%s" % (prefix, end)) for end in (b" ", b">"))) >= 0:
            yield Piece(b"".join([*held, block[:cut]]), prefix)
            held, block = [], block[cut:]
        held.append(block)
        if len(held) * BLOCK > MAX_PIECE:
            raise InputError(f"has a row above the limit of {MAX_PIECE // 2**20} MB.")
    yield Piece(b"".join(held), prefix or b"")

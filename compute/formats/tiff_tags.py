"""Takes out of a TIFF whatever would lead GDAL to another file or an address.

No option of GDAL does this. Masks follow an overview file even under OVERVIEW_LEVEL=NONE, and the
grids of a coordinate system are opened together with the TIFF.
"""

import re
import struct

from compute.data.crs_files import wkt_names_file
from compute.errors import InputError

SYSTEM_LEFT_OUT = "The text of its coordinate system names another file, and is left out."

_GEO_ASCII_PARAMETERS, _GDAL_METADATA = 34737, 42112
_BYTE_TYPES = (1, 2, 6, 7)
_DAMAGED = "it is damaged or cut short."
_DOMAIN = re.compile(rb'domain(?!="IMAGE_STRUCTURE")', re.IGNORECASE)
_BLANKS = bytes(byte if byte in b"|\0" else ord(" ") for byte in range(256))


def self_contained(content: bytes, notes: list[str]) -> bytes:
    """Return the file with such text overwritten in place, so that every offset still holds."""
    for tag, start, harmless in _changes(content):
        view = memoryview(content)
        content = b"".join([view[:start], harmless, view[start + len(harmless) :]])
        if tag == _GEO_ASCII_PARAMETERS:
            notes.append(SYSTEM_LEFT_OUT)
    if _changes(content):  # The text overlapped the directory, which now points elsewhere.
        raise InputError(_DAMAGED)
    return content


def _changes(content: bytes) -> list[tuple[int, int, bytes]]:
    """Return the tag, the offset and the replacement of each text that needs one."""
    changes = []
    for tag, (start, length) in _texts(content).items():
        harmless = text = content[start : start + length]
        if tag == _GDAL_METADATA:
            # GDAL acts on names of files only within their own domain, such as OVERVIEWS.
            harmless = _DOMAIN.sub(b"unused", text)
        elif wkt_names_file(text.decode("latin-1")):
            harmless = text.translate(_BLANKS)
        if harmless != text:
            changes.append((tag, start, harmless))
    return changes


def _texts(content: bytes) -> dict[int, tuple[int, int]]:
    """Return the offset and the length of both tags in the first directory, which GDAL opens."""
    order, is_big = "<" if content.startswith(b"II") else ">", b"+" in content[2:4]
    offset, count, entry = (
        struct.Struct(order + layout)
        for layout in (("8xQ", "Q", "HHQQ") if is_big else ("4xI", "H", "HHII"))
    )
    texts = {}
    try:
        (directory,) = offset.unpack_from(content)
        (entries,) = count.unpack_from(content, directory)
        for index in range(min(entries, 2**16)):  # libtiff refuses a longer directory.
            position = directory + count.size + index * entry.size
            tag, kind, length, start = entry.unpack_from(content, position)
            if tag in (_GEO_ASCII_PARAMETERS, _GDAL_METADATA):
                if tag in texts or kind not in _BYTE_TYPES:
                    raise InputError(_DAMAGED)
                # A few bytes stand in place of the offset, too few to name anything.
                texts[tag] = (start, length) if length > (8 if is_big else 4) else (0, 0)
    except (struct.error, OverflowError):
        raise InputError(_DAMAGED) from None
    return texts

"""The code pages that the import page offers for files that are not Unicode."""

import codecs
from collections.abc import Sequence

from django.core.files.uploadedfile import UploadedFile

from compute import InputError
from compute.constants import Document
from compute.formats import code_pages
from compute.formats.archives import unpack

_MAX_OFFERS = 4  # Beside Western European, which is always one.


def encoding_offers(files: Sequence[UploadedFile], given: str | None) -> Document | None:
    """Return the likeliest readings of the file whose code page is most in doubt, if any is."""
    for file in files:
        file.seek(0)
    try:
        members = unpack((file.name or "file", file) for file in files)
    except InputError:
        return None
    legacy = [member for member in members if code_pages.is_legacy(member.content)]
    if not legacy:
        return None
    member = next((own for own in legacy if code_pages.guess(own.content).doubtful), legacy[0])
    chosen = codecs.lookup(given or code_pages.guess(member.content).encoding).name
    offers: dict[str, code_pages.Reading] = {}
    for reading in code_pages.readings(member.content):
        # Code pages that read alike are one offer.
        fresh = reading.sample not in offers and "\ufffd" not in reading.sample
        wanted = len(offers) < _MAX_OFFERS or reading.encoding == code_pages.WESTERN
        if reading.encoding == chosen or (fresh and wanted):
            offers[reading.sample] = reading
    return {"file": member.name, "readings": list(offers.values()), "chosen": chosen}

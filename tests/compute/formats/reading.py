import io
from pathlib import Path

import openpyxl

from compute.formats.batch import read_batch
from compute.formats.collecting import Known
from compute.formats.options import ImportOptions
from tests.support import shared


def read(files, known=None, **options):
    """Read files given as text or bytes by name, or one unnamed file."""
    files = files if isinstance(files, dict) else {"sample.txt": files}
    uploads = [
        (name, io.BytesIO(content.encode() if isinstance(content, str) else content))
        for name, content in files.items()
    ]
    return read_batch(uploads, ImportOptions(**options), known or Known())


def only(batch):
    (found,) = batch.soundings
    return found.sounding


def read_shared(pattern, **options):
    paths = map(Path, shared(f"field/{pattern}"))
    return read({path.name: path.read_bytes() for path in paths}, **options)


def workbook(**sheets):
    book, stream = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()

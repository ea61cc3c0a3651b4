import io

from compute.formats.batch import Known, read_batch
from compute.formats.findings import ImportOptions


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

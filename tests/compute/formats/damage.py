"""Random damage to a file, and all that is done with one that still reads."""

import io
import json
import random
import re
from dataclasses import replace

from compute.data.soundings import MtSounding
from compute.exports import edi, spreadsheets, tables
from compute.methods.documents import from_document, to_document
from compute.methods.masking import default_masks
from tests.compute.formats.reading import read

WORDS = [
    b"0",
    b"-1",
    b"1e308",
    b"1e-320",
    b"1e49",
    b"1e-49",
    b"nan",
    b"inf",
    b"",
    b"x",
    b"*",
    b"-999",
]
WORDS += [
    b'"',
    b"1,234",
    b"9" * 30,
    b"1e30",
    b".",
    b"\xff",
    b"(",
    b"<",
    b">",
    b"=",
    b"\n",
    b"\t",
    b";",
]


def damaged(content: bytes, generator: random.Random) -> bytes:
    for _ in range(generator.randint(1, 4)):
        choice, at = generator.random(), generator.randrange(len(content) + 1)
        pattern = rb"-?[\d.]+(?:[eE][-+]?\d+)?" if choice < 0.4 else rb"\w+|\W"
        if choice < 0.65 and (found := list(re.finditer(pattern, content))):
            match = generator.choice(found[: generator.choice([30, 200, len(found)])])
            word = generator.choice([*WORDS, generator.choice(found)[0], match[0][:100] * 3000])
            content = content[: match.start()] + word + content[match.end() :]
        elif choice < 0.72:
            content = content[:at]
        elif choice < 0.8:
            content = content[:at] + generator.randbytes(1) + content[at + 1 :]
        else:
            lines = content.split(b"\n")
            one, other = generator.randrange(len(lines)), generator.choice(lines)
            lines[one : one + generator.choice([0, 1, 1, 9])] = generator.choice([[], [other]])
            content = b"\n".join(lines)
    return content


def use(content: bytes) -> None:
    """Do with a file what an import, a page and an export would."""
    batch = read(content)
    json.dumps(batch.describe(), allow_nan=False, ensure_ascii=False).encode()
    for found in batch.soundings[:3]:
        stored = from_document(json.loads(json.dumps(to_document(found.sounding))))
        sounding = replace(stored, masks=default_masks(stored))
        getattr(sounding, "pseudo_depths", tuple)()
        spreadsheets.write_csv(*tables.by_method([sounding]).values(), io.BytesIO())
        if isinstance(sounding, MtSounding):
            edi.write(sounding, found.position)

"""Hz/Hr soundings in tables."""

from collections.abc import Collection

import numpy as np

from compute.data import units
from compute.data.fdem import Coils, FdemSounding
from compute.errors import InputError, validate
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import positions
from compute.formats.tables.headings import ERROR_WORDS, errors_of
from compute.formats.tables.mt import QUALITY, hertz_of
from compute.formats.tables.separating import separate
from compute.formats.tables.table import Table, TableKind

_RATIO = ("hzhr", "bzbr", "hzhrratio", "ratiohzhr", "abshzhr", "ratio")
_VOCABULARY = {
    **positions.OF_SOUNDINGS,
    "frequency": ("frequency", "freq", "frequenz", "frq", "f"),
    "ratio": _RATIO,
    "error": (*errors_of(_RATIO), *ERROR_WORDS, "relerr", "relativeerror"),
    "coil_offset": ("coilseparation", "coilspacing", "txrxseparation", "separation", "offset"),
    "quality": QUALITY,
}


def _complete(meanings: Collection[str]) -> bool:
    return "frequency" in meanings and "ratio" in meanings


def _read(table: Table, options: ImportOptions) -> Findings:
    findings = Findings()
    hertz = hertz_of(table, options, findings)
    for piece in separate(table, "frequency", ("ratio",), findings, once=True):
        own, key = piece.table, r"offset|(?:coil |tx.rx )?separation"
        listed = own.measured("coil_offset", findings, units.METRES)
        offsets = np.unique(listed[np.isfinite(listed)]).tolist()
        if len(offsets) > 1:
            raise InputError(f"{piece.subject}: a sounding has one offset, but here it changes.")
        above = piece.preamble.number(key, units.METRES, findings, "the offset")
        offset = next(iter(offsets), above or options.receiver_offset)
        if not offset:
            raise InputError(
                "it does not state how far apart the coils are (option receiver_offset)."
            )
        ratio = own.measured("ratio", findings, {"": 1.0, "%": 0.01})
        columns = {
            "frequency": own.required("frequency", hertz),
            "ratio": np.where(ratio == 0, np.nan, ratio),
            "error": own.error("error", ratio, findings, {"": 1.0}),
            **({"quality": own.numbers("quality")} if "quality" in own else {}),
        }
        system = validate(Coils, {"offset": offset}, piece.subject)
        sounding = FdemSounding(station=piece.name, columns=columns, system=system)
        findings.add(sounding, positions.place_of(piece, options, findings), piece.subject)
    return findings


FDEM = TableKind(
    "fdem",
    _VOCABULARY,
    _complete,
    _read,
    (
        "Frequency (Hz)",
        "Frequency (kHz)",
        "Ratio",
        "Error",
        "Error (%)",
        "Coil separation (m)",
        *positions.CHOICES,
    ),
    repeatable=("ratio", "error"),
)

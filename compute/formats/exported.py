"""emweb's own CSV and xlsx exports: data come back as they were, and results are not data."""

import re
from collections.abc import Iterator
from dataclasses import replace

from compute.data.masking import REJECTED
from compute.data.soundings import Measurement
from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.formats.tables import reading
from compute.formats.tables.layouts import split
from compute.formats.text import Text
from compute.methods.masking import default_masks

# Each table is known by how its headings start.
_RESULTS = {
    ("Station", "Method", "Layer", "Top (m)"): "models",
    ("Station", "Method", "Code", "Verdict"): "findings",
    ("Sample", "Parameter", "Value", "95 % from"): "Cole-Cole fits",
    ("X", "Y", "Z", "Resistivity", "Distance", "Top", "Base", "Resolved"): "models",
    ("X", "Y", "Z", "Distance", "Line", "Name", "Layer"): "drawn lines",
    # The numbers of figures.
    ("Model", "Top (m)", "Resistivity (Ωm)"): "models",
    ("Depth (m)", "x (m)", "y (m)", "Resistivity (Ωm)"): "models",
    ("Top (m)", "Thickness (m)", "Resistivity (Ωm)", "Resolved"): "models",
    ("Station", "Distance (m)", "Elevation (m)", "Top (m)"): "models",
    ("Station", "Distance (m)", "Elevation (m)", "RMS"): "models",
    ("Distance (m)", "Depth (m)", "Resistivity (Ωm)"): "models",
    ("Feature", "Kind", "Vertex", "Distance (m)"): "drawn lines",
    ("Station", "Mode", "Time or period (s)"): "fitted curves",
    ("Station", "Period (s)", "Data", "Part"): "separated modes",
}
_LOGS = ("Borehole", "Curve", "Depth (m)", "Value", "Unit")
_TOTAL = re.compile(r'"?(total|sum)"?[,;\t]', re.I)
_SEPARATORS = ",\t;"


def recognises(text: Text) -> bool:
    headings = _headings(text)[1]
    return (
        bool(_results(headings))
        or headings == _LOGS
        or _lists_data(headings)
        or (headings[:1] == ("Station",) and headings[-3:] == ("Grid", "Line", "Note"))
    )


def read(text: Text, options: ImportOptions) -> Findings:
    """Read a table by its headings, without the guesses that other people's tables need."""
    separator, headings = _headings(text)
    if results := _results(headings):
        remark = f"The export of {results} holds results, not data, and is not imported."
        return Findings(companion=True, assumed=[remark])
    numbered = replace(text, lines=list(_numbered(text.lines, separator)))
    stated = {
        "method": {"Sample": "sip", "Borehole": "borehole"}.get(headings[0], "mt"),
        "phase_sign": options.phase_sign or "negative",
    }
    options = options.model_copy(update=stated)
    if (table := reading.find(numbered, options, {})) is None:
        raise InputError("the table has headings but no rows.")
    findings = table.read(options)
    findings.signed = True
    findings.soundings = [
        replace(found, sounding=_as_marked(found.sounding), settled=True)
        for found in findings.soundings
    ]
    return findings


def _headings(text: Text) -> tuple[str, tuple[str, ...]]:
    """Return the separator and the cells of the first line. A spreadsheet may have saved it."""
    first = text.lines[0][:5000]
    separator = max(_SEPARATORS, key=first.count)
    return separator, tuple(split(first, separator))


def _results(headings: tuple[str, ...]) -> str:
    return next((what for start, what in _RESULTS.items() if headings[: len(start)] == start), "")


def _lists_data(headings: tuple[str, ...]) -> bool:
    owned = headings[:2] in (("Station", "Dataset"), ("Sample", "Dataset"))
    return owned and any(heading.startswith("In use") for heading in headings)


def _numbered(lines: list[str], separator: str) -> Iterator[str]:
    """Start each row with a number, so that a name such as "#a" or "Mean" is not a note."""
    yield separator + lines[0]
    quoting, totals = False, sum(bool(_TOTAL.match(line)) for line in lines)
    for line in lines[1:]:
        is_row = not quoting and line.count(separator) > 2 and re.search(r"\w", line)
        added = _TOTAL.match(line) and totals == 1  # A station of that name has several rows.
        yield f"1{separator}{line}" if is_row and not added else line
        quoting ^= bool(line.count('"') % 2)


def _as_marked(sounding: Measurement) -> Measurement:
    """Keep in use the points that somebody has put back, though they are masked by default."""
    defaults = default_masks(sounding)
    masks = {}
    for channel, reasons in defaults.items():
        own = f"quality_{channel}"
        quality = sounding.column(own if own in sounding.columns else "quality")
        masks[channel] = [
            "" if used == 1 else reason or REJECTED * (used == 0)
            for reason, used in zip(reasons, quality.tolist(), strict=True)
        ]
    same = all(masks[channel] == list(reasons) for channel, reasons in defaults.items())
    return sounding if same else replace(sounding, masks=masks)

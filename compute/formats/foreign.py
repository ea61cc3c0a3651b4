"""Formats that are known but not read, so that a refusal can name them."""

import re
from typing import NamedTuple

from compute.formats.raw.loggers import is_time_series

_HEAD = 20_000  # Bytes that are looked at.
_ERT = "ERT lines cannot be imported. DC soundings can, as a table of spacings."
_DENSE = "Towed and airborne TEM cannot be imported. Single soundings can, as USF or as a table."
_MODEL = "Other programs' models cannot be imported."
_AS_EDI = "Import the stations' EDI files instead."
_AS_TEXT = "Export the data from its program as text."
_LAYER = "Add it under Terrain, as a layer of the map."


class _Foreign(NamedTuple):
    """A format is told by its content, and if `suffix` is given by the file's name as well."""

    name: str
    advice: str
    content: bytes
    suffix: str = ""


_NUMBER = rb"[ \t]*-?[\d.]+[ \t,]*\r?\n"
_FORMATS = (
    _Foreign("an Aarhus Workbench XYZ export", _DENSE, rb"\A\s*/INFO\s+/Aarhus Workbench"),
    _Foreign("an sTEM export", _DENSE, rb"\A/?sTEM_stb2xyz"),
    _Foreign("a GEX system file", _DENSE, rb"(?m)^\[General\]", r"gex"),
    _Foreign("a Workbench column file (ALC)", _DENSE, rb"(?m)^ChannelsNumber\s*="),
    _Foreign("a SkyTEM line file", _DENSE, rb"\A[^\n]*\bFid\b[^\n]*\bFlight\b"),
    _Foreign("a table of airborne TEM", _DENSE, rb"\A[^\n]*LINE[^\n]*\bALT\b"),
    _Foreign("an ASEG-GDF2 definition", _DENSE, rb"(?m)^DEFN\b.*ST=RECD"),
    _Foreign("an ASEG-GDF2 description", _DENSE, rb"\ACOMM\b", r"des"),
    _Foreign(
        "a RES2DINV file", _ERT, rb"\A[^\n]*\n" + _NUMBER + rb"\s*(?:[1-9]|1[1-3])\s+\d+\s", r"dat"
    ),
    _Foreign("a BERT or pyGIMLi data file", _ERT, rb"(?mi)^#\s*a\s+b\s+m\s+n\b"),
    _Foreign("a Syscal export", _ERT, rb"\A[^\n]*El-array[^\n]*(?:Spa\.1|xA)"),
    _Foreign("a Syscal binary file", _ERT, rb"(?s)\A.{0,8}SYSCAL"),
    _Foreign("an AGI SuperSting file", _ERT, rb"\AAdvanced Geosciences"),
    _Foreign("an ABEM Terrameter export", _ERT, rb"(?s)A\(x\).{0,80}B\(x\).{0,80}M\(x\)"),
    _Foreign("a CRTomo data file", _ERT, rb"\A\s*\d+\s+\d{5,}\s+\d{5,}\s", r"crt|dat"),
    _Foreign("a CRTomo model or grid", _MODEL, rb"\A\s*\d+\s", r"mag|pha|elm|elc"),
    _Foreign("a ModEM data file", _AS_EDI, rb"(?m)^>\s*(?:Full_|Off_Diagonal_|Phase_Tensor)"),
    _Foreign("a ModEM or WS model", _MODEL, rb"\A[^\n]*\n\s*(?:\d+\s+){3,4}(?:LOGE|LOG10|LINEAR)"),
    _Foreign("an Occam2D data file", _AS_EDI, rb"(?i)\Aformat:\s*OCCAM2MTDATA"),
    _Foreign("an Occam model", _MODEL, rb"(?i)\A(?:format:\s*OCCAM|MESH FILE)"),
    _Foreign("a ZondTEM1D result", _MODEL, rb"\bro_a_o\s+ro_a_c\b"),
    _Foreign("a MARE2DEM file", _MODEL, rb"(?i)\Aformat:\s*(?:EMData|EMResp|mare2dem)"),
    _Foreign("a file of EM3DANI", _MODEL, rb"\A# Format:\s*(?:EM3DModel|MT3D)"),
    _Foreign("a Metronix ATS recording", _AS_TEXT, rb"(?s)\A.*\x00", r"atss?"),
    _Foreign("a Phoenix recording", _AS_EDI, rb"(?s)\A.*\x00", r"ts[2-5]|tbl|td_\w+"),
    _Foreign("a Zonge ZEN recording", _AS_EDI, rb"", r"z3d"),
    _Foreign("an HDF5 file, such as MTH5", _AS_TEXT, rb"\A\x89HDF"),
    _Foreign("a Geosoft database", _AS_TEXT, rb"\A!CBD"),
    _Foreign("a DLIS log", "Export it as LAS.", rb"(?s)\A.{4}V1\.00RECORD"),
    _Foreign("a TIFF image or grid", _LAYER, rb"\A(?:II[*+]\x00|MM\x00[*+])"),
    _Foreign("a shapefile", "Export its points as a table.", rb"\A\x00\x00\x27\x0a"),
    _Foreign("a PDF document", _AS_TEXT, rb"\A%PDF-"),
)


def named(name: str, content: bytes) -> str:
    """Return what a file is and what to do instead, or "" if it is of no known format.

    Examples
    --------
    >>> named("report.pdf", b"%PDF-1.7")
    'this is a PDF document, which is not read. Export the data from its program as text.'
    """
    if is_time_series(name, content):
        return "this is an MT time series. Add it under Raw records, and process it there."
    head, suffix = content[:_HEAD].removeprefix(b"\xef\xbb\xbf"), name.rpartition(".")[2]
    for known in _FORMATS:
        suits = not known.suffix or re.fullmatch(known.suffix, suffix, re.I)
        if suits and re.search(known.content, head):
            return f"this is {known.name}, which is not read. {known.advice}"
    return ""

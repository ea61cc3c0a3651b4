"""The formats on offer. Pages and the API both read this table."""

import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import IO, Any

from django.http import FileResponse

from compute import InputError
from compute.data.positions import Position
from compute.exports import edi, modem, places, sections, usf
from compute.exports.spreadsheets import write_csv, write_xlsx
from compute.methods import METHODS
from compute.methods.capabilities import (
    IMPEDANCES,
    LOOP_TRANSIENTS,
    Capability,
)
from compute.methods.error_floors import floor_in_force
from interpretation.common import downloads
from interpretation.exchange.archive import packing
from interpretation.exchange.exporting import geometry
from interpretation.exchange.exporting.selection import Selection
from interpretation.exchange.exporting.tables import all_tables
from interpretation.models import Section, Station, Survey, User
from interpretation.surveys import grids
from interpretation.team import audit


@dataclass(frozen=True)
class Format:
    """`write` fills a stream and returns the ending of the file's name.

    `lack` says what the selection lacks for this format, or nothing if it can be written.
    """

    name: str
    title: str
    description: str
    scopes: tuple[str, ...]
    write: Callable[[Selection, IO[bytes]], str]
    lack: Callable[[Selection], str] = lambda _: ""


def offered(selection: Selection) -> list[tuple[Format, str]]:
    """Return the formats of this kind of record, each with what it lacks."""
    kind = selection.scope._meta.model_name
    return [
        (file_format, file_format.lack(selection))
        for file_format in FORMATS
        if kind in file_format.scopes
    ]


def download(selection: Selection, name: str, user: User) -> FileResponse:
    """Return the selection as a file in the named format. Raise `InputError` if it cannot be."""
    formats = {
        file_format.name: file_format
        for file_format in FORMATS
        if selection.scope._meta.model_name in file_format.scopes
    }
    if name not in formats:
        raise InputError(
            f'There is no format "{name[:40]}" for this. Choose from {", ".join(formats)}.'
        )
    if lack := formats[name].lack(selection):
        raise InputError(lack)
    stream = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        ending = formats[name].write(selection, stream)
    except BaseException:
        stream.close()
        raise
    if name == "archive":
        audit.note(user, "downloaded all of it", selection.survey)
    return downloads.streamed(stream, f"{str(selection.scope).replace('/', '_')}{ending}")


def _needs(capability: Capability[Any]) -> Callable[[Selection], str]:
    def lack(selection: Selection) -> str:
        keys = capability.methods()
        labels = " or ".join(METHODS[key].label for key in keys)
        return "" if selection.methods.intersection(keys) else f"There are no {labels} data."

    return lack


def _needs_globe(selection: Selection) -> str:
    placed = (place.latitude is not None for place in (*selection.stations, *selection.boreholes))
    return "" if any(placed) else "There are no positions on the globe."


def _needs_models(selection: Selection) -> str:
    solved = selection.stitched and selection.stitched.solved
    return "" if solved or isinstance(selection.scope, Section) else "It has not been inverted."


def _needs_stations(selection: Selection) -> str:
    return (
        ""
        if selection.stations or selection.methods or selection.boreholes
        else "There are no data."
    )


def _edi(selection: Selection, stream: IO[bytes]) -> str:
    def files() -> Iterator[tuple[str, str]]:
        for dataset, sounding in selection.having(IMPEDANCES):
            kept = edi.without_masked(sounding) if selection.options.masked == "omit" else sounding
            yield sounding.station, edi.write(kept, dataset.owner.position, selection.note)

    datasets = selection.datasets.filter(method__in=IMPEDANCES.methods())
    if isinstance(selection.scope, Station) and datasets.count() == 1:
        stream.write(next(files())[1].encode())
        return ".edi"
    taken: set[str] = set()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for count, (station, text) in enumerate(files(), 1):
            name = downloads.safe_name(station.replace("/", "_"))
            name = f"{name} ({count})" if name.casefold() in taken else name
            taken.add(name.casefold())
            archive.writestr(f"{name}.edi", text)
    return " EDI.zip"


def _usf(selection: Selection, stream: IO[bytes]) -> str:
    system = grids.export_system(selection.survey, metric=True)

    def placed(place: Position) -> Position:
        easting, northing = grids.exported_pair(selection.survey, place, system)
        return replace(place, easting=easting, northing=northing)

    stations = [
        (placed(station.position), [sounding for _, sounding in group])
        for station, group in groupby(selection.having(LOOP_TRANSIENTS), lambda pair: pair[0].owner)
    ]
    stream.write(usf.write(stations, system, selection.note).encode())
    return ".usf"


def _modem(selection: Selection, stream: IO[bytes]) -> str:
    stations = [
        (
            replace(sounding, error_floor=floor_in_force(sounding, [sounding])),
            dataset.owner.position,
        )
        for dataset, sounding in selection.having(IMPEDANCES)
    ]
    stream.write(modem.write(stations, selection.note).encode())
    return ".dat"


def _xlsx(selection: Selection, stream: IO[bytes]) -> str:
    write_xlsx(all_tables(selection), stream)
    return ".xlsx"


def _csv(selection: Selection, stream: IO[bytes]) -> str:
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for title, rows in all_tables(selection).items():
            with archive.open(f"{title}.csv", "w", force_zip64=True) as member:
                write_csv(rows, member)
    return " CSV.zip"


def _xyz(selection: Selection, stream: IO[bytes]) -> str:
    drawn = isinstance(selection.scope, Section)
    points = sections.line_points if drawn else sections.resistivity_points
    write_csv(points(geometry.cross_section(selection)), stream, marked=False)
    return ".xyz"


def _whole(
    ending: str, make: Callable[[Selection], str | bytes]
) -> Callable[[Selection, IO[bytes]], str]:
    def write(selection: Selection, stream: IO[bytes]) -> str:
        content = make(selection)
        stream.write(content.encode() if isinstance(content, str) else content)
        return ending

    return write


def _archive(selection: Selection, stream: IO[bytes]) -> str:
    assert isinstance(selection.scope, Survey)
    packing.pack(selection.scope, stream)
    return ".emweb.zip"


_DATA, _MAPS, _SECTIONS = (
    ("survey", "profile", "station"),
    ("survey", "profile"),
    ("profile", "section"),
)
FORMATS = (
    Format(
        "xlsx",
        "Excel workbook",
        "Stations, data, models, findings, boreholes and fits, a sheet each.",
        _DATA,
        _xlsx,
        _needs_stations,
    ),
    Format("csv", "CSV", "The same tables, as a zip of text files.", _DATA, _csv, _needs_stations),
    Format(
        "edi",
        "EDI",
        "MT impedances and tippers, a file for each station.",
        _DATA,
        _edi,
        _needs(IMPEDANCES),
    ),
    Format(
        "modem",
        "ModEM",
        "Unmasked MT data with their error floors, for 3D inversion.",
        _MAPS,
        _modem,
        _needs(IMPEDANCES),
    ),
    Format(
        "usf",
        "USF",
        "TEM transients with their systems and masks.",
        _DATA,
        _usf,
        _needs(LOOP_TRANSIENTS),
    ),
    Format(
        "geojson",
        "GeoJSON",
        "Stations, profiles and boreholes, for a GIS.",
        _MAPS,
        _whole(".geojson", lambda selection: places.geojson(geometry.marks(selection))),
        _needs_globe,
    ),
    Format(
        "kml",
        "KML",
        "Stations, profiles and boreholes, for Google Earth.",
        _MAPS,
        _whole(
            ".kml", lambda selection: places.kml(str(selection.scope), geometry.marks(selection))
        ),
        _needs_globe,
    ),
    Format(
        "xyz",
        "XYZ",
        "The section as points in map coordinates, for gridding.",
        _SECTIONS,
        _xyz,
        _needs_models,
    ),
    Format(
        "dxf",
        "DXF",
        "The section in distance and elevation, in layers, for CAD.",
        _SECTIONS,
        _whole(".dxf", lambda selection: sections.dxf(geometry.cross_section(selection))),
        _needs_models,
    ),
    Format(
        "vtk",
        "VTK",
        "The section standing in 3D, for ParaView.",
        _SECTIONS,
        _whole(".vtk", lambda selection: sections.vtk(geometry.cross_section(selection))),
        _needs_models,
    ),
    Format(
        "archive",
        "Whole survey",
        "Files, edits, runs, drawings and comments, for another emweb.",
        ("survey",),
        _archive,
    ),
)

"""The tables of a workbook: places, measurements, boreholes and results."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from compute.data.positions import unit_of
from compute.exports import tables
from compute.exports.spreadsheets import Rows
from compute.kinds.fit_cole_cole import FIT_COLE_COLE
from compute.methods.capabilities import (
    SPECTRA,
)
from compute.results import ColeColeSample
from interpretation.common.trust import NO_VERDICT, codes_of
from interpretation.exchange.exporting.selection import Selection
from interpretation.laboratory import samples
from interpretation.models import Place, Survey
from interpretation.surveys import grids

Table = Iterator[Sequence[Any]]


def all_tables(selection: Selection) -> dict[str, Rows]:
    """Return the tables that have any rows, by their titles."""
    measured = [
        measurement
        for method in sorted(selection.methods)
        for _, measurement in selection.measurements(method)
    ]
    candidates = {
        "Stations": _stations(selection),
        **tables.by_method(measured),
        "Models": _models(selection),
        "Findings": _findings(selection),
        "Boreholes": _intervals(selection),
        "Logs": _logs(selection),
        "Cole-Cole fits": _fits(selection),
    }
    filled: dict[str, Rows] = {}
    for title, table in candidates.items():
        rows = iter(table)
        if len(first := list(islice(rows, 2))) == 2:
            filled[title] = chain(first, rows)
    return filled


def _place_headings(survey: Survey) -> list[str]:
    length = unit_of(grids.export_system(survey))
    unit = "m" if length == 1 else "ft" if abs(length - 0.3048) < 1e-4 else "grid units"
    grid = [f"{axis} ({unit})" for axis in ("Easting", "Northing")]
    return ["Latitude", "Longitude", *grid, "Elevation (m)", "Distance (m)"]


def _position(survey: Survey, place: Place) -> list[float | None]:
    grid = grids.exported_pair(survey, place.position, grids.export_system(survey))
    return [place.latitude, place.longitude, *grid, place.elevation, place.distance]


def _stations(selection: Selection) -> Table:
    survey = selection.survey
    # Without the headings of latitudes, an import takes a local grid as it is.
    start = 0 if survey.crs else 2
    yield ["Station", *_place_headings(survey)[start:], "Grid", "Line", "Note"]
    for station in selection.stations:
        place = _position(survey, station)[start:]
        yield [station.name, *place, grids.export_system(survey), station.line, selection.note]


def _models(selection: Selection) -> Table:
    yield [
        *("Station", "Method", "Layer", "Top (m)", "Thickness (m)", "Resistivity (ohm m)"),
        *("RMS", "Depth of investigation (m)", "Run", "Misfit (%)", "Verdict", "Findings"),
    ]
    for station, solution in selection.models:
        earth, relative = solution.earth, solution.relative_misfit
        fit = (solution.rms, solution.depth, solution.part.run_id, relative and 100 * relative)
        judged = (solution.trust or NO_VERDICT, codes_of(solution.findings))
        layers = zip(earth.tops, [*earth.thickness, None], earth.resistivity, strict=True)
        for number, layer in enumerate(layers, 1):
            yield [station.name, solution.part.method.upper(), number, *layer, *fit, *judged]


def _findings(selection: Selection) -> Table:
    yield ["Station", "Method", "Code", "Verdict", "Action", "Message", "Run"]
    for station, solution in selection.models:
        for finding in solution.findings:
            about = (finding.code, finding.trust, finding.action, finding.message)
            yield [station.name, solution.part.method.upper(), *about, solution.part.run_id]


def _intervals(selection: Selection) -> Table:
    start = 0 if selection.survey.crs else 2
    headings = _place_headings(selection.survey)[start:5]
    yield ["Borehole", *headings, "Top (m)", "Base (m)", "Description"]
    for hole in selection.boreholes:
        for interval in hole.intervals:
            yield [
                hole.name,
                *_position(selection.survey, hole)[start:5],
                interval["top"],
                interval["base"],
                interval["description"],
            ]


def _logs(selection: Selection) -> Table:
    yield ["Borehole", "Curve", "Depth (m)", "Value", "Unit"]
    for hole in selection.boreholes:
        for log in hole.logs:
            for depth, value in zip(log["depth"], log["values"], strict=True):
                yield [hole.name, log["name"], depth, value, log["unit"]]


def _fits(selection: Selection) -> Table:
    yield [
        "Sample",
        "Parameter",
        "Value",
        "95 % from",
        "95 % to",
        "Resolved",
        "RMS",
        "Run",
        "Verdict",
        "Findings",
    ]
    spectra = list(
        selection.datasets.filter(method__in=SPECTRA.methods())
        .select_related("sample")
        .defer("measured")
    )
    fits = samples.latest_fits(spectra, FIT_COLE_COLE.name)
    for dataset in (dataset for dataset in spectra if dataset.pk in fits):
        fit = fits[dataset.pk]
        result = ColeColeSample.load(fit.values)
        judgement = (result.trust or NO_VERDICT, codes_of(result.findings))
        for fitted in result.parameters:
            parameter = (fitted.name, fitted.value, *fitted.interval, int(fitted.resolved))
            yield [dataset.owner.name, *parameter, result.rms, fit.part.run_id, *judgement]

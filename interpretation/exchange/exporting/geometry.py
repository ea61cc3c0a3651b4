"""The shapes that maps and cross-sections are exported as."""

from collections.abc import Iterator

import numpy as np

from compute.constants import Floats
from compute.data.positions import gridded
from compute.exports.places import Mark
from compute.exports.sections import Cell, CrossSection, Line
from interpretation.common.figures.colours import ColourScale
from interpretation.common.trust import NO_VERDICT, codes_of, overall
from interpretation.exchange.exporting.selection import Selection
from interpretation.geology import sections
from interpretation.models import Section
from interpretation.soundings.doubts import is_poor
from interpretation.soundings.station_models import Solution
from interpretation.soundings.stitching import Stitched
from interpretation.surveys import grids
from interpretation.surveys.stratigraphy import Stratigraphy
from interpretation.surveys.tracks import Projected, Track


def marks(selection: Selection) -> list[Mark]:
    """Return the stations, profiles and boreholes that have a place on the globe."""
    labels: dict[int | None, set[str]] = {}
    for station_id, label in selection.datasets.values_list("station", "label"):
        labels.setdefault(station_id, set()).add(label)
    common = {"synthetic": "yes"} if selection.survey.synthetic else {}
    models: dict[int, list[Solution]] = {}
    for station, solution in selection.models:
        models.setdefault(station.pk, []).append(solution)
    places = [
        *(
            (
                station,
                {"methods": " + ".join(sorted(labels.get(station.pk, ())))}
                | _verdict(models.get(station.pk, [])),
            )
            for station in selection.stations
        ),
        *((borehole, {"depth": borehole.depth}) for borehole in selection.boreholes),
    ]
    found = [
        Mark(
            str(place._meta.verbose_name),
            place.name,
            [(place.longitude, place.latitude)],
            {"elevation": place.elevation, **facts, **common},  # type: ignore[dict-item]
        )
        for place, facts in places
        if place.latitude is not None and place.longitude is not None
    ]
    for profile in (line for line in selection.profiles if len(line.vertices) > 1):
        ends = [gridded(east, north, selection.survey.crs) for east, north in profile.vertices]
        points = [(end.longitude or 0.0, end.latitude or 0.0) for end in ends]
        found.append(
            Mark("profile", profile.name, points[:: -1 if profile.reversed else 1], common)
        )
    return found


def _verdict(models: list[Solution]) -> dict[str, str]:
    """Return the lowest verdict among a station's models, and their findings' codes."""
    if not models:
        return {}
    return {
        "trust": overall(model.trust for model in models) or NO_VERDICT,
        "findings": codes_of(finding for model in models for finding in model.findings),
    }


def cross_section(selection: Selection) -> CrossSection:
    """Return the models of a profile, with its boreholes and a section's drawing."""
    stitched, scope, track = selection.stitched, selection.scope, Track(selection.profile)
    assert stitched is not None
    stratigraphy, holes = Stratigraphy(selection.survey), track.project(selection.boreholes)
    ground = [(column.distance, column.elevation) for column in stitched.columns]
    lines = [*(_drawn(scope, stratigraphy) if isinstance(scope, Section) else ())]
    if len(ground) > 1:
        lines.append(Line("Ground", "Ground", ground))
    lines += [line for hole in holes for line in _drilled(hole, stratigraphy)]
    labels = [
        (column.station.name, column.distance, column.elevation) for column in stitched.columns
    ]
    labels += [(hole.borehole.name, hole.distance, hole.elevation) for hole in holes]

    def along_x(distance: Floats) -> Floats:
        return np.column_stack([distance, np.zeros(len(distance))])

    system = grids.export_system(selection.survey, metric=True)

    def on_map(distance: Floats) -> Floats:
        return grids.exported(selection.survey, track.point_at(distance), system)

    return CrossSection(
        f"{scope}, in {system or 'a local grid'}. {selection.note}".strip(),
        list(_cells(stitched)),
        lines,
        labels,
        on_map if track.on_map else along_x,
        track.distance if len(selection.profile.vertices) > 2 else np.empty(0),
    )


def _cells(stitched: Stitched) -> Iterator[Cell]:
    if not stitched.solved:
        return
    scale = ColourScale.of(stitched.profile.survey)
    for column, solution in stitched.painted:
        # The half-space is drawn a little way down, and at least as far as the data see.
        deepest = max(1.2 * solution.earth.tops[-1], solution.depth, 1.0)
        layers = column.cells(column.elevation - deepest).tolist()
        colours = scale.colours([resistivity for _, _, resistivity in layers])
        extent = (column.station.name, column.distance, column.left, column.right)
        judged = (solution.trust, codes_of(solution.findings))
        seen = 0.0 if is_poor(solution) else solution.depth
        for (top, base, resistivity), colour in zip(layers, colours, strict=True):
            resolved = column.elevation - top < seen
            yield Cell(*extent, top, base, resistivity, colour, resolved, *judged)


def _drawn(section: Section, stratigraphy: Stratigraphy) -> Iterator[Line]:
    for feature in sections.drawing_of(section.latest).features:
        unit = stratigraphy.by_id.get(feature.unit or 0) if feature.kind != "fault" else None
        layer = (
            unit.name
            if unit
            else {"fault": "Faults", "body": "Bodies"}.get(feature.kind, "Horizons")
        )
        name, colour = sections.title(feature, stratigraphy), unit.colour if unit else Line.colour
        yield Line(layer, name, feature.points, colour, closed=feature.kind == "body")


def _drilled(hole: Projected, stratigraphy: Stratigraphy) -> Iterator[Line]:
    for interval in hole.borehole.intervals:
        unit = stratigraphy.unit_of(interval["description"])
        points = [(hole.distance, hole.elevation - interval[side]) for side in ("top", "base")]
        name = f"{hole.borehole}: {unit or interval['description']}"
        yield Line("Boreholes", name, points, unit.colour if unit else Line.colour)

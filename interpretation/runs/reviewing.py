"""The review of all parts of a run together, before they are merged."""

from collections.abc import Sequence

from compute.constants import Document
from compute.diagnostics.neighbours import needed_around
from compute.kinds import find_kind
from compute.kinds.base import Placed
from compute.parts import Outcome
from interpretation.models import CurrentModel, Part, Profile, Run, State, Station


def changes(run: Run, unstored: Sequence[Outcome]) -> dict[str, Document]:
    """Return, by the part's label, the keys of its result that the kind's review changes.

    `unstored` are the outcomes of the run's last parts. The others are read as outlines.
    """
    review = find_kind(run.kind).review
    newest = {outcome.label: outcome.result for outcome in unstored}
    own = {}
    for part in run.parts.select_related("station").defer("result"):
        result = part.outline if part.state == State.DONE else newest.get(part.label)
        if result and part.station:
            own[part.label] = Placed(result, part.station.position)
    if review is None or not own:
        return {}
    placed = list(own.values())
    found = zip(own, review(placed, _surroundings(run, placed)), strict=True)
    return {label: changed for label, changed in found if changed}


def _surroundings(run: Run, own: Sequence[Placed]) -> list[Placed]:
    """Return the nearest current models of stations that are not in the run, but on its lines.

    So a station that is inverted again on its own is still compared with its neighbours.
    """
    in_run = run.parts.filter(station__isnull=False).values("station")
    lines = Profile.objects.alive().filter(survey=run.survey_id)
    own_lines = lines.filter(pk=run.profile_id) if run.profile_id else lines
    own_lines = own_lines.filter(stations__in=in_run)
    stations = Station.objects.alive().filter(survey=run.survey_id).exclude(pk__in=in_run)
    if own_lines.exists():
        stations = stations.filter(profiles__in=own_lines)
    else:
        stations = stations.exclude(profiles__in=lines)
    current = CurrentModel.objects.filter(station__in=stations, method=run.method)
    rows = list(current.select_related("station"))
    needed = needed_around(
        [placed.position for placed in own], [row.station.position for row in rows]
    )
    positions = {rows[index].part_id: rows[index].station.position for index in needed}
    parts = Part.objects.only("outline").in_bulk(positions)
    return [Placed(parts[pk].outline, place) for pk, place in positions.items() if pk in parts]

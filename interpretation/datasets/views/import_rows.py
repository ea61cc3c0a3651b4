"""The table of an import's preview: each station, sample or borehole, with its data."""

from collections.abc import Iterator
from itertools import islice

from compute.constants import Document
from compute.formats.collecting import Batch
from compute.formats.findings import Found
from compute.methods.masking import default_masks
from compute.wording import counted
from interpretation.datasets.descriptions import coverage, place, setup

MAX_ROWS = 200


def listing(batch: Batch, search: str) -> Document:
    """Return the first rows whose name or file holds `search`, and how many there are in all."""
    search = search.strip().casefold()
    groups: dict[tuple[str, bool], list[Found]] = {}
    for found in batch.soundings:
        key = found.sounding.station, found.digest in batch.assignments
        groups.setdefault(key, []).append(found)
    matching = [
        group
        for (name, _), group in groups.items()
        if any(search in f"{name}\n{found.file}".casefold() for found in group)
    ]
    total = len(batch.soundings) + len(batch.boreholes)
    if total > MAX_ROWS:
        matching.sort(key=lambda group: not any(_needs_a_look(batch, found) for found in group))
    return {
        "rows": list(islice(_rows(batch, matching, search), MAX_ROWS)),
        "total": total,
        "searchable": total > MAX_ROWS or bool(search),
    }


def _needs_a_look(batch: Batch, found: Found) -> bool:
    assignment = batch.assignments.get(found.digest)
    return bool(assignment and (assignment.doubtful or assignment.chosen))


def _rows(batch: Batch, groups: list[list[Found]], search: str) -> Iterator[Document]:
    for group in groups:
        for index, found in enumerate(group):
            yield _row(batch, found) | {"continues": index > 0}
    for hole, file in batch.boreholes:
        if search not in f"{hole.name}\n{file}".casefold():
            continue
        deepest = max(
            [interval.base for interval in hole.intervals] + [max(log.depth) for log in hole.logs],
            default=0,
        )
        yield {
            "file": file,
            "name": hole.name,
            "contents": f"Borehole, {counted(len(hole.intervals), 'interval')}, "
            f"{counted(len(hole.logs), 'log')}",
            "detail": f"down to {deepest:.1f} m",
            "place": place(batch.collars[hole.name]),
        }


def _row(batch: Batch, found: Found) -> Document:
    sounding, assignment = found.sounding, batch.assignments.get(found.digest)
    masks = list((sounding.masks or default_masks(sounding)).values())
    return {
        "file": found.file,
        "name": sounding.station,
        "contents": f"{sounding.label}, {coverage(sounding)}",
        "detail": setup(sounding),
        "masked": sum(any(reasons) for reasons in zip(*masks, strict=True)),
        "place": place(batch.position_of(found)) if assignment else "",
        "assignment": assignment,
        "key": found.digest,
    }

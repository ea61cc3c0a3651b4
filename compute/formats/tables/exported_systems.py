"""The parts of a TEM system that only emweb's own tables have columns for."""

from dataclasses import replace
from typing import Any

from compute.data import units
from compute.data.soundings import Decay
from compute.errors import validate
from compute.formats.tables.separating import Piece
from compute.formats.text import LineError, numbers_in

VOCABULARY = {
    "corners": ("waveformcorners",),
    "filters": ("besselfilters",),
    "radius": ("circularloopradius",),
    "dead_time": ("receiverdeadtime",),
}


def completed(sounding: Decay, piece: Piece) -> Decay:
    """Return a transient with the waveform, filters, circle and dead time of its first row."""
    table = replace(piece.table, rows=piece.table.rows[:1])
    stated: dict[str, Any] = {}
    if corners := _pairs(piece, "corners"):
        stated |= {"waveform": corners, "ramp": 0.0}
    if filters := _pairs(piece, "filters"):
        stated["low_pass"] = [{"cutoff": cutoff, "order": order} for cutoff, order in filters]
    if "radius" in table and (radius := table.numbers("radius", units.METRES)[0]) > 0:
        stated |= {"loop_radius": float(radius), "loop_side": None}
    if "dead_time" in table and (dead := table.numbers("dead_time", units.SECONDS)[0]) > 0:
        stated["dead_time"] = float(dead)
    if not stated:
        return sounding
    system: Any = validate(
        type(sounding.system), sounding.system.model_dump() | stated, piece.subject
    )
    return replace(sounding, system=system)


def _pairs(piece: Piece, meaning: str) -> list[tuple[float, float]]:
    if meaning not in piece.table:
        return []
    row = piece.table.rows[0]
    cell = row.cells[piece.table[meaning].index]
    numbers = numbers_in(cell.removeprefix("'"), row.line)
    if len(numbers) % 2:
        raise LineError(row.line, f"the {meaning} need two numbers each.")
    return list(zip(numbers[::2], numbers[1::2], strict=True))

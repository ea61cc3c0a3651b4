"""Another solver over the finite volumes, and the fields of a line current."""

from collections.abc import Iterator, Sequence

import numpy as np

from compute.results.base import Columns
from compute.results.modelling import Forward2dResult, SparsityPoint
from compute.wording import rounded, with_prefix
from compute.workflows.solvers import NAMES
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line, chart, spanning

_MODES = ("te", "tm")
_MIN_ERROR = 1e-8  # Keeps an exact result on the logarithmic axis.


def _along(
    distances: list[float], stations: Sequence[Columns], column: str, style: str
) -> list[Line]:
    """Return a column along the profile, at the highest, a middle and the lowest frequency."""
    frequency = np.array(stations[0]["frequency"], float)
    order = np.argsort(frequency)[::-1]
    return [
        Line(
            with_prefix(float(frequency[row]), "Hz"),
            distances,
            [columns[column][row] for columns in stations],
            colour,
            style,
        )
        for colour, row in enumerate(dict.fromkeys(order[[0, len(order) // 2, -1]].tolist()))
    ]


def solver_figures(result: Forward2dResult, solver: str) -> Iterator[Figure]:
    """Yield those that a result has of: the cross-check, the sparsity, the line current's fields.

    `solver` is the setting of that name.
    """
    stations = sorted(result.stations, key=lambda station: station.distance)
    distances = [station.distance for station in stations]
    chosen = [station.columns for station in stations]
    across = base.axis("Distance along the profile (m)")
    if default := [station.default for station in stations if station.default]:
        panels = []
        for column in ("rho_te", "phase_te", "rho_tm", "phase_tm"):
            lines = _along(distances, default, column, "line")
            lines += _along(distances, chosen, column, "hollow")
            quantity, mode = column.split("_")
            if quantity == "rho":
                panels.append((spanning(f"{mode.upper()} ρa (Ωm)", lines, most=5), lines))
            else:
                panels.append((base.axis(f"{mode.upper()} phase (°)"), lines))
        title = f"{NAMES[solver]} (circles) over the finite volumes (lines)"
        yield chart("cross-check", title, across, panels, height=680)
    if result.sparsity:
        yield _sparsity_figure(result.sparsity)
    if "ex_real" in chosen[0]:
        fields = [
            (
                base.axis(title),
                _along(distances, chosen, f"{name}_real", "line")
                + _along(distances, chosen, f"{name}_imaginary", "dashed"),
            )
            for name, title in (("ex", "Ex (mV/km)"), ("by", "By (nT)"), ("bz", "Bz (nT)"))
        ]
        title = "Under the line current: real parts, and imaginary ones dashed"
        yield chart("fields", title, across, fields, height=560)


def _sparsity_figure(curve: Sequence[SparsityPoint]) -> Figure:
    lines = [
        Line(
            mode.upper(),
            [100 * point.kept for point in points],
            [100 * max(point.error, _MIN_ERROR) for point in points],
            colour,
            "both",
            text=[f"Threshold {point.threshold:g}" for point in points],
        )
        for colour, mode in enumerate(_MODES)
        if (points := [point for point in curve if point.mode == mode])
    ]
    return chart(
        "sparsity",
        "Sparsity against error, at the first frequency",
        spanning("Entries kept (%)", lines, "x"),
        [(spanning("Error of ρa (%)", lines), lines)],
        height=320,
    )


def solver_verdict(result: Forward2dResult) -> str:
    """Say how far the solvers and the self-checks of a finished 2D MT model agree."""
    words = []
    if apart := result.difference:
        words.append(
            f"The two solvers differ by up to {_percent(apart.rho_te)} and "
            f"{rounded(apart.phase_te, 2)}° in TE, and by {_percent(apart.rho_tm)} and "
            f"{rounded(apart.phase_tm, 2)}° in TM."
        )
    if result.mesh_error is not None:
        words.append(mesh_verdict(result.mesh_error))
    if result.hilbert_error is not None:
        words.append(
            "Hy and the Hilbert transform of Hz agree to "
            f"{_percent(result.hilbert_error)} of the normal field."
        )
    return " ".join(words)


def mesh_verdict(error: float) -> str:
    """Word the relative error that a solver's self-check found."""
    return f"The mesh's self-check is within {_percent(error)}."


def _percent(share: float) -> str:
    return f"{rounded(100 * share, 2)} %"

"""Another solver over the finite volumes, and the fields of a line current."""

from collections.abc import Iterator

import numpy as np

from compute.constants import Document
from compute.workflows.solvers import NAMES
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line, chart, spanning
from interpretation.common.wording import rounded, with_prefix
from interpretation.models import Run


def _along(stations: list[Document], key: str, name: str, style: str) -> list[Line]:
    """Return a column along the profile, at the highest, a middle and the lowest frequency."""
    frequency, at = stations[0][key]["frequency"], [station["distance"] for station in stations]
    order = np.argsort(frequency)[::-1]
    return [
        Line(
            with_prefix(frequency[n], "Hz"),
            at,
            [station[key][name][n] for station in stations],
            colour,
            style,
        )
        for colour, n in enumerate(dict.fromkeys(order[[0, len(order) // 2, -1]].tolist()))
    ]


def solver_figures(run: Run) -> Iterator[Figure]:
    """Yield those that a run has of: the cross-check, the sparsity, the line current's fields."""
    stations, across = (
        sorted(run.result["stations"], key=lambda station: station["distance"]),
        base.axis("Distance along the profile (m)"),
    )
    if "default" in stations[0]:
        panels = []
        for name in ("rho_te", "phase_te", "rho_tm", "phase_tm"):
            lines = _along(stations, "default", name, "line") + _along(
                stations, "columns", name, "hollow"
            )
            mode = name[-2:].upper()
            panels.append(
                (
                    spanning(f"{mode} ρa (Ωm)", lines, most=5)
                    if "rho" in name
                    else base.axis(f"{mode} phase (°)"),
                    lines,
                )
            )
        title = f"{NAMES[run.settings['solver']]} (circles) over the finite volumes (lines)"
        yield chart("cross-check", title, across, panels, height=680)
    if curve := run.result.get("sparsity"):
        lines = [
            Line(
                mode.upper(),
                [100 * e["kept"] for e in own],
                [100 * max(e["error"], 1e-8) for e in own],
                n,
                "both",
                text=[f"Threshold {e['threshold']:g}" for e in own],
            )
            for n, mode in enumerate(("te", "tm"))
            if (own := [point for point in curve if point["mode"] == mode])
        ]
        yield chart(
            "sparsity",
            "Sparsity against error, at the first frequency",
            spanning("Entries kept (%)", lines, "x"),
            [(spanning("Error of ρa (%)", lines), lines)],
            height=320,
        )
    if "ex_real" in stations[0]["columns"]:
        fields = [
            (
                base.axis(title),
                _along(stations, "columns", f"{name}_real", "line")
                + _along(stations, "columns", f"{name}_imaginary", "dashed"),
            )
            for name, title in (("ex", "Ex (mV/km)"), ("by", "By (nT)"), ("bz", "Bz (nT)"))
        ]
        yield chart(
            "fields",
            "Under the line current: real parts, and imaginary ones dashed",
            across,
            fields,
            height=560,
        )


def solver_verdict(run: Run) -> str:
    """Say how far the solvers and the self-checks of a 2D model agree."""
    result, words = run.result, []
    if apart := result.get("difference"):
        modes = [
            f"{rounded(100 * apart[f'rho_{m}'], 2)} % and {rounded(apart[f'phase_{m}'], 2)}° in "
            f"{m.upper()}"
            for m in ("te", "tm")
        ]
        words.append(f"The two solvers differ by up to {', and by '.join(modes)}.")
    words.append(f"The mesh's self-check is within {rounded(100 * result['mesh_error'], 2)} %.")
    if "hilbert_error" in result:
        words.append(
            "Hy and the Hilbert transform of Hz agree to "
            f"{rounded(100 * result['hilbert_error'], 2)} % of the normal field."
        )
    return " ".join(words)

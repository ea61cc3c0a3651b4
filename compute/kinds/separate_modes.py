"""Resistivity from dense tippers, as in VLF, and the TE and TM parts of dense impedances."""

from collections.abc import Sequence

import numpy as np

from compute.constants import MU_0, Complexes, Document, Floats
from compute.data.documents import rounded
from compute.data.lines import Line
from compute.data.positions import Position, local_offsets
from compute.data.soundings import MtSounding
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.mt_analysis.lattice import Lattice
from compute.mt_analysis.spatial import CROSSED, Modes
from compute.mt_analysis.transfer import Transfer, by_station
from compute.parts import Progress
from compute.schema import Schema, setting

_MOST_PERIODS = 4
_USUAL_RESISTIVITY = 1000.0
_MOST_LACKING = 0.15
_ROUGHEST = 0.9  # The change between neighbours, over the tipper itself, as RMS.


class SeparationSettings(Schema):
    resistivity: float | None = setting(
        None,
        "Background resistivity",
        "It sets the level of the maps. Empty takes it from the impedances at the rim.",
        unit="Ωm",
        ge=1e-3,
        le=1e8,
    )
    frequency: float | None = setting(
        None,
        "Frequency",
        f"Empty takes up to {_MOST_PERIODS} from the data.",
        unit="Hz",
        ge=1e-9,
        le=1e9,
    )


def _layout(positions: dict[str, Position]) -> tuple[Floats, float | None]:
    """Return each station's x and y, and for a line the azimuth of x, which is along strike."""
    listed = list(positions.values())
    if all(each.on_map for each in listed) and len(listed) > 2:
        places = np.array([(each.northing, each.easting) for each in listed], float)
        places = local_offsets(listed)[1] if np.isnan(places).any() else places
        sizes = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
        if sizes[1] > 0.04 * sizes[0]:
            return places, None
    line = Line.through(positions)
    return np.column_stack([0 * line.distance, line.distance]), (
        90 if line.bearing is None else line.bearing
    ) - 90


def _along(tipper: Complexes, strike: float) -> Complexes:
    """Return the tipper in a line's frame. In 2D one component is enough to give it."""
    share = np.isfinite(tipper) * np.array(
        [-np.sin(np.radians(strike)), np.cos(np.radians(strike))]
    )
    seen = (share**2).sum(axis=1)
    found = (np.nan_to_num(tipper) * share).sum(axis=1) / np.where(seen > 0.1, seen, np.nan)
    return np.column_stack([0 * found, found])


def _compute(
    settings: SeparationSettings, soundings: Sequence[MtSounding], progress: Progress
) -> Document:
    groups = by_station(soundings)
    places, strike = _layout({name: each[0].position for name, each in groups.items()})
    transfers = [Transfer.of(each) for each in groups.values()]
    every, counts = np.unique(
        np.concatenate([each.period for each in transfers]), return_counts=True
    )
    common = every[counts >= counts.max() / 2]
    periods = common[np.unique(np.linspace(0, len(common) - 1, _MOST_PERIODS).round().astype(int))]
    # A tipper of exactly zero counts as missing elsewhere, and here is a value.
    listed = [each[0].tipper()[0] for each in groups.values()]
    blank = np.array([(each == 0).any() and not np.nan_to_num(each).any() for each in listed])
    found, notes = [], list[str]()
    for period in [1 / settings.frequency] if settings.frequency else periods.tolist():
        rows = Transfer.joined(
            [t[np.argsort(abs(np.log(t.period / period)))[:1]] for t in transfers]
        )
        near = abs(np.log(rows.period / period)) < 0.12
        tipper = np.where(blank[:, None], 0, rows.tipper)
        tipper = tipper if strike is None else _along(tipper, strike)
        used = near & np.isfinite(tipper).all(axis=1)
        lattice, impedance = Lattice(places[used]), rows[used].turned(strike or 0.0).impedance
        maps = _separated(settings, lattice, tipper[used], impedance, period, notes)
        found.append({"period": period, "stations": np.flatnonzero(used).tolist()} | maps)
        progress(len(found) / _MOST_PERIODS)
    return {
        "stations": list(groups),
        "x": places[:, 0].round(2).tolist(),
        "y": places[:, 1].round(2).tolist(),
        "strike": strike,
        "periods": found,
        "notes": list(dict.fromkeys(notes)),
    }


def _separated(
    settings: SeparationSettings,
    lattice: Lattice,
    tipper: Complexes,
    impedance: Complexes,
    period: float,
    notes: list[str],
) -> Document:
    """The impedance is over √(ωμ0)."""
    lattice.check_gaps()
    size = np.linalg.norm(tipper)
    if np.linalg.norm(np.diff(tipper[lattice.neighbours], axis=1)) > _ROUGHEST * size > 0:
        raise InputError(
            f"The stations are too sparse for {period:.3g} s: the tipper changes as much from one "
            "to the next as over the whole survey."
        )
    spread = lattice.spread(tipper)
    if abs(spread[lattice.rim]).max() > 0.3 * abs(spread).max():
        notes.append(
            "The anomaly runs on beyond the stations, so the maps are doubtful near the rim."
        )
    if lattice.line:
        impedance = np.where(np.eye(2, dtype=bool), np.nan_to_num(impedance), impedance)
    full, lacking = None, np.isnan(impedance).any(axis=(1, 2))
    if lacking.mean() <= _MOST_LACKING:
        full = lattice.spread(impedance := lattice.completed(impedance))
        notes += ["Where a station has no whole tensor, its neighbours' stands in."] * bool(
            lacking.any()
        )
    elif not lacking.all():
        notes.append("Too many stations have no whole tensor, so there is no TM part.")
    normal = np.sqrt(1j * (settings.resistivity or _USUAL_RESISTIVITY))
    if full is not None and not settings.resistivity:
        outer = (full[..., 0, 1] - full[..., 1, 0])[lattice.rim] / 2
        normal = np.median(outer.real) + 1j * np.median(outer.imag)
    elif not settings.resistivity:
        notes.append(
            f"The background is taken as {_USUAL_RESISTIVITY:g} Ωm. Set it if you know it."
        )
    scale = np.sqrt(2 * np.pi / period * MU_0)
    modes = Modes.of(spread, lattice.spacing, 1 / period, normal * scale)
    inductive, magnetic = (
        lattice.at_stations(modes.inductive) / scale,
        lattice.at_stations(modes.magnetic),
    )
    scalars = {"vlf": np.linalg.det(inductive) / normal, "te": _root(inductive, normal)}
    tensors, currents = {"te": inductive}, magnetic[:, 1::-1] * np.array([[1], [-1]])
    arrows = {
        "wiese": tipper,
        "schmucker": magnetic[:, 2],
        "p": currents[..., 0],
        "q": currents[..., 1],
    }
    if full is not None:
        galvanic = lattice.at_stations(modes.galvanic(full * scale)) / scale
        scalars |= {
            "tm": _root(normal * CROSSED + galvanic[:, :2], normal),
            "full": _root(impedance, normal),
        }
        tensors["tm"], galvanic = impedance - inductive, galvanic / normal
        arrows |= {
            "galvanic": galvanic[:, 2, ::-1] * [-1, 1],
            "u": galvanic[:, :2, 0],
            "v": galvanic[:, :2, 1],
        }
    return {
        "background": float(abs(normal) ** 2),
        "rho": {name: rounded(abs(each) ** 2, 5) for name, each in scalars.items()},
        "phase": {name: rounded(np.angle(each, deg=True), 4) for name, each in scalars.items()},
        "arrows": {name: rounded([each.real, each.imag], 4) for name, each in arrows.items()},
        "impedance": {
            n: rounded(scale * np.array([z.real, z.imag]), 5) for n, z in tensors.items()
        },
    }


def _root(tensor: Complexes, normal: complex) -> Complexes:
    return normal * np.sqrt(np.linalg.det(tensor) / normal**2)


SEPARATE_MODES = Kind(
    name="separate-modes",
    title="Mode separation",
    description="Apparent resistivity and phase from a dense line or grid of tippers, as in VLF. "
    "With impedances too, their inductive (TE) and galvanic (TM) parts.",
    methods=("mt",),
    settings=SeparationSettings,
    result={
        "stations, x, y": "The names and places. x is north, or on a line towards `strike`.",
        "periods": "For each `period` the indices of its `stations`, and by station: `rho` and "
        "`phase` of `vlf` (det Z_TE / Zn), `te`, `tm` and `full` (√det); the `impedance` of `te` "
        "and `tm` in Ω; and the `arrows` `wiese`, `schmucker`, `galvanic`, `p`, `q`, `u` and "
        "`v`. The last two list the real and then the imaginary parts.",
        "notes": "What was assumed, and where the maps are doubtful.",
    },
    compute=_compute,
    placed=True,
)

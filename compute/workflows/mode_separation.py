"""Maps of the TE and TM parts of a dense line or grid of tippers and impedances."""

from collections.abc import Sequence

import numpy as np

from compute.constants import MU_0, Complexes, Floats
from compute.data.documents import rounded
from compute.data.grids import distortion
from compute.data.lines import Line
from compute.data.positions import Position, local_offsets
from compute.data.soundings import MtSounding
from compute.errors import InputError
from compute.mt_analysis.mode_separation import UNIT_1D_TENSOR, SeparatedModes
from compute.mt_analysis.station_grid import StationGrid
from compute.mt_analysis.transfer import Transfer, by_station
from compute.parts import Progress
from compute.results.tensors import SeparatedPeriod, SeparationResult

MAX_PERIODS = 4
_USUAL_RESISTIVITY = 1000.0  # Ωm
# Limits of our own, beyond which the maps are refused, incomplete or called doubtful.
_MAX_LACKING = 0.15  # The share of the stations without a whole tensor.
_MAX_ROUGHNESS = 0.9  # The change between neighbours, over the tipper itself, as RMS.
_MAX_AT_RIM = 0.3  # The tipper there, over the largest.
_SAME_PERIOD = 0.12  # In ln period.


def _layout(positions: dict[str, Position]) -> tuple[Floats, float | None]:
    """Return each station's x and y, and for a line the azimuth of x, which is along strike."""
    listed = list(positions.values())
    if all(position.on_map for position in listed) and len(listed) > 2:
        places = np.array([(position.northing, position.easting) for position in listed], float)
        first = listed[0]
        distorted = first.crs and distortion(first.crs, first.latitude or 0, first.longitude or 0)
        places = local_offsets(listed)[1] if distorted or np.isnan(places).any() else places
        sizes = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
        if sizes[1] > 0.04 * sizes[0]:
            return places, None
    line = Line.through(positions)
    strike = 0 if line.bearing is None else line.bearing - 90
    return np.column_stack([0 * line.distance, line.distance]), strike


def _along(tipper: Complexes, strike: float) -> Complexes:
    """Return the tipper in a line's frame. In 2D one component is enough to give it."""
    share = np.isfinite(tipper) * np.array(
        [-np.sin(np.radians(strike)), np.cos(np.radians(strike))]
    )
    seen = (share**2).sum(axis=1)
    found = (np.nan_to_num(tipper) * share).sum(axis=1) / np.where(seen > 0.1, seen, np.nan)
    return np.column_stack([0 * found, found])


def separate_modes(
    soundings: Sequence[MtSounding],
    resistivity: float | None,
    frequency: float | None,
    progress: Progress,
) -> SeparationResult:
    """Return the maps, or raise `InputError` if the stations are too sparse.

    Parameters
    ----------
    soundings : sequence of MtSounding
        With tippers and positions, and perhaps impedances.
    resistivity : float or None
        Of the background in Ωm. None takes it from the impedances at the rim.
    frequency : float or None
        In Hz. None takes up to `MAX_PERIODS` that half of the stations share.
    progress : callable
        Takes the share that is done.
    """
    groups = by_station(soundings)
    places, strike = _layout({name: group[0].position for name, group in groups.items()})
    transfers = [Transfer.of(group) for group in groups.values()]
    every, counts = np.unique(
        np.concatenate([transfer.period for transfer in transfers]), return_counts=True
    )
    common = every[counts >= counts.max() / 2]
    periods = common[np.unique(np.linspace(0, len(common) - 1, MAX_PERIODS).round().astype(int))]
    # A tipper of exactly zero counts as missing elsewhere, and here is a value.
    listed = [group[0].tipper()[0] for group in groups.values()]
    blank = np.array([(own == 0).any() and not np.nan_to_num(own).any() for own in listed])
    found, notes = [], list[str]()
    for period in [1 / frequency] if frequency else periods.tolist():
        rows = Transfer.joined(
            [own[np.argsort(abs(np.log(own.period / period)))[:1]] for own in transfers]
        )
        near = abs(np.log(rows.period / period)) < _SAME_PERIOD
        tipper = np.where(blank[:, None], 0, rows.tipper)
        tipper = tipper if strike is None else _along(tipper, strike)
        used = near & np.isfinite(tipper).all(axis=1)
        lattice, impedance = StationGrid(places[used]), rows[used].turned(strike or 0.0).impedance
        stations = np.flatnonzero(used).tolist()
        found.append(
            _separated(resistivity, lattice, stations, tipper[used], impedance, period, notes)
        )
        progress(len(found) / MAX_PERIODS)
    return SeparationResult(
        stations=list(groups),
        x=places[:, 0].round(2).tolist(),
        y=places[:, 1].round(2).tolist(),
        strike=strike,
        periods=found,
        notes=list(dict.fromkeys(notes)),
    )


def _separated(
    resistivity: float | None,
    lattice: StationGrid,
    stations: list[int],
    tipper: Complexes,
    impedance: Complexes,
    period: float,
    notes: list[str],
) -> SeparatedPeriod:
    """The impedance is over √(ωμ0)."""
    lattice.check_gaps()
    size = np.linalg.norm(tipper)
    if np.linalg.norm(np.diff(tipper[lattice.neighbours], axis=1)) > _MAX_ROUGHNESS * size > 0:
        raise InputError(
            f"The stations are too sparse for {period:.3g} s: the tipper changes as much from one "
            "to the next as over the whole survey."
        )
    spread = lattice.spread(tipper)
    if abs(spread[lattice.rim]).max() > _MAX_AT_RIM * abs(spread).max():
        notes.append(
            "The anomaly runs on beyond the stations, so the maps are doubtful near the rim."
        )
    if lattice.line:
        impedance = np.where(np.eye(2, dtype=bool), np.nan_to_num(impedance), impedance)
    full, lacking = None, np.isnan(impedance).any(axis=(1, 2))
    if lacking.mean() <= _MAX_LACKING:
        full = lattice.spread(impedance := lattice.completed(impedance))
        if lacking.any():
            notes.append("Where a station has no whole tensor, its neighbours' stands in.")
    elif not lacking.all():
        notes.append("Too many stations have no whole tensor, so there is no TM part.")
    normal = np.sqrt(1j * (resistivity or _USUAL_RESISTIVITY))
    if full is not None and not resistivity:
        outer = (full[..., 0, 1] - full[..., 1, 0])[lattice.rim] / 2
        normal = np.median(outer.real) + 1j * np.median(outer.imag)
    elif not resistivity:
        notes.append(
            f"The background is taken as {_USUAL_RESISTIVITY:g} Ωm. Set it if you know it."
        )
    scale = np.sqrt(2 * np.pi / period * MU_0)
    modes = SeparatedModes.of(spread, lattice.spacing, 1 / period, normal * scale)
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
            "tm": _root(normal * UNIT_1D_TENSOR + galvanic[:, :2], normal),
            "full": _root(impedance, normal),
        }
        tensors["tm"], galvanic = impedance - inductive, galvanic / normal
        arrows |= {
            "galvanic": galvanic[:, 2, ::-1] * [-1, 1],
            "u": galvanic[:, :2, 0],
            "v": galvanic[:, :2, 1],
        }
    return SeparatedPeriod(
        period=period,
        stations=stations,
        background=float(abs(normal) ** 2),
        rho={name: rounded(abs(scalar) ** 2, 5) for name, scalar in scalars.items()},
        phase={name: rounded(np.angle(scalar, deg=True), 4) for name, scalar in scalars.items()},
        arrows={name: rounded([arrow.real, arrow.imag], 4) for name, arrow in arrows.items()},
        impedance={
            mode: rounded(scale * np.array([tensor.real, tensor.imag]), 5)
            for mode, tensor in tensors.items()
        },
    )


def _root(tensor: Complexes, normal: complex) -> Complexes:
    return normal * np.sqrt(np.linalg.det(tensor) / normal**2)

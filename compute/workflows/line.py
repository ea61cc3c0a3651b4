"""A line of MT and TEM stations made ready for a 2D inversion, and what that will cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compute.constants import Floats
from compute.data.lines import Line
from compute.data.soundings import MtSounding, Sounding
from compute.errors import InputError
from compute.inversion.one_d.residuals import floor_of
from compute.inversion.two_d import readings as data
from compute.inversion.two_d.line_mesh import depths_of, line_mesh
from compute.inversion.two_d.mt_simulation import MtSimulation
from compute.inversion.two_d.readings import TE, TIPPER, TM, Readings
from compute.inversion.two_d.tem_data import LoopData
from compute.methods.capabilities import IMPEDANCES, LOOP_TRANSIENTS
from compute.mt_analysis import strike as strikes
from compute.mt_analysis.transfer import Transfer, by_station
from compute.settings.invert_2d import SectionSettings
from compute.workflows.line_screening import ScreenedStations, floored_transfers, screen_stations

MAX_SECONDS, MAX_MEGABYTES = 7200, 2000
_MAX_STATIONS = 1000
_LOOP_SECONDS = 0.8  # For the response and the derivatives of one source.
_ALONG = np.sin(np.radians(30))  # A line nearer than this to the strike crosses nothing.
_MODES = {"both": [TE, TM], "te": [TE], "tm": [TM], "tipper": [TIPPER]}


@dataclass(frozen=True)
class Estimate:
    """For one inversion, on one core of an ordinary machine."""

    algorithm: str
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Prepared:
    """The mesh lies across the strike, so its distances are `shortening` times the line's.

    `problem` has a node for each of the `stations`, whether it has MT data or only `loops`.
    `transfers` are by station, with their error floors.
    """

    problem: MtSimulation
    loops: LoopData
    stations: list[list[Sounding]]
    line: Line
    strike: float
    shortening: float
    half_space: float
    estimate: Estimate
    notes: list[str]
    transfers: dict[str, Transfer]
    screened: ScreenedStations

    @property
    def loop_stations(self) -> list[int]:
        """The number of the station of each of the `loops`."""
        names = [first.station for first, *_ in self.stations]
        return [names.index(sounding.station) for sounding in self.loops.soundings]

    @property
    def edges(self) -> Floats:
        """The edges of the columns, as distances along the line in m."""
        return self.problem.mesh.distance / self.shortening

    @property
    def count(self) -> int:
        """The number of real data."""
        return 2 * len(self.problem.readings) + self.loops.count


def prepare(
    settings: SectionSettings, soundings: Sequence[Sounding], *, examine: bool = False
) -> Prepared:
    """Choose the strike, the data, the mesh and the algorithm of a 2D inversion.

    Parameters
    ----------
    settings : SectionSettings
    soundings : sequence of Sounding
        The MT and TEM soundings of a line, each with a position.
    examine : bool
        Whether to look for troubles and measure the noise. An estimate can do without.

    Raises
    ------
    InputError
        If the data and settings cannot give a section, or it would cost too much.
    """
    groups: dict[str, list[Any]] = by_station(soundings)  # type: ignore[arg-type]
    if unknown := [name for name in settings.leave_out if name not in groups]:
        raise InputError(f'There is no station "{unknown[0]}" to leave out.')
    if not 2 <= len(groups.keys() - settings.leave_out) <= _MAX_STATIONS:
        raise InputError(f"A 2D inversion needs 2 to {_MAX_STATIONS} stations.")
    line = Line.through({name: group[0].position for name, group in groups.items()})
    names = list(groups)
    wanted = [sounding for sounding in soundings if sounding.station not in settings.leave_out]
    screened = screen_stations(wanted, settings, settings.error_floor, examine=examine)
    kept, band = screened.soundings, (settings.min_period, settings.max_period)
    tensors = IMPEDANCES.among(kept)
    transfers = {name: own.within(*band) for name, own in floored_transfers(tensors).items()}
    strike, notes = _strike(settings, line, list(transfers.values()))
    projection = line.projection(strike)
    if abs(projection) < _ALONG:
        raise InputError(
            f"The profile runs at {line.bearing:.0f}°, within 30° of the strike of {strike:g}°. "
            "A 2D section must cross the strike."
        )

    readings, across = Readings.none(), line.distance * abs(projection)
    if transfers:
        readings = _readings(settings, names, tensors, strike, np.sign(projection), notes)
    transients = LOOP_TRANSIENTS.among(kept)
    places = np.outer([across[names.index(sounding.station)] for sounding in transients], [1, 0])
    loops = LoopData(transients, places)
    used = np.union1d(
        readings.station, [names.index(sounding.station) for sounding in loops.soundings]
    ).astype(int)
    if not len(used):
        raise InputError("All gates are masked.")
    if missing := sorted(
        {sounding.station for sounding in kept} - {names[index] for index in used}
    ):
        notes.append(f"No usable data at {', '.join(missing)}.")
    readings = replace(readings, station=used.searchsorted(readings.station))
    line = Line(line.distance[used], line.elevation[used], line.bearing)

    depths, apparent = np.hstack(
        [np.zeros((2, 0)), *(sounding.pseudo_depths() for sounding in loops.soundings)]
    )
    levels = np.append(readings.value.real[readings.mode != TIPPER], np.log(apparent))
    half_space = settings.half_space or float(np.exp(np.median(levels)) if len(levels) else 100)
    between = settings.columns or (4 if len(used) <= 16 else 3 if len(used) <= 60 else 2)
    reach = np.append(depths_of(readings, half_space), depths / 2)
    mesh = line_mesh(across[used], line.elevation, reach, between)
    problem = MtSimulation(mesh, mesh.nodes_at(across[used]), readings)
    if len(np.unique(problem.nodes)) < len(used):
        notes.append("Stations at nearly one place are modelled as at the same place.")
    stations, estimate = (
        [groups[names[index]] for index in used],
        _estimate(settings, problem, loops),
    )
    placed = line, strike, abs(projection)
    return Prepared(
        problem, loops, stations, *placed, half_space, estimate, notes, transfers, screened
    )


def _strike(
    settings: SectionSettings, line: Line, transfers: list[Transfer]
) -> tuple[float, list[str]]:
    if settings.strike is not None:
        unplaced = "Without coordinates, the profile is taken to run 90° clockwise from the strike."
        return settings.strike, [unplaced] if line.bearing is None else []
    if not transfers:
        return line.across(None), []
    found = strikes.regional_strike(Transfer.joined(transfers))
    if found and found.azimuth is not None:
        strike = line.across(found.azimuth)
        notes = [f"The strike of {strike:g}° is that of the tensors."]
        if found.settled and abs((strike - found.azimuth) % 180 - 90) < 45:
            notes.append("The induction arrows point to a strike along the profile instead.")
        return strike, notes
    strike = line.across(None)
    return strike, [f"The data give no strike, so it is taken square to the profile: {strike:g}°."]


def _readings(
    settings: SectionSettings,
    names: list[str],
    tensors: Sequence[MtSounding],
    strike: float,
    sense: float,
    notes: list[str],
) -> Readings:
    chosen = {choice.azimuth: str(choice.mode) for choice in settings.azimuths}
    found = []
    for sounding in tensors:
        transfer = Transfer.of([sounding]).within(settings.min_period, settings.max_period)
        number = names.index(sounding.station)
        own, angle = data.station_readings(number, transfer, strike, sense, chosen)
        found.append((own.floored(_floors(settings, floor_of(sounding))), angle))
    if (unturned := max(angle for _, angle in found)) > 10:
        notes.append(
            f"Readings without a whole tensor cannot be turned. They lie up to {unturned:.0f}° "
            "from the strike or its normal."
        )
    readings = Readings.joined([own for own, _ in found])
    wanted = (
        [*_MODES[settings.modes], TIPPER] if settings.tipper == "use" else _MODES[settings.modes]
    )
    if not np.isin(readings.mode, _MODES[settings.modes]).any():
        name = " or ".join(data.MODES[mode] for mode in _MODES[settings.modes])
        raise InputError(
            f"There are no unmasked {name.replace('te', 'TE').replace('tm', 'TM')} data at these "
            f"periods, for a strike of {strike:g}°."
        )
    readings = readings[np.isin(readings.mode, wanted)]
    return data.on_shared_frequencies(readings, settings.per_decade)


def _floors(settings: SectionSettings, own: float) -> list[complex]:
    """Return the least errors of TE, TM and the tipper, for a sounding with its `own` floor."""
    phase = 2j * np.radians(settings.phase_floor) if settings.phase_floor else 1j * own
    floors = [(floor or own) + phase for floor in (settings.te_floor, settings.tm_floor)]
    return [*floors, settings.tipper_floor * (1 + 1j)]


def _estimate(settings: SectionSettings, problem: MtSimulation, loops: LoopData) -> Estimate:
    """Return the algorithm and its cost, from rates that the benchmarks measured, rounded up."""
    readings, (columns, rows) = problem.readings, problem.mesh.shape
    systems = len({*zip(readings.frequency, readings.mode == TM, strict=True)})
    count, size, width = (
        2 * len(readings) + loops.count,
        problem.size,
        rows + len(problem.mesh.height) / 2,
    )
    forward = systems * columns * width * (3e-7 + 3e-10 * width**2)
    adjoints = len(readings) * columns * width * (4e-8 + 8e-10 * width)
    small, large = sorted([count, size])
    algebra = small**2 * (large + small) / 3e10 + 1e-8 * count * size
    sources = sum(1 if loop.source == loop.receiver else 2 for loop in loops.loops)
    adjoints += _LOOP_SECONDS * sources
    rounds = min(settings.iterations, 10)
    block = (650 if sources else 250) + 1.6e-4 * len(problem.nodes) * columns * width
    direct = Estimate(
        "gauss-newton",
        rounds * (2.3 * forward + adjoints + algebra) + forward + 2 * adjoints,
        block + 8e-6 * ((2 if sources else 1) * count * size + 2 * small**2),
    )
    conjugate = Estimate("nlcg", rounds * 30 * forward + 2 * adjoints, block)
    fits = direct.megabytes < 0.8 * MAX_MEGABYTES and direct.seconds < 2 * conjugate.seconds
    by_size = direct if fits or sources else conjugate
    if sources and settings.algorithm == "nlcg":
        raise InputError("TEM data are inverted by Gauss-Newton, whose Jacobian costs them little.")
    chosen = {"auto": by_size, "gauss-newton": direct, "nlcg": conjugate}[settings.algorithm]
    if chosen.megabytes > MAX_MEGABYTES or chosen.seconds > MAX_SECONDS / 2:
        raise InputError(
            f"This would take about {chosen.seconds / 60:.0f} min and {chosen.megabytes:.0f} MB; "
            f"the limits are {MAX_SECONDS // 120} min and {MAX_MEGABYTES} MB. Use "
            f"{'NLCG, or ' if chosen is direct and not sources else ''}"
            "fewer frequencies, columns or stations."
        )
    return chosen

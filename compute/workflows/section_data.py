"""The TEM and MT data of a profile, made ready to be compared with a drawn section."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from compute.constants import Complexes, Document, Floats
from compute.data.bodies import SectionEarth
from compute.data.lines import Line
from compute.data.soundings import Sounding
from compute.diagnostics.sections import line_layout
from compute.errors import InputError
from compute.forward.finite_volume.responses import Responses, responses
from compute.inversion.one_d.residuals import floor_of
from compute.inversion.two_d import readings as data
from compute.inversion.two_d.readings import MODES, TIPPER, Readings
from compute.inversion.two_d.tem_data import LoopData
from compute.methods.capabilities import IMPEDANCES, LOOP_TRANSIENTS
from compute.mt_analysis.transfer import Transfer, by_station
from compute.results.trust import Finding
from compute.schema import setting
from compute.settings.section_model import SectionModel
from compute.settings.shared import fineness
from compute.settings.troubles import TroubleSettings
from compute.workflows import comparison
from compute.workflows.line_screening import ScreenedStations, floored_transfers, screen_stations

# The methods whose data a drawn model is compared with.
COMPARED_METHODS = (*LOOP_TRANSIENTS.methods(), *IMPEDANCES.methods())
_PER_DECADE = 3  # Frequencies that are modelled.
# A drawing has few shapes and rarely fits more closely. With this allowance in its errors, its RMS
# is held to the limits of any other model.
_LEAST_FLOOR = 0.05


class ComparisonSettings(TroubleSettings):
    """How any model is compared with the data."""

    error_floor: float | None = setting(
        None,
        "Error floor",
        "Of TEM voltages and MT resistivities. Empty takes each station's, but at least 5 %.",
        unit="fraction",
        ge=1e-3,
        le=1,
    )
    tipper_floor: float = setting(0.02, "Tipper floor", "Absolute.", ge=1e-4, le=1, method="mt")
    azimuth: float | None = setting(
        None,
        "Azimuth",
        "In which the distance grows. Empty takes it from the MT stations.",
        unit="°",
        ge=-360,
        le=360,
        method="job",
    )
    fineness: float = fineness()

    def floors(self, sounding: Sounding) -> list[complex]:
        """Return the least errors of two impedances and two tippers, for `Readings.floored`."""
        return [floor_of(sounding) * (1 + 1j)] * 2 + [self.tipper_floor * (1 + 1j)] * 2

    def screened(self, soundings: Sequence[Sounding], *, examine: bool) -> ScreenedStations:
        """Return the data with their masks and floors. `examine` is as for `screen_stations`."""
        return screen_stations(
            soundings, self, self.error_floor, examine=examine, least_floor=_LEAST_FLOOR
        )


class SectionComparisonSettings(ComparisonSettings):
    model: SectionModel = setting(..., "Model", "The 2D earth.", method="job")
    static_shift: Literal["auto", "solve", "none"] = setting(
        "auto",
        "Static shift",
        "A factor on each station's TE and TM resistivities.",
        labels={"auto": "Solve, given two decades", "solve": "Solve", "none": "None"},
        method="mt",
    )


def distances_of(soundings: Sequence[Sounding]) -> Floats:
    """Return each sounding's distance along the profile in m, or refuse one that has none."""
    for sounding in soundings:
        if sounding.position.distance is None:
            raise InputError(f"{sounding.station} has no distance along the profile.")
    return np.array([sounding.position.distance for sounding in soundings], float)


def loop_data(soundings: Sequence[Sounding]) -> LoopData:
    """Return the TEM data among screened soundings, placed on the x axis."""
    own = LOOP_TRANSIENTS.among(soundings)
    return LoopData(own, np.outer(distances_of(own), [1, 0]))


@dataclass(frozen=True)
class WaveData:
    """The TE, TM and tipper data of stations at `distance`. The strike is square to the profile."""

    names: list[str]
    distance: Floats
    readings: Readings
    shifted: bool
    strike: float
    transfers: dict[str, Transfer]

    @classmethod
    def of(cls, settings: SectionComparisonSettings, soundings: Sequence[Any]) -> "WaveData | None":
        """Return the MT data among screened soundings, or None if none are unmasked."""
        groups = by_station(IMPEDANCES.among(soundings))
        if not groups:
            return None
        distance = distances_of([group[0] for group in groups.values()])
        azimuth = settings.azimuth
        if azimuth is None:
            azimuth = Line.through({name: own[0].position for name, own in groups.items()}).bearing
        strike = 0.0 if azimuth is None else azimuth - 90
        parts = []
        for number, group in enumerate(groups.values()):
            for sounding in group:
                own, _ = data.station_readings(number, Transfer.of([sounding]), strike, 1.0, {})
                parts.append(own.floored(settings.floors(sounding)))
        readings = Readings.joined(parts)
        if not len(readings):
            return None
        readings = data.on_shared_frequencies(readings, _PER_DECADE)
        shifted = data.solves_static_shift(settings.static_shift, readings.frequency)
        transfers = floored_transfers(IMPEDANCES.among(soundings))
        return cls(list(groups), distance, readings, shifted, strike, transfers)

    def findings(self) -> list[Finding]:
        """Return what the tensors say against a 2D model across the profile."""
        return list(line_layout.tensor_findings(self.transfers, self.strike, adjustable=False))

    def predict(
        self, earth: SectionEarth, fineness: float, progress: Callable[[float], None]
    ) -> tuple[Complexes, Responses]:
        """Return the readings that an earth gives, with the static shifts that suit them best."""
        frequency = np.unique(self.readings.frequency)
        found = responses(earth, self.distance, frequency, fineness, progress)
        predicted = self._as_readings(found)
        return predicted + self.level((self.readings.value - predicted).real), found

    def _as_readings(self, found: Responses) -> Complexes:
        readings = self.readings
        column = np.unique(readings.frequency, return_inverse=True)[1]
        return np.array([found.te, found.tm, found.tipper])[readings.mode, readings.station, column]

    def shifts(self, found: Responses) -> list[Document]:
        """Return each `station` with the `shift` that `predict` gave it, if any are solved for."""
        if not self.shifted:
            return []
        readings = self.readings
        factors = np.exp(self.level((readings.value - self._as_readings(found)).real)).tolist()
        shifts: dict[str, dict[str, float]] = {}
        for number, mode, factor in zip(readings.station, readings.mode, factors, strict=True):
            if mode != TIPPER:
                shifts.setdefault(self.names[number], {})[MODES[mode]] = factor
        return [{"station": name, "shift": shift} for name, shift in shifts.items()]

    def level(self, values: Floats) -> Floats:
        """Return the part of each curve's values that its static shift takes up."""
        readings = self.readings
        curve = 3 * readings.station + readings.mode
        weights = (curve[:, None] == np.unique(curve)) / readings.error.real[:, None] ** 2
        means = (weights / weights.sum(axis=0)).T @ values
        members = (weights > 0) * (readings.mode != TIPPER)[:, None] * self.shifted
        return members @ means

    def curves(self, predicted: Complexes) -> Iterator[comparison.Curve]:
        """Yield the measured curves beside the readings that `predict` gave."""
        return comparison.of_readings(self.names, self.readings, predicted)

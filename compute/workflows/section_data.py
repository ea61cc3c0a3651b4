"""The TEM and MT data of a profile, made ready to be compared with a drawn section."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from compute.constants import Complexes, Floats
from compute.data.bodies import SectionEarth
from compute.data.lines import Line
from compute.data.soundings import Sounding
from compute.errors import InputError
from compute.forward.finite_volume.responses import Responses, responses
from compute.inversion.two_d import readings as data
from compute.inversion.two_d.readings import TIPPER, Readings
from compute.inversion.two_d.tem_data import LoopData
from compute.methods.capabilities import IMPEDANCES, LOOP_TRANSIENTS
from compute.mt_analysis.transfer import Transfer, by_station
from compute.schema import Schema, setting
from compute.settings.section_model import SectionModel
from compute.settings.shared import fineness
from compute.workflows import comparison

# The methods whose data a drawn model is compared with.
COMPARED_METHODS = (*LOOP_TRANSIENTS.methods(), *IMPEDANCES.methods())
_PER_DECADE = 3  # Frequencies that are modelled.


class ComparisonSettings(Schema):
    """How any model is compared with the data."""

    error_floor: float = setting(
        0.05,
        "Error floor",
        "Of TEM voltages and MT resistivities. A drawing rarely fits more closely.",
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

    @property
    def floors(self) -> list[complex]:
        """The least errors of two impedance modes and then two tippers, for `Readings.floored`."""
        return [self.error_floor * (1 + 1j)] * 2 + [self.tipper_floor * (1 + 1j)] * 2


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


def loop_data(settings: ComparisonSettings, soundings: Sequence[Sounding]) -> LoopData:
    """Return the TEM data among the soundings, placed on the x axis."""
    own = LOOP_TRANSIENTS.among(soundings)
    return LoopData(own, np.outer(distances_of(own), [1, 0]), settings.error_floor)


@dataclass(frozen=True)
class WaveData:
    """The TE, TM and tipper data of stations at `distance`. The strike is square to the profile."""

    names: list[str]
    distance: Floats
    readings: Readings
    shifted: bool

    @classmethod
    def of(cls, settings: SectionComparisonSettings, soundings: Sequence[Any]) -> "WaveData | None":
        """Return the MT data among the soundings, or None if none are unmasked."""
        groups = by_station(IMPEDANCES.among(soundings))
        if not groups:
            return None
        distance = distances_of([group[0] for group in groups.values()])
        azimuth = settings.azimuth
        if azimuth is None:
            azimuth = Line.through({name: own[0].position for name, own in groups.items()}).bearing
        strike = 0.0 if azimuth is None else azimuth - 90
        readings = Readings.joined(
            [
                data.station_readings(index, Transfer.of(own), strike, 1.0, {})[0]
                for index, own in enumerate(groups.values())
            ]
        )
        if not len(readings):
            return None
        readings = data.on_shared_frequencies(readings.floored(settings.floors), _PER_DECADE)
        shifted = data.solves_static_shift(settings.static_shift, readings.frequency)
        return cls(list(groups), distance, readings, shifted)

    def predict(
        self, earth: SectionEarth, fineness: float, progress: Callable[[float], None]
    ) -> tuple[Complexes, Responses]:
        """Return the readings that an earth gives, with the static shifts that suit them best."""
        readings = self.readings
        frequency, column = np.unique(readings.frequency, return_inverse=True)
        found = responses(earth, self.distance, frequency, fineness, progress)
        predicted = np.array([found.te, found.tm, found.tipper])[
            readings.mode, readings.station, column
        ]
        return predicted + self.level((readings.value - predicted).real), found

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

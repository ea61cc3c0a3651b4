"""What a reader reports."""

from dataclasses import dataclass, field

import numpy as np

from compute.data.boreholes import BoreholeRecord
from compute.data.positions import Position
from compute.data.soundings import Measurement
from compute.errors import InputError
from compute.formats.limits import MAX_DATASETS
from compute.methods.documents import checked


def check_count(soundings: int) -> None:
    if soundings > MAX_DATASETS:
        raise InputError(f"it holds more than the limit of {MAX_DATASETS:,} soundings.")


@dataclass(frozen=True)
class Found:
    """A sounding or spectrum, where its file places it, that file's name, and its fingerprint.

    `settled` is set where the file's word on the station holds, as in our own exports.
    """

    sounding: Measurement
    position: Position = field(default_factory=Position)
    file: str = ""
    digest: str = ""
    settled: bool = False


@dataclass
class Findings:
    """The contents of one file. Remarks do not name the file, so that a batch can pool them.

    `unnamed` is set if the keys of `positions` only count the rows. `companion` is set for a
    file that an instrument writes beside its data, and that holds none itself. `signed` is set
    where the polarity of transients cannot be wrong.
    """

    soundings: list[Found] = field(default_factory=list)
    boreholes: list[BoreholeRecord] = field(default_factory=list)
    positions: dict[str, Position] = field(default_factory=dict)
    unnamed: bool = False
    companion: bool = False
    signed: bool = False
    assumed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        """About how many numbers it holds in memory. Those of boreholes and places weigh more."""
        measured = sum(
            len(entry.sounding) * len(entry.sounding.columns) for entry in self.soundings
        )
        logged = sum(len(log.depth) for hole in self.boreholes for log in hole.logs)
        described = sum(len(hole.intervals) for hole in self.boreholes)
        return measured + 4 * logged + 40 * (described + len(self.positions))

    def add(self, sounding: Measurement, position: Position, subject: str) -> None:
        """Check a sounding and keep it, or refuse it in the name of `subject`."""
        check_count(len(self.soundings) + 1)
        columns = checked(sounding, subject).columns
        sizes = abs(np.array(list(columns.values())))
        for row in np.flatnonzero(((sizes > 1e80) | ((sizes < 1e-80) & (sizes > 0))).any(axis=1)):
            raise InputError(
                f'{subject}: "{list(columns)[row]}" holds a number that is out of range.'
            )
        self.soundings.append(Found(sounding, position))

"""The electric field of the tide: in a long record, and beside a channel."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from compute.constants import Floats
from compute.data.documents import rounded
from compute.data.records import SERIES, Record
from compute.errors import InputError
from compute.geomagnetic import tides
from compute.kinds.base import Kind, Limits
from compute.mt_analysis.ellipses import ellipse
from compute.parts import Part, Progress, gather
from compute.results.base import dumping
from compute.results.geomagnetic import (
    InlandField,
    TidalChannelResult,
    TidalFieldResult,
    TidalSpectrum,
    TidalStation,
)
from compute.schema import Schema, setting

MIN_DAYS = 35


class Row(Schema):
    x: float = setting(..., "x", "", ge=-1e3, le=1e3)
    y: float = setting(..., "y", "", ge=-1e3, le=1e3)


class TideSettings(Schema):
    quiet: float = setting(
        0.8, "Quiet days", "The share that is used.", unit="fraction", ge=0.3, le=1
    )
    distortion: tuple[Row, ...] = setting(
        (), "Distortion", "The two rows of D in measured E = D × regional E.", max_length=2
    )

    @property
    def matrix(self) -> Floats:
        return np.array([(row.x, row.y) for row in self.distortion] or np.eye(2))

    @model_validator(mode="after")
    def _check_matrix(self) -> Self:
        if len(self.matrix) != 2 or np.linalg.cond(self.matrix) > 1e3:
            raise ValueError("the distortion needs two rows, and a sound inverse")
        return self


def _hourly(record: Record) -> tuple[Floats, float]:
    """Return the hourly means of Ex, Ey, Hx and Hy, and the s from the start to the first."""
    rate, names = record.acquisition.rate, ("ex", "ey", "hx", "hy")
    if not set(names) <= record.channels.keys() or rate < 0.999 / 3600:
        raise InputError(f"{record.name} needs Ex, Ey, Hx and Hy, at least once an hour.")
    hours = (np.arange(record.samples.shape[1]) / (3600 * rate) + 1e-7).astype(int)
    hours = np.arange(len(hours)) if rate < 1.001 / 3600 else hours
    counts = np.bincount(hours)
    means = np.array([np.bincount(hours, record.channels[name]) for name in names]) / counts
    if (days := np.isfinite(means).all(axis=0).sum() / 24) < MIN_DAYS:
        raise InputError(
            f"{record.name} has {days:.3g} days of data, and telling the moon's tides from the "
            f"sun's takes {MIN_DAYS}."
        )
    # An hour's mean loses a little of the tide.
    kept = np.sinc(tides.M2 / 24) / np.sinc(tides.M2 / 24 / counts[0])
    return means / kept, (counts[0] - 1) / 2 / rate


def _extract(settings: TideSettings, records: Sequence[Record], progress: Progress) -> TidalStation:
    (record,) = records
    means, first = _hourly(record)
    found, inverse = (
        tides.extract_m2(means[:2], means[2:], settings.quiet),
        np.linalg.inv(settings.matrix),
    )
    begin = record.acquisition.begin
    argument = 360 * tides.M2 * first / 86400 + (0 if begin is None else tides.m2_argument(begin))
    line, error = (
        inverse @ found.line * np.exp(-1j * np.radians(argument)),
        np.sqrt(inverse**2 @ found.error**2),
    )
    shape, shown = ellipse(line), (found.frequency > 0.7) & (found.frequency < 4.3)
    notes = []
    if begin is None:
        notes.append("Without a start time, the phase lag counts from the first sample.")
    if (abs(line) < 3 * error).all():
        notes.append("The line does not stand out of the noise.")
    return TidalStation(
        station=record.station,
        amplitude=abs(line).tolist(),
        lag=(-np.angle(line, deg=True) % 360).tolist(),
        error=error.tolist(),
        major=float(shape.major),
        ellipticity=float(np.nan_to_num(shape.ellipticity)),
        azimuth=float(shape.direction % 180),
        days=found.days,
        spectrum=TidalSpectrum(
            frequency=rounded(found.frequency[shown], 6),
            before=rounded(np.hypot(*found.before[:, shown]), 3),
            after=rounded(np.hypot(*found.after[:, shown]), 3),
        ),
        notes=notes,
    )


TIDAL_FIELD = Kind(
    name="tidal-field",
    title="Tidal field",
    description="The lunar tide M2 in the electric field of a long record, less what is induced.",
    methods=(SERIES,),
    settings=TideSettings,
    result=TidalFieldResult,
    part_result=TidalStation,
    compute=dumping(_extract),
    split=lambda names: [
        Part(f"{name} ({index + 1})", (index,)) for index, name in enumerate(names)
    ],
    merge=partial(gather, noun="station"),
    limits=Limits("quick", 900, 4000),
)


class ChannelSettings(Schema):
    half_width: float = setting(5e4, "Half-width", "Of the channel.", unit="m", ge=1, le=1e7)
    depth: float = setting(50.0, "Depth", "At its middle.", unit="m", ge=0.1, le=1e4)
    water: float = setting(0.25, "Water resistivity", "", unit="Ωm", ge=1e-3, le=1e8)
    land: float = setting(250.0, "Land resistivity", "", unit="Ωm", ge=1e-3, le=1e8)
    speed: float = setting(0.5, "Speed", "Of the tidal stream.", unit="m/s", ge=-100, le=100)
    field: float = setting(4e4, "Vertical field", "Downwards.", unit="nT", ge=-1e5, le=1e5)
    inland: float = setting(3e5, "Distance from the coast", "", unit="m", ge=1, le=1e7)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if self.depth > self.half_width / 2:
            raise ValueError("the channel must be at least four times as wide as it is deep")
        return self


def _channel(settings: ChannelSettings, _: Sequence[Any], progress: Progress) -> TidalChannelResult:
    inland = np.geomspace(settings.inland / 100, 3 * settings.inland, 60)
    inside, there, *curve = tides.channel_field(
        np.append(0, settings.half_width + np.append(settings.inland, inland)),
        settings.half_width,
        settings.depth,
        settings.water / settings.land,
        1e-3 * settings.speed * settings.field,
    ).tolist()
    columns = InlandField(distance=inland.tolist(), field=curve)
    return TidalChannelResult(inside=inside, on_land=there, columns=columns)


TIDAL_CHANNEL = Kind(
    name="tidal-channel",
    title="Tidal channel",
    description="The electric field that a tidal stream drives across its channel and inland.",
    methods=(),
    settings=ChannelSettings,
    result=TidalChannelResult,
    compute=dumping(_channel),
)

"""A station's time series and a remote's, on one clock and cleaned."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from compute.constants import Flags, Floats
from compute.data.records import CHANNELS, Record
from compute.errors import InputError
from compute.processing import spikes
from compute.processing.series_recipe import SeriesSettings

_SHORT = 3  # Missing samples in a row that are filled in.


@dataclass(frozen=True)
class Series:
    """`names` are hx, hy, the other channels, and rx and ry of a remote. `begin` is since 1970."""

    names: list[str]
    values: Floats
    unusable: Flags
    rate: float
    begin: float | None
    notes: list[str]


def _overlap(local: Record, remote: Record | None, notes: list[str]) -> tuple[int, int, int]:
    """Return the first and the last sample that both have, and how much later the remote began."""
    if remote is None:
        return 0, local.samples.shape[1], 0
    rate, begins = local.acquisition.rate, (local.acquisition.begin, remote.acquisition.begin)
    if abs(remote.acquisition.rate / rate - 1) > 1e-9:
        raise InputError(
            f"{remote.name} is sampled at {remote.acquisition.rate:g} Hz, and {local.name} at "
            f"{rate:g} Hz."
        )
    notes.append(f"The remote reference is {remote.station}.")
    if begins[0] is None or begins[1] is None:
        notes.append("Without both start times, the two records are taken to begin together.")
        late = 0
    else:
        late = round((begins[1] - begins[0]) * rate)
    first, last = max(late, 0), min(local.samples.shape[1], late + remote.samples.shape[1])
    if last <= first:
        raise InputError(
            f"The remote {remote.name} does not overlap {local.name} in time: they begin at "
            f"{remote.acquisition.start} and {local.acquisition.start}."
        )
    if last - first < 0.95 * local.samples.shape[1]:
        notes.append(
            f"The remote covers {(last - first) / local.samples.shape[1]:.0%} of the record, and "
            "only that is used."
        )
    return first, last, late


def aligned(local: Record, remote: Record | None, settings: SeriesSettings) -> Series:
    notes, rate = list(local.assumed), local.acquisition.rate
    first, last, late = _overlap(local, remote, notes)
    first = max(first, int(settings.first * 3600 * rate))
    last = min(last, int(settings.last * 3600 * rate)) if settings.last else last
    if last - first < 16:
        raise InputError("The stretch to use lies beyond the record.")
    rows = {name: local.channels[name][first:last] for name in CHANNELS if name in local.channels}
    rows |= {
        f"r{axis}": remote.channels[f"h{axis}"][first - late : last - late]
        for axis in "xy"
        if remote
    }
    for name in [
        name
        for name, each in rows.items()
        if np.isnan(each).all() or np.nanmin(each) == np.nanmax(each)
    ]:
        if name not in ("hz", "ex", "ey"):
            raise InputError(
                f"{'The remote' if name[0] == 'r' else local.name} has no signal in H{name[1]}."
            )
        notes.append(f"{name.title()} holds no signal, and is left out.")
        del rows[name]
    if not rows.keys() & {"hz", "ex", "ey"}:
        raise InputError(f"{local.name} needs Ex, Ey or Hz beside Hx and Hy.")

    names, values = list(rows), np.array(list(rows.values()))
    absent, unusable, full = np.isnan(values), np.zeros(values.shape[1], bool), 0
    missing = int(absent.any(axis=0).sum())
    for name, channel, own in zip(names, values, absent, strict=True):
        channel *= -1 if name in settings.reverse.split() else 1
        saturated = spikes.clipped(channel)
        own |= saturated
        full += int(saturated.sum())
        if own.any():
            unusable |= ndimage.binary_opening(own, np.ones(_SHORT + 1))
            spikes.bridge(channel, own)
    if settings.regression == "robust":
        found = spikes.spikes(values, np.array([each[0] != "e" for each in names]))
        notes += [
            f"{found.sum():,} samples ({100 * found.mean():.2g} %) were spikes, and are replaced."
        ] * bool(found.any())
        absent |= found
    spikes.predict(values, absent & ~unusable, unusable)
    for count, what in ((missing, "missing"), (full, "clipped")):
        notes += [
            f"{count:,} samples are {what}. Up to {_SHORT} in a row are filled in; windows with "
            "more are left out."
        ] * bool(count)
    begin = local.acquisition.begin
    return Series(
        names, values, unusable, rate, None if begin is None else begin + first / rate, notes
    )

"""A station's time series and a remote's, on one clock and cleaned."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from compute.constants import Flags, Floats
from compute.data.records import CHANNELS, Record
from compute.errors import InputError
from compute.processing import spikes
from compute.processing.series_recipe import SeriesSettings

_MAX_FILLED = 3  # Missing samples in a row that are filled in.


@dataclass(frozen=True)
class Series:
    """`names` are hx, hy, the other channels, and rx and ry of a remote. `begin` is since 1970.

    `breaks` are those of the `unusable` samples at which a logger stood still.
    """

    names: list[str]
    values: Floats
    unusable: Flags
    rate: float
    begin: float | None
    notes: list[str]
    breaks: Flags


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
    if turn := remote.acquisition.rotation - local.acquisition.rotation:
        notes.append(f"Its axes are turned by {turn:g}°, which shows only between the stations.")
    if begins[0] is None or begins[1] is None:
        notes.append("Without both start times, the two records are taken to begin together.")
        lag = 0
    else:
        lag = round((begins[1] - begins[0]) * rate)
    first, last = max(lag, 0), min(local.samples.shape[1], lag + remote.samples.shape[1])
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
    return first, last, lag


def prepare_series(local: Record, remote: Record | None, settings: SeriesSettings) -> Series:
    """Return the stretch that a station shares with its remote, without spikes and short gaps.

    Parameters
    ----------
    local : Record
        Hx and Hy, and any of Hz, Ex and Ey.
    remote : Record or None
        At the same sample rate. Only its Hx and Hy are used.
    settings : SeriesSettings
        The stretch to use, the reversed channels, and whether to replace spikes.

    Raises
    ------
    InputError
        If the records do not overlap, or a needed channel has no signal.
    """
    notes, rate = list(local.assumed), local.acquisition.rate
    first, last, lag = _overlap(local, remote, notes)
    first = max(first, int(settings.first * 3600 * rate))
    last = min(last, int(settings.last * 3600 * rate)) if settings.last else last
    if last - first < 16:
        raise InputError("The stretch to use lies beyond the record.")
    rows = {name: local.channels[name][first:last] for name in CHANNELS if name in local.channels}
    rows |= {
        f"r{axis}": remote.channels[f"h{axis}"][first - lag : last - lag] for axis in "xy" if remote
    }
    for name in [
        name
        for name, samples in rows.items()
        if np.isnan(samples).all() or np.nanmin(samples) == np.nanmax(samples)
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
    absent, unusable, clipped = np.isnan(values), np.zeros(values.shape[1], bool), 0
    missing = int(absent.any(axis=0).sum())
    breaks = np.zeros(values.shape[1], bool)
    for name, gaps in zip(names, absent, strict=True):
        if (remote if remote and name[0] == "r" else local).is_joined:
            breaks |= ndimage.binary_opening(gaps, np.ones(_MAX_FILLED + 1))
    if breaks.all():
        raise InputError(f"{local.name} has no stretch in which all channels have samples.")
    for name, channel, gaps in zip(names, values, absent, strict=True):
        channel *= -1 if name in settings.reverse.split() else 1
        saturated = spikes.find_clipping(channel)
        gaps |= saturated
        clipped += int(saturated.sum())
        if gaps.any():
            unusable |= ndimage.binary_opening(gaps, np.ones(_MAX_FILLED + 1))
            spikes.interpolate_gaps(channel, gaps)
    if settings.regression == "robust":
        # The straight lines through long gaps would make all that is near them look like spikes.
        is_spike, recorded = np.zeros(values.shape, bool), ~breaks if breaks.any() else slice(None)
        is_spike[:, recorded] = spikes.find_spikes(
            values[:, recorded], np.array([channel_name[0] != "e" for channel_name in names])
        )
        if is_spike.any():
            count, percent = int(is_spike.sum()), 100 * is_spike.mean()
            notes.append(f"{count:,} samples ({percent:.2g} %) were spikes, and are replaced.")
        absent |= is_spike
    spikes.predict_gaps(values, absent & ~unusable, unusable)
    for count, what in ((missing, "missing"), (clipped, "clipped")):
        if count:
            notes.append(
                f"{count:,} samples are {what}. Up to {_MAX_FILLED} in a row are filled in; "
                "windows with more are left out."
            )
    begin = local.acquisition.begin
    return Series(
        names,
        values,
        unusable,
        rate,
        None if begin is None else begin + first / rate,
        notes,
        breaks,
    )

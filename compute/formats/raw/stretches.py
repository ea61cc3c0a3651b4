"""Stretches of samples, each with its start, laid on one clock. Gaps stay NaN."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np

from compute.constants import Floats
from compute.errors import InputError
from compute.formats.limits import MAX_SAMPLES
from compute.wording import counted

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Stretch:
    """Unbroken samples of one channel. `begin` is in s since 1970."""

    file: str
    channel: str
    begin: float
    values: Floats


def moment(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=seconds)


def _written(seconds: float) -> str:
    return f"{moment(seconds):%Y-%m-%d %H:%M:%S}"


def likely_rate(stretches: Sequence[Stretch]) -> float | None:
    """Return the rate at which most files would end where the next begins. It is only a hint."""
    own = sorted(
        (stretch for stretch in stretches if stretch.channel == stretches[0].channel),
        key=lambda stretch: stretch.begin,
    )
    rates = [
        len(before.values) / (after.begin - before.begin)
        for before, after in pairwise(own)
        if after.begin > before.begin
    ]
    if not rates:
        return None
    values, counts = np.unique(rates, return_counts=True)
    return float(values[counts == counts.max()][-1])


def join(
    stretches: Sequence[Stretch], channels: Sequence[str], rate: float, notes: list[str]
) -> tuple[Floats, float]:
    """Return a row for each of `channels`, and the time of the first sample.

    Raises `InputError` if files contradict each other, or share no time.
    """
    ordered = sorted(stretches, key=lambda stretch: stretch.begin)
    begin = ordered[0].begin
    exact = np.array([stretch.begin - begin for stretch in ordered]) * rate
    ends = exact.round() + [len(stretch.values) for stretch in ordered]
    if ends.max() * len(channels) > MAX_SAMPLES:
        pauses = exact - np.maximum.accumulate(np.r_[0, ends[:-1]])
        cut = ordered[int(pauses.argmax()) or len(ordered) // 2]
        raise InputError(
            f"with its gaps it has over {MAX_SAMPLES:,} samples. Import the files from "
            f"{cut.file} on by themselves."
        )
    _check_ticks(ordered, exact, notes)
    samples = np.full((len(channels), int(ends.max())), np.nan)
    disputed, last_file = np.zeros(samples.shape, bool), dict[str, str]()
    for stretch, place in zip(ordered, exact.round().astype(int), strict=True):
        at = channels.index(stretch.channel), slice(place, place + len(stretch.values))
        differs = abs(samples[at] - stretch.values) > 0
        # Stamps are whole seconds, and a clock that is set by GPS may repeat one.
        if differs.sum() > max(rate, 2):
            raise InputError(
                f"at {rate:g} Hz, {last_file[stretch.channel]} and {stretch.file} give different "
                f"values for {differs.sum():,} samples from {_written(stretch.begin)}. Leave one "
                "out, or correct the rate (option sample_rate)."
            )
        disputed[at] |= differs
        np.copyto(samples[at], stretch.values, where=~np.isnan(stretch.values))
        last_file[stretch.channel] = stretch.file
    if disputed.any():
        samples[disputed] = np.nan
        count = counted(int(disputed.any(axis=0).sum()), "moment")
        notes.append(f"Two values are given for {count}, and neither is used.")
    notes.append(_coverage(samples, begin, rate))
    return samples, begin


def _check_ticks(ordered: Sequence[Stretch], exact: Floats, notes: list[str]) -> None:
    """A shift of all channels by part of a sample is harmless. That of one spoils the phase."""
    shifts: dict[str, set[float]] = {}
    for stretch, place in zip(ordered, exact, strict=True):
        shifts.setdefault(stretch.channel, set()).add(round(float(place), 2) % 1)
    for stretch, place in zip(ordered, exact, strict=True):
        shift = round(float(place), 2) % 1
        if any(all(abs(shift - other) > 0.015 for other in own) for own in shifts.values()):
            raise InputError(
                f"{stretch.file} begins between two samples of another channel. Check its time, "
                "and the rate (option sample_rate)."
            )
    if abs(exact - exact.round()).max() > 0.01:
        notes.append("Files that begin between two samples are moved to the nearer one.")


def _coverage(samples: Floats, begin: float, rate: float) -> str:
    shared = ~np.isnan(samples).any(axis=0)
    edges = np.flatnonzero(np.diff(shared, prepend=False, append=False))
    if not len(edges):
        raise InputError("there is no time at which all its channels have a sample.")
    starts, lengths = edges[::2], edges[1::2] - edges[::2]
    since = f"It begins at {_written(begin)}, taken as UTC"
    if shared.all():
        return f"{since}, and has {shared.size:,} samples without a gap."
    longest = int(lengths.argmax())
    return (
        f"{since}. All channels have {shared.sum():,} of its {shared.size:,} samples, in "
        f"{len(starts)} stretch{'es' * (len(starts) > 1)}; the longest has {lengths[longest]:,}, "
        f"from {_written(begin + starts[longest] / rate)}."
    )

"""Spikes, gaps and clipping in MT time series. Arrays have a row for each channel."""

import numpy as np
from scipy import ndimage

from compute.constants import Flags, Floats

# Our own heuristics. A spike is this many times the usual deviation in its block of samples.
_BLOCK, _THRESHOLD = 1024, 6.0
_LAGS, _SAMPLES, _ROUNDS = 8, 30_000, 6
_BATCH_SIZE = 50_000


def find_clipping(values: Floats) -> Flags:
    """Return where a channel rests at its least or its greatest value, as no field does."""
    found = np.zeros(len(values), bool)
    for extreme in (np.nanmin(values), np.nanmax(values)):
        at_extreme = values == extreme
        found |= at_extreme & (
            at_extreme.sum() >= 5 or (at_extreme[1:] & at_extreme[:-1]).sum() >= 2
        )
    return found


def find_spikes(series: Floats, magnetic: Flags) -> Flags:
    """Return samples far from their running median, by the scale of the stretch around them.

    Where E and H jump together more often than by chance, that is lightning, and signal.
    """
    found = np.zeros(series.shape, bool)
    for values, flags in zip(series, found, strict=True):
        apart = abs(values - ndimage.median_filter(values, 9, mode="mirror"))
        blocks = np.pad(apart, (0, -len(apart) % _BLOCK), "symmetric").reshape(-1, _BLOCK)
        scale = np.partition(blocks, _BLOCK * 2 // 3, axis=1)[:, _BLOCK * 2 // 3]
        scale = ndimage.maximum_filter1d(np.maximum(scale, blocks.mean(axis=1) * 1e-3), 3)
        flags[:] = ((blocks > _THRESHOLD * scale[:, None]) & (scale[:, None] > 0)).ravel()[
            : len(flags)
        ]
    fields, electric = found[magnetic].any(axis=0), found[~magnetic].any(axis=0)
    if (together := fields & electric).mean() > 3 * fields.mean() * electric.mean():
        found &= ~ndimage.maximum_filter1d(together, 9)
    return found


def interpolate_gaps(values: Floats, absent: Flags) -> None:
    """Interpolate one channel linearly, in place, where `absent` is true."""
    if absent.any() and not absent.all():
        edges = np.flatnonzero(~absent & ndimage.maximum_filter1d(absent, 3))
        values[absent] = np.interp(np.flatnonzero(absent), edges, values[edges])


def predict_gaps(series: Floats, absent: Flags, unusable: Flags) -> None:
    """Replace absent samples in place by what all channels around them imply.

    A straight line would take a share of E away, and lower the impedance by as much.
    """
    for values, flags in zip(series, absent, strict=True):
        interpolate_gaps(values, flags)
    channels, length = series.shape
    if not absent.any() or length < 40 * channels * _LAGS:
        return
    windows = np.lib.stride_tricks.sliding_window_view(series, 2 * _LAGS + 1, axis=1)
    inner, generator = slice(_LAGS, -_LAGS), np.random.default_rng(0)
    usable = np.flatnonzero(~ndimage.maximum_filter1d(unusable, 2 * _LAGS + 1)[inner])
    usable = np.sort(generator.choice(usable, min(len(usable), _SAMPLES), replace=False))

    def around(places: np.ndarray, channel: int) -> tuple[Floats, Floats]:
        """Return the other samples less their level, which keeps slow changes out, and that."""
        block = windows[:, places].transpose(1, 0, 2)
        level = (block[:, :, _LAGS - 1] + block[:, :, _LAGS + 1]) / 2
        block -= level[:, :, None]
        block[:, channel, _LAGS] = 0
        return block.reshape(len(places), -1), level[:, channel]

    for _ in range(_ROUNDS):
        for channel in np.flatnonzero(absent.any(axis=1)).tolist():
            known = usable[~absent[channel, inner][usable]]
            if len(known) < 20 * channels * _LAGS:
                continue
            others, level = around(known, channel)
            gram = others.T @ others
            damping = 1e-6 * np.diag(np.diag(gram) + 1e-300)
            terms = np.linalg.solve(
                gram + damping, others.T @ (series[channel, inner][known] - level)
            )
            wanted = np.flatnonzero(absent[channel, inner])
            # Neighbours take turns, so that each meets the other's newer value.
            for turn in (wanted[wanted % 2 == 0], wanted[wanted % 2 == 1]):
                for places in (
                    np.array_split(turn, 1 + len(turn) // _BATCH_SIZE) if len(turn) else ()
                ):
                    others, level = around(places, channel)
                    series[channel, places + _LAGS] = level + others @ terms

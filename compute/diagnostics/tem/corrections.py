"""Transients without what was solved for beside the earth, for models that cannot solve for it."""

from dataclasses import replace
from typing import Any

import numpy as np

from compute.data.soundings import Sounding
from compute.diagnostics.tem.tails import MAGNETIC_SOIL, OFFSET, terms
from compute.diagnostics.trials import Trial


def corrected(sounding: Any, trial: Trial) -> Sounding:
    """Return one of a trial's soundings without its offset, tail and calibration factor.

    Gates of which a term is the larger part are masked.
    """
    factors = [size for own, size in trial.solved("calibration") if own.sounding is sounding]
    added = [
        (name, term)
        for name in (OFFSET, MAGNETIC_SOIL)
        for series, term in terms(trial, name)
        if series.sounding is sounding
    ]
    if not (factors or added):
        return sounding
    voltage, error = (sounding.column(name) / np.prod(factors) for name in ("voltage", "error"))
    reasons, usable = np.array(sounding.masks["voltage"], object), sounding.usable
    for name, term in added:
        voltage[usable] -= term
        reasons[np.flatnonzero(usable)[voltage[usable] < abs(term)]] = name
    columns = {**sounding.columns, "voltage": voltage, "error": error}
    return replace(sounding, columns=columns, masks={"voltage": reasons.tolist()})

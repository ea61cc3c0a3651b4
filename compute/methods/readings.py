"""Parts for methods with one positive value a point, beside the columns `error` and `quality`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from compute.data.masking import BLANK, NEGATIVE, REJECTED
from compute.data.measured import Masks
from compute.methods.declaration import LogCurve, TableColumns


def default_masks(sounding: Any) -> Masks:
    """Mask the readings that are blank, negative or rejected."""
    (channel,) = sounding.channels
    values = np.nan_to_num(sounding.columns[channel])
    reasons = np.full(len(sounding), "", object)
    reasons[values < 0] = NEGATIVE
    reasons[sounding.column("quality") == 0] = REJECTED
    reasons[values == 0] = BLANK
    return {channel: reasons.tolist()}


def log_curve(sounding: Any) -> LogCurve:
    usable = sounding.usable
    values = sounding.columns[sounding.channels[0]][usable]
    errors = sounding.column("error")[None, usable] / values
    return LogCurve(sounding.axis.values[usable], np.log([values]), errors)


def add_noise(
    clean: Any, relative: float, generator: np.random.Generator | None, background: float
) -> Any:
    """Add it to the logarithm, so that no reading changes sign. There is no background."""
    (channel,) = clean.channels
    values = clean.columns[channel]
    error = abs(relative * values)
    if generator:
        values = values * np.exp(error * generator.standard_normal(len(clean)) / values)
    return replace(clean, columns={**clean.columns, channel: values, "error": error})


def table_columns(sounding: Any, headings: Mapping[str, str]) -> TableColumns:
    """Return the columns that `headings` names, and which readings are in use."""
    columns = {heading: sounding.column(name) for name, heading in headings.items()}
    return columns | {"In use": sounding.unmasked(sounding.channels[0]).astype(int)}

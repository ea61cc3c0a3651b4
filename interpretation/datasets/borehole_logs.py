"""Adding described intervals and geophysical logs to a borehole."""

from collections.abc import Sequence

import numpy as np

from compute.data.boreholes import BoreholeRecord, Interval, Log, formation_log
from compute.formats.collecting import borehole_digest
from interpretation.models import Borehole


def add_record(borehole: Borehole, record: BoreholeRecord) -> None:
    """Add a file's intervals and logs. A curve whose name is taken is kept beside the other."""
    present = borehole.record()
    logs = list(present.logs)
    for log in record.logs:
        same = sum(each.name.split(" (")[0] == log.name for each in logs)
        logs.append(
            log.model_copy(update={"name": f"{log.name[:90]} ({same + 1})"}) if same else log
        )
    fill(borehole, present.intervals or record.intervals, logs)
    borehole.digests = [*borehole.digests, borehole_digest(record)]


def fill(borehole: Borehole, intervals: Sequence[Interval], logs: Sequence[Log]) -> None:
    """Set intervals and logs, and what follows from them."""
    intervals = sorted(intervals, key=lambda each: (each.top, each.base))
    borehole.intervals = [each.model_dump() for each in intervals]
    borehole.logs = [each.model_dump() for each in logs]
    borehole.depth = max(
        [0.0, *(each.base for each in intervals), *(max(each.depth) for each in logs)]
    )
    log = formation_log(logs)
    depth, values = np.array([log.depth, log.resistivity()] if log else [[], []], float)
    insides = (
        values[(depth > each.top) & (depth < each.base) & np.isfinite(values)] for each in intervals
    )
    # The tails are the shoulders at the boundaries of the beds.
    borehole.logged_resistivity = [
        np.percentile(each, [20, 80]).tolist() if len(each) else None for each in insides
    ]

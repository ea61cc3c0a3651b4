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
        same = sum(other_log.name.split(" (")[0] == log.name for other_log in logs)
        logs.append(
            log.model_copy(update={"name": f"{log.name[:90]} ({same + 1})"}) if same else log
        )
    fill(borehole, present.intervals or record.intervals, logs)
    borehole.digests = [*borehole.digests, borehole_digest(record)]


def fill(borehole: Borehole, intervals: Sequence[Interval], logs: Sequence[Log]) -> None:
    """Set intervals and logs, and what follows from them."""
    intervals = sorted(intervals, key=lambda interval: (interval.top, interval.base))
    borehole.intervals = [interval.model_dump() for interval in intervals]
    borehole.logs = [other_log.model_dump() for other_log in logs]
    borehole.depth = max(
        [
            0.0,
            *(interval.base for interval in intervals),
            *(max(other_log.depth) for other_log in logs),
        ]
    )
    log = formation_log(logs)
    depth, values = np.array([log.depth, log.resistivity()] if log else [[], []], float)
    insides = (
        values[(depth > interval.top) & (depth < interval.base) & np.isfinite(values)]
        for interval in intervals
    )
    # The tails are the shoulders at the boundaries of the beds.
    borehole.logged_resistivity = [
        np.percentile(inside, [20, 80]).tolist() if len(inside) else None for inside in insides
    ]

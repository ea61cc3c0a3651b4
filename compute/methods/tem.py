"""Transient electromagnetics with a loop."""

import numpy as np

from compute.data.tem import TemSounding
from compute.data.tem_system import TemSystem
from compute.methods import gate_masks, transients
from compute.methods.capabilities import GATES, LOOP_TRANSIENTS, SECTIONS
from compute.methods.declaration import (
    ErrorModel,
    ForwardSystem,
    Method,
    TableColumns,
    TableReader,
    deferred,
    required_system,
)


def _table_columns(sounding: TemSounding) -> TableColumns:
    """A circular loop also has the sides of the square of the same area."""
    system = sounding.system
    sides = system.sides or (np.sqrt(system.loop_area),) * 2
    receiver = system.receiver
    place = receiver if isinstance(receiver, str) else "at {:.3f} {:.3f}".format(*receiver)
    layout = {"Loop side x (m)": sides[0], "Loop side y (m)": sides[1], "Receiver": place}
    circle = {"Circular loop radius (m)": system.loop_radius or np.nan}
    return transients.table_columns(sounding, {**layout, **circle})


TEM = Method(
    label="TEM",
    data=TemSounding,
    capabilities=(GATES, LOOP_TRANSIENTS, SECTIONS),
    read_system=required_system("tem", TemSystem, "loop, receiver, ramp"),
    check=transients.check,
    column_units=transients.column_units,
    default_masks=gate_masks.loop_masks,
    checks=(deferred("compute.diagnostics.tem.swings:masked_spikes"),),
    wild_points="spikes",
    errors=ErrorModel(
        least_floor=0.03,
        usual_floor=0.03,
        log_curve=transients.log_curve,
        add_noise=transients.add_noise,
    ),
    misfit=deferred("compute.inversion.one_d.transient_residuals:Transients"),
    systems=(ForwardSystem("tem", deferred("compute.settings.systems:TemGates"), rank=2),),
    table_reader=TableReader(
        "TEM or LOTEM gates", deferred("compute.formats.tables.tem:TEM"), rank=5
    ),
    table_columns=_table_columns,
)

"""Long-offset transient electromagnetics. Its tables are read by TEM's reader."""

from compute.data.lotem import FIELDS, LotemSounding, LotemSystem
from compute.methods import gate_masks, transients, wires
from compute.methods.capabilities import GATES
from compute.methods.declaration import (
    ErrorModel,
    ForwardSystem,
    Method,
    TableColumns,
    deferred,
    required_system,
)


def _table_columns(sounding: LotemSounding) -> TableColumns:
    layout = wires.table_columns(sounding.system) | {"Field": FIELDS[sounding.system.field]}
    return transients.table_columns(sounding, layout)


LOTEM = Method(
    label="LOTEM",
    data=LotemSounding,
    capabilities=(GATES,),
    read_system=required_system("lotem", LotemSystem, "wire, receiver, field"),
    check=transients.check,
    column_units=transients.column_units,
    default_masks=gate_masks.offset_masks,
    wild_points="spikes",
    errors=ErrorModel(
        least_floor=0.01,
        usual_floor=0.03,
        log_curve=transients.log_curve,
        add_noise=transients.add_noise,
    ),
    misfit=deferred("compute.inversion.one_d.transient_residuals:Transients"),
    systems=(ForwardSystem("lotem", deferred("compute.settings.systems:LotemGates"), rank=4),),
    table_columns=_table_columns,
    table_title=lambda sounding: "LOTEM E" if sounding.electric else "LOTEM",
)

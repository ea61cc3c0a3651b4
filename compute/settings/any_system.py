"""The union of the forward systems that the methods declare."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING

from compute.methods import METHODS
from compute.settings.systems import LayeredSystem

_DECLARED = sorted(
    (system for method in METHODS for system in method.systems), key=lambda system: system.rank
)

if TYPE_CHECKING:
    System = LayeredSystem
else:
    System = reduce(or_, (system.schema() for system in _DECLARED))

"""The kinds of run."""

from compute.errors import InputError
from compute.kinds.base import Kind
from compute.kinds.forward_1d import FORWARD_1D
from compute.kinds.invert_1d import INVERT_1D

KINDS = {kind.name: kind for kind in (INVERT_1D, FORWARD_1D)}


def find_kind(name: str) -> Kind:
    """Return the kind with this name, or refuse with the names that exist."""
    if name not in KINDS:
        raise InputError(f'There is no kind "{name}". The kinds are: {", ".join(KINDS)}.')
    return KINDS[name]

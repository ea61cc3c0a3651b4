"""The physics of emweb: arrays in, arrays out.

The public names are `run` and `InputError`. The modules beneath them may change.
"""

from compute.errors import InputError
from compute.jobs import run

__all__ = ["InputError", "run"]

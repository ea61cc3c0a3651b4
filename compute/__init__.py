"""The physics of emweb: arrays in, arrays out.

The public names are `run` and `InputError`. The modules beneath them may change.
"""

from typing import Any

from compute.errors import InputError

__all__ = ["InputError", "run"]


def run(job: dict[str, Any]) -> dict[str, Any]:
    """Run a job and return its result.

    Parameters
    ----------
    job : dict
        `kind` and `settings`, with `datasets` or with `files` to read (and import `options`).

    Returns
    -------
    dict
        JSON-ready values, as docs/kinds.md describes for each kind. Where files were
        read, `assumed` and `warnings` say how.

    Raises
    ------
    InputError
        If the job cannot be run. The message names the file, line or field.

    Examples
    --------
    >>> model = {"resistivity": [100], "thickness": []}
    >>> system = {"method": "mt", "frequency": [10]}
    >>> result = run({"kind": "forward-1d", "settings": {"model": model, "system": system}})
    >>> result["columns"]["phase_xy"]
    [45.0]
    """
    from compute import jobs, kinds  # Late, so that reading files does not load the solvers.

    result = jobs.run(job)
    kinds.find_kind(job["kind"]).result.check(result)
    return result

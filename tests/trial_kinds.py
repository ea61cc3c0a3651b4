"""Kinds of run that only wait or take memory, for trying real workers.

They never report progress, as a solver deep in one factorisation would not. Each start is noted
in the file TRIAL_LEDGER.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

from compute.kinds import KINDS
from compute.kinds.base import Limits
from compute.results import Result
from compute.schema import Schema
from tests.support import ROOT


class TrialSettings(Schema):
    seconds: float = 0
    megabytes: int = 0


class TrialStation(Result):
    station: str
    held: int


class TrialResult(Result):
    stations: list[TrialStation]
    failed: list[dict[str, str]]


def _compute(settings, soundings, progress):
    with Path(os.environ["TRIAL_LEDGER"]).open("a") as ledger:
        print(soundings[0].station, os.getpid(), file=ledger)
    held = b"x" * (settings.megabytes * 1024**2)
    time.sleep(settings.seconds)
    return {"station": soundings[0].station, "held": len(held)}


def register():
    for name, limits in {
        "trial": Limits(),
        "trial-long": Limits("long"),
        "trial-brief": Limits(seconds=1),
        "trial-small": Limits(megabytes=600),
    }.items():
        own = {"settings": TrialSettings, "compute": _compute, "excess": lambda *_: ""}
        own |= {"screen": None, "together": None}
        own |= {"result": TrialResult, "part_result": TrialStation}
        KINDS[name] = replace(KINDS["invert-1d"], name=name, limits=limits, **own)


def environment(folder):
    """Return the variables under which every Python process knows these kinds."""
    (folder / "sitecustomize.py").write_text(f"from {__name__} import register\nregister()\n")
    (folder / "ledger").touch()
    threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS")}
    paths = {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "TRIAL_LEDGER": str(folder / "ledger")}
    return threads | paths

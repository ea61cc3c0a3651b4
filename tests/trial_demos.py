"""Two empty demos in place of the real ones. Files in TRIAL_FOLDER hold them up or fail them."""

import os
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def _compute(survey, owner, report):
    folder = Path(os.environ["TRIAL_FOLDER"])
    report("Trying", 0.5)
    (folder / f"reached {survey.name}").touch()
    while (folder / f"hold {survey.name}").exists():
        time.sleep(0.05)
    if (folder / f"fail {survey.name}").exists():
        raise ValueError("No luck")
    return lambda *_: None


def register():
    """Swap the demos as soon as Django can load them."""
    import django

    set_up = django.setup

    def set_up_and_swap(**options):
        set_up(**options)
        from interpretation.demo import making

        making.DEMOS = [making.Demo(name, f"made {name}", _compute) for name in ("First", "Second")]

    django.setup = set_up_and_swap


def environment(folder):
    (folder / "sitecustomize.py").write_text(f"from {__name__} import register\nregister()\n")
    return {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "TRIAL_FOLDER": str(folder)}

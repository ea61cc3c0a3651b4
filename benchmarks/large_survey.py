"""Makes a synthetic survey of 5,000 TEM stations on 100 lines, with 50,000 runs.

Every station is really inverted once. The other runs are copies of one layered inversion.

    python -m benchmarks.large_survey DATA_DIR
"""

import os
import sys

os.environ |= {"EMWEB_DATA_DIR": sys.argv[1], "DJANGO_SETTINGS_MODULE": "emweb.settings"}
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import django

django.setup()

from copy import copy
from typing import Any

from django.db import transaction

from emweb import database
from interpretation.models import Part, Run, Survey
from interpretation.runs import executing, starting
from interpretation.team import accounts, members
from tests import samples
from tests.interpretation.helpers import import_files

LINES, STATIONS, RUNS = 100, 50, 50_000


def files() -> dict[str, str]:
    found, rows = {}, ["Station,Line,Latitude,Longitude,Elevation (m)"]
    for line in range(LINES):
        for place in range(STATIONS):
            name = f"L{line}S{place}"
            found[f"{name}.tem"] = samples.temfast(name, top=20 + place + line / 10)
            rows.append(f"{name},{line},{50 + line / 500},{7 + place / 1000},{100 + place}")
    return found | {"positions.csv": "\n".join(rows)}


def clone(record: Any, **changes: Any) -> Any:
    twin = copy(record)
    for name, value in (changes | {"pk": None}).items():
        setattr(twin, name, value)
    return twin


@transaction.atomic
def add_history(survey: Survey, model: Run) -> None:
    part, links = model.parts.get(), Part.revisions.through
    inputs = list(survey.datasets.values_list("station", "revision"))
    while missing := RUNS - Run.objects.count():
        runs = Run.objects.bulk_create(clone(model) for _ in inputs[:missing])
        parts = Part.objects.bulk_create(
            clone(part, run=run, station_id=station)
            for run, (station, _) in zip(runs, inputs, strict=False)
        )
        links.objects.bulk_create(
            links(part_id=part.pk, revision_id=revision)
            for part, (_, revision) in zip(parts, inputs, strict=False)
        )


def main() -> None:
    database.migrate()
    owner = accounts.create("geophysicist")
    survey = members.save_survey(Survey(name="Large (synthetic)", synthetic=True), owner, {})
    import_files(survey, owner, files())
    layered = starting.start(
        survey, owner, "invert-1d", {"style": "layered"}, survey.datasets.all()[:1]
    )
    executing.work_here([layered, *starting.start_on(survey, owner, "invert-1d", {}, None)])
    add_history(survey, Run.objects.get(pk=layered.pk))
    database.analyse()


if __name__ == "__main__":
    main()

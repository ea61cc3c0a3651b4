"""What stands behind a profile's sections."""

from collections.abc import Sequence

from django.db.models import QuerySet

from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.models import Profile, Revision, Run
from interpretation.soundings import stitching
from interpretation.soundings.stitching import Stitched


def solved_sections(profile: Profile) -> list[tuple[str, Stitched]]:
    """Return the label and the current section of each method that has been inverted."""
    shown = (
        (method.label, stitching.current(profile, method))
        for method in selection.offered(datasets_of(profile))
    )
    return [(label, stitched) for label, stitched in shown if stitched.solved]


def provenance(shown: Sequence[Stitched]) -> tuple[QuerySet[Run], QuerySet[Revision]]:
    """Return the runs behind some sections, and the revisions of the data that went into them."""
    parts = [solution.part for stitched in shown for _, solution in stitched.solved]
    runs = Run.objects.filter(pk__in={part.run_id for part in parts})
    revisions = (
        Revision.objects.filter(parts__in=parts).distinct().order_by("dataset__station", "dataset")
    )
    return (
        runs.select_related("created_by").defer("result"),
        revisions.select_related("dataset__station", "dataset__source").defer(
            "dataset__measured", "dataset__source__content"
        ),
    )

"""The data and the size of a profile's 2D inversion."""

from django.db.models import QuerySet

from compute.constants import Document
from compute.errors import validate
from compute.settings.invert_2d import SectionSettings
from compute.workflows import line
from interpretation.datasets import selection
from interpretation.models import Dataset, Profile, Run
from interpretation.runs import starting
from interpretation.soundings import sections_2d


def methods_of(profile: Profile) -> dict[str, str]:
    """Return the keys and names of the data that can be inverted, the usual choice first."""
    present = set(selection.datasets_of(profile).values_list("method", flat=True))
    named = {"mt": "MT or RMT", "tem": "TEM", "mt+tem": "Both, jointly"}
    return {key: name for key, name in named.items() if present >= {*key.split("+")}}


def datasets_of(profile: Profile, method: str = "") -> list[Dataset]:
    """Return a profile's datasets for a key of `methods_of`, by default its first."""
    chosen = method or next(iter(methods_of(profile)), "mt")
    found = selection.datasets_of(profile).filter(method__in=chosen.split("+"))
    return list(found.select_related("station", "revision"))


def runs_of(profile: Profile) -> QuerySet[Run]:
    """Return a profile's 2D inversions, newest first, without their large fields."""
    return profile.runs.filter(kind=sections_2d.KIND).defer("result", "log", "settings")


def prepared(profile: Profile, settings: Document, method: str = "") -> line.Prepared:
    """Return the problem that these settings would pose, with its time and memory."""
    soundings = starting.placed_soundings(datasets_of(profile, method), profile)
    checked = validate(SectionSettings, settings, "settings")
    return line.prepare(checked, soundings)

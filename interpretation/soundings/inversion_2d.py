"""The data and the size of a profile's 2D inversion."""

from collections.abc import Collection

from django.db.models import QuerySet

from compute.constants import Document
from compute.errors import validate
from compute.kinds.invert_2d import INVERT_2D
from compute.methods import METHODS
from compute.methods.capabilities import IMPEDANCES
from compute.settings.invert_2d import SectionSettings
from compute.workflows import line
from interpretation.datasets import selection
from interpretation.models import Dataset, Profile, Run
from interpretation.runs import starting

JOINT = selection.key_of(INVERT_2D.methods)
# The data that an inversion can take, by key. The usual choice comes first.
CHOICES = (
    {key: METHODS[key].label for key in INVERT_2D.methods}
    | dict.fromkeys(IMPEDANCES.methods(), "MT or RMT")
    | {JOINT: "Both, jointly"}
)


def has_impedances(methods: Collection[str]) -> bool:
    """Return whether any of these keys is that of a method with a strike and static shifts."""
    return any(key in methods for key in IMPEDANCES.methods())


def methods_of(profile: Profile) -> dict[str, str]:
    """Return the keys and names of the data that can be inverted, the usual choice first."""
    present = set(selection.datasets_of(profile).values_list("method", flat=True))
    return {key: name for key, name in CHOICES.items() if present >= {*key.split("+")}}


def datasets_of(profile: Profile, method: str = "") -> list[Dataset]:
    """Return a profile's datasets for a key of `methods_of`, by default its first."""
    chosen = method or next(iter(methods_of(profile)), INVERT_2D.methods[0])
    found = selection.datasets_of(profile).filter(method__in=chosen.split("+"))
    return list(found.select_related("station", "revision"))


def runs_of(profile: Profile) -> QuerySet[Run]:
    """Return a profile's 2D inversions, newest first, without their large fields."""
    return profile.runs.filter(kind=INVERT_2D.name).defer("result", "log", "settings")


def prepared(profile: Profile, settings: Document, method: str = "") -> line.Prepared:
    """Return the problem that these settings would pose, with its time and memory."""
    soundings = starting.placed_soundings(datasets_of(profile, method), profile)
    checked = validate(SectionSettings, settings, "settings")
    return line.prepare(checked, soundings)

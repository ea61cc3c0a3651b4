"""Finds the options of an import that change nothing, by reading its files without them."""

from collections.abc import Callable, Collection
from typing import Any

from compute.errors import InputError
from compute.formats.findings import Findings
from compute.formats.options import ImportOptions
from compute.methods.documents import to_document
from compute.wording import listed

Parts = list[tuple[str, Findings]]

# These act on the batch as a whole, and have remarks of their own.
_OF_THE_BATCH = {"match", "polarity", "ramps", "skip_unreadable", "stations"}


class IdleOptions:
    """The options that have made no difference to any file so far."""

    def __init__(self, options: ImportOptions) -> None:
        self._options = options
        self._idle = options.model_dump(exclude_defaults=True).keys() - _OF_THE_BATCH

    def note(self, parts: Parts, read: Callable[[ImportOptions], Parts]) -> None:
        """Strike off those without which `read` gives other values than `parts`, or none."""
        if not self._idle:
            return
        values = _values(parts)

        def matter(names: Collection[str]) -> bool:
            defaults = {name: ImportOptions.model_fields[name].default for name in names}
            try:
                return _values(read(self._options.model_copy(update=defaults))) != values
            except InputError:
                return True

        # One more reading clears all at once, which is the usual case after the first file.
        if matter(self._idle):
            self._idle -= {name for name in self._idle if matter([name])} or self._idle

    def remarks(self) -> list[str]:
        if not self._idle:
            return []
        names = listed(sorted(self._idle), len(self._idle))
        subject = (
            f"The options {names} change" if len(self._idle) > 1 else f"The option {names} changes"
        )
        return [f"{subject} nothing. The files state that themselves, or do not need it."]


def _values(parts: Parts) -> list[Any]:
    return [
        (
            [(to_document(found.sounding), found.position) for found in findings.soundings],
            [(list(hole.documents()), hole.position) for hole in findings.boreholes],
            findings.positions,
        )
        for _, findings in parts
    ]

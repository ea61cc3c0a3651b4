"""What a raw record lacks, asked for in one question."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from compute.errors import InputError


class Need(NamedTuple):
    """`what` completes "it does not state", and `option` names what supplies it."""

    what: str
    option: str


def question(needs: Iterable[Need]) -> InputError:
    """Return the refusal of a file that lacks these things.

    Examples
    --------
    >>> print(question([Need("its rate", "sample_rate"), Need("its ramp", "ramp")]))
    it does not state 2 things: its rate (option sample_rate); its ramp (option ramp).
    """
    items = [f"{what} (option{'s' * (' ' in name)} {name})" for what, name in dict.fromkeys(needs)]
    count = f"{len(items)} things: " if items[1:] else ""
    return InputError(f"it does not state {count}{'; '.join(items)}.")


def ask(needs: Iterable[Need]) -> None:
    """Refuse, if anything is needed."""
    if listed := list(needs):
        raise question(listed)


def lines_of(message: str) -> list[str]:
    """Split a question into its opening and its items. Any other message stays whole."""
    return re.split(r"(?<=\d things:) |(?<=\)); ", message)

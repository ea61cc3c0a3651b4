"""How far a user's import has come. It lives in the cache, where other requests can see it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.cache import cache

from compute.constants import Document
from interpretation.models import Survey, User

_PAUSE = 0.2  # s between reports
_IDLE = {"stage": "idle", "done": 0, "total": 0}


def _key(survey: Survey, user: User) -> str:
    return f"import-{survey.pk}-{user.pk}"


def current(survey: Survey, user: User) -> Document:
    """Return the `stage` ("idle", "reading" or "storing"), and how many of `total` are `done`."""
    return cache.get(_key(survey, user), _IDLE)


class Reporter:
    def __init__(self, key: str, stage: str) -> None:
        self._key, self._stage, self._due = key, stage, 0.0

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _PAUSE
            cache.set(self._key, {"stage": self._stage, "done": done, "total": total}, 600)


@contextmanager
def reporting(survey: Survey, user: User, stage: str) -> Iterator[Reporter]:
    try:
        yield Reporter(_key(survey, user), stage)
    finally:
        cache.delete(_key(survey, user))

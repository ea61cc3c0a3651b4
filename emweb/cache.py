"""A cache in Redis that the site can do without."""

import contextlib
from typing import Any

from django.core.cache.backends.redis import RedisCache
from redis import RedisError


class ForgivingRedisCache(RedisCache):
    """Acts as if empty while Redis is away. Only rate limits and progress are kept in it."""

    def _attempt(self, name: str, fallback: Any, *arguments: Any) -> Any:
        with contextlib.suppress(RedisError):
            return getattr(super(), name)(*arguments)
        return fallback

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        return self._attempt("get", default, key, default, version)

    def set(self, *arguments: Any) -> None:
        self._attempt("set", None, *arguments)

    def add(self, *arguments: Any) -> bool:
        return self._attempt("add", False, *arguments)

    def incr(self, *arguments: Any) -> int:
        return self._attempt("incr", 0, *arguments)

    def delete(self, *arguments: Any) -> bool:
        return self._attempt("delete", False, *arguments)

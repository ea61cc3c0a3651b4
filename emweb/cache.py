"""A cache in Redis that the site can do without."""

import logging
import time
from typing import Any

from django.core.cache.backends.redis import RedisCache
from redis import RedisError

_SECONDS_BETWEEN_WARNINGS = 60

logger = logging.getLogger(__name__)


class ForgivingRedisCache(RedisCache):
    """Acts as if empty while Redis is away. Only rate limits and progress are kept in it."""

    quiet_until = 0.0  # Of the class, since each thread has a cache object of its own.

    def _attempt(self, name: str, fallback: Any, *arguments: Any, **options: Any) -> Any:
        try:
            return getattr(super(), name)(*arguments, **options)
        except RedisError as error:
            if (now := time.monotonic()) >= ForgivingRedisCache.quiet_until:
                ForgivingRedisCache.quiet_until = now + _SECONDS_BETWEEN_WARNINGS
                logger.warning("Rate limits are not enforced, as Redis cannot be used: %s", error)
            return fallback

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        return self._attempt("get", default, key, default, version)

    def set(self, *arguments: Any, **options: Any) -> None:
        self._attempt("set", None, *arguments, **options)

    def add(self, *arguments: Any, **options: Any) -> bool:
        return self._attempt("add", False, *arguments, **options)

    def incr(self, *arguments: Any, **options: Any) -> int:
        return self._attempt("incr", 0, *arguments, **options)

    def delete(self, *arguments: Any, **options: Any) -> bool:
        return self._attempt("delete", False, *arguments, **options)

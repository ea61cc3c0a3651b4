"""Counting how often somebody asks."""

import ipaddress
import time
from typing import Any

from django.conf import settings
from django.core.cache import cache


def address_of(request: Any) -> str:
    """Return the client's address. Behind a proxy it is the last, which the proxy itself added."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "") if settings.BEHIND_PROXY else ""
    for address in (forwarded.split(",")[-1].strip(), request.META.get("REMOTE_ADDR", "")):
        try:
            return str(ipaddress.ip_address(address.partition("%")[0]))
        except ValueError:
            continue
    return "0.0.0.0"


def allowed(subject: str, most: float, seconds: int) -> bool:
    """Count a request, and tell whether it is within the limit of this stretch of time."""
    key = f"rate-{subject}-{time.time() // seconds:.0f}"
    cache.add(key, 0, 2 * seconds)
    try:
        return cache.incr(key) <= most
    except ValueError:  # The cache has just been emptied.
        return True

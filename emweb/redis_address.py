"""Reads a Redis URL once, for the broker and the cache.

By themselves Celery and redis-py differ in their spellings, and Celery trusts any certificate.
"""

import ssl
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from pydantic import TypeAdapter

from compute import InputError

_SOCKET_SCHEMES = ("redis+socket", "unix")
_SCHEMES = ("redis", "rediss", *_SOCKET_SCHEMES)
_TIMEOUTS = {"socket_connect_timeout": 1, "socket_timeout": 5}  # s
_VERIFIED = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
_PATHS = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")


@dataclass(frozen=True)
class RedisAddress:
    """The URLs hold only the place and the account. `tls` is empty for a plain connection."""

    broker_url: str
    cache_url: str
    options: dict[str, Any]
    tls: dict[str, Any]


def is_redis(url: str) -> bool:
    return url.partition("://")[0].lower() in _SCHEMES


def parse(url: str) -> RedisAddress:
    """Of several URLs parted by ";", the broker tries each in turn and the cache uses the first."""
    first, *others = addresses = [_parse_one(part) for part in url.split(";") if part]
    if any((other.options, other.tls) != (first.options, first.tls) for other in others):
        raise _refusal("All its addresses must have the same options.")
    return replace(first, broker_url=";".join(address.broker_url for address in addresses))


def _parse_one(url: str) -> RedisAddress:
    try:
        parts = urlsplit(url)
        port = parts.port or 6379
    except ValueError:
        parts = None
    if parts is None or parts.scheme not in _SCHEMES:
        raise _refusal("It is malformed. Percent-encode any punctuation in its password.")
    stated = dict(parse_qsl(parts.query, keep_blank_values=True))
    is_socket = parts.scheme in _SOCKET_SCHEMES
    database = stated.pop("virtual_host", "" if is_socket else parts.path)
    database = stated.pop("db", database).strip("/") or "0"
    if not database.isdecimal():
        raise _refusal("Its database must be a number.")

    options = _TIMEOUTS | {name: _option(name, text) for name, text in stated.items()}
    tls = {name: options.pop(name) for name in stated if name.startswith("ssl_")}
    if tls or parts.scheme == "rediss":
        tls = _VERIFIED | tls
        tls["ssl_check_hostname"] &= tls["ssl_cert_reqs"] != ssl.CERT_NONE

    user, password = (quote(unquote(text or ""), "") for text in (parts.username, parts.password))
    account = f"{user}:{password}@" if user or password else ""
    if is_socket:
        if tls:
            raise _refusal("A socket has no TLS, so leave out the ssl_ options.")
        options.pop("socket_keepalive", None)  # Only TCP has it.
        place = account + parts.path
        urls = f"redis+socket://{place}?virtual_host={database}", f"unix://{place}?db={database}"
        return RedisAddress(*urls, options, tls)
    host = parts.hostname or "localhost"
    host = f"[{host}]" if ":" in host else host
    plain = f"{'rediss' if tls else 'redis'}://{account}{host}:{port}/{database}"
    return RedisAddress(plain, plain, options, tls)


def _verify_mode(text: str) -> ssl.VerifyMode:
    if text.isdecimal():
        return ssl.VerifyMode(int(text))
    return ssl.VerifyMode["CERT_" + text.upper().removeprefix("SSL.").removeprefix("CERT_")]


def _boolean(text: str) -> bool:
    return TypeAdapter(bool).validate_python(text)


_READERS: dict[str, Callable[[str], Any]] = {
    "ssl_cert_reqs": _verify_mode,
    **dict.fromkeys(("ssl_check_hostname", "socket_keepalive", "retry_on_timeout"), _boolean),
    **dict.fromkeys((*_PATHS, "ssl_ca_data", "ssl_ciphers", "ssl_password", "client_name"), str),
    **dict.fromkeys(("ssl_min_version", "health_check_interval", "max_connections"), int),
    **dict.fromkeys(_TIMEOUTS, float),
}


def _option(name: str, text: str) -> Any:
    if name not in _READERS:
        raise _refusal(f'There is no option "{name}". Known are db, {", ".join(sorted(_READERS))}.')
    if name in _PATHS and not Path(text).exists():
        raise _refusal(f'{name} names "{text}", which does not exist.')
    try:
        return _READERS[name](text)
    except (KeyError, ValueError):
        raise _refusal(f'{name} cannot be "{text}".') from None


def _refusal(reason: str) -> InputError:
    """The URL itself is left out, since it holds a password."""
    return InputError(f"CELERY_BROKER_URL cannot be used. {reason}")

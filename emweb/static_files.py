"""Static files, served from the installed packages under addresses that follow their content.

An address is /static/VERSION/FOLDER/NAME, with one version for all of a top folder. So relative
imports and url() carry the version along, and no file is rewritten, collected or stored.
"""

import gzip
import hashlib
import re
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.core.signals import setting_changed
from django.dispatch import receiver
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from whitenoise import WhiteNoise
from whitenoise.middleware import WhiteNoiseMiddleware

from emweb.compression import accepts_gzip, is_text

_VERSION_LENGTH = 12
_ADDRESS = re.compile(rf"/static/(?:(?P<version>[0-9a-f]{{{_VERSION_LENGTH}}})/)?(?P<name>.+)")


class _File(NamedTuple):
    path: Path
    size: int
    modified: int

    @classmethod
    def at(cls, path: Path) -> "_File":
        status = path.stat()
        return cls(path, status.st_size, status.st_mtime_ns)

    def has_changed(self) -> bool:
        return not self.path.exists() or self != self.at(self.path)


@cache
def _files() -> dict[str, _File]:
    """Return every static file by its name. Of two with one name, the first found counts."""
    files: dict[str, _File] = {}
    for finder in finders.get_finders():
        for path, storage in finder.list([]):
            name = Path(getattr(storage, "prefix", None) or "", path).as_posix()
            files.setdefault(name, _File.at(Path(storage.path(path))))
    return files


def _top_folder(name: str) -> str:
    return name.partition("/")[0]


@cache
def _version(folder: str) -> str:
    fingerprint = hashlib.sha256()
    for name, file in sorted(_files().items()):
        if _top_folder(name) == folder and file.path.exists():
            fingerprint.update(f"{name}\0{file.size}\0".encode())
            fingerprint.update(file.path.read_bytes())
    return fingerprint.hexdigest()[:_VERSION_LENGTH]


@lru_cache(maxsize=256)
def _compressed(file: _File) -> bytes:
    return gzip.compress(file.path.read_bytes(), compresslevel=6, mtime=0)


@receiver(setting_changed)
def _forget(**_: Any) -> None:
    _files.cache_clear()
    _version.cache_clear()


def _find(name: str) -> _File | None:
    file = _files().get(name)
    if settings.DEBUG or (file and file.has_changed()):
        _forget()
    return _files().get(name)


class VersionedStorage(StaticFilesStorage):
    """Gives {% static %} its addresses. While debugging they are plain, as files keep changing."""

    def url(self, name: str | None) -> str:
        if name and not settings.DEBUG and _find(name):
            name = f"{_version(_top_folder(name))}/{name}"
        return super().url(name)


class StaticFiles:
    """Middleware. Only the current version is cached for good, but any other, or none, answers."""

    def __init__(self, answer: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._answer = answer
        self._whitenoise = WhiteNoise(None, max_age=0 if settings.DEBUG else 60)

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        address = _ADDRESS.fullmatch(request.path_info)
        file = _find(address["name"]) if address else None
        if address is None or file is None:
            return self._answer(request)
        responder = self._whitenoise.get_static_file(str(file.path), request.path_info)
        response = WhiteNoiseMiddleware.serve(responder, request)
        if response.status_code >= 400:
            return response
        response["Vary"] = "Accept-Encoding"
        if address["version"] and address["version"] == _version(_top_folder(address["name"])):
            response["Cache-Control"] = f"max-age={WhiteNoise.FOREVER}, public, immutable"
        if response.status_code == 200 and accepts_gzip(request) and is_text(response):
            content = _compressed(file)
            response["Content-Encoding"], response["Content-Length"] = "gzip", len(content)
            response.streaming_content = [content] if request.method == "GET" else []
        return response

"""Compressing pages and API answers."""

import ipaddress
import re

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.middleware.gzip import GZipMiddleware

from interpretation.common import rates

_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))")
_TEXT = re.compile(r"text/|[^;]*(json|xml|yaml|openapi)")


def accepts_gzip(request: HttpRequest) -> bool:
    return bool(_GZIP.search(request.headers.get("Accept-Encoding", "")))


def is_text(response: HttpResponseBase) -> bool:
    return bool(_TEXT.match(response.get("Content-Type", "")))


def _might_tell_a_secret(request: HttpRequest, response: HttpResponseBase) -> bool:
    """A compressed length tells whether a guess occurs in the page (the BREACH attack).

    Tokens, links and passwords are shown only after a POST or on pages that are not to be stored.
    Guesses come from other sites. For the rest, Django masks CSRF tokens and pads at random.
    """
    return (
        request.method != "GET"
        or "no-store" in response.get("Cache-Control", "")
        or request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    )


class Compression(GZipMiddleware):
    """Leaves downloads alone, and clients on this machine, who would only wait longer."""

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if (
            response.streaming
            or not (accepts_gzip(request) and is_text(response))
            or ipaddress.ip_address(rates.address_of(request)).is_loopback
            or _might_tell_a_secret(request, response)
        ):
            return response
        etag = response.get("ETag")
        response = super().process_response(request, response)
        if etag:  # It names the record's state, which programs compare between answers.
            response["ETag"] = etag
        return response

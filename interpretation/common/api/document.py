"""Serving the OpenAPI document."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request

# By media type. Anybody may ask, and writing the document out takes seconds.
_rendered: dict[str, tuple[bytes, dict[str, str]]] = {}


class DocumentView(SpectacularAPIView):
    """The OpenAPI document, as YAML or with `?format=json`."""

    @extend_schema(exclude=True)
    def get(self, request: Request, *arguments: Any, **options: Any) -> HttpResponse:
        media_type = request.accepted_renderer.media_type
        if media_type not in _rendered:
            fresh: Any = self.finalize_response(request, super().get(request))
            _rendered[media_type] = fresh.render().content, dict(fresh.headers)
        content, headers = _rendered[media_type]
        return HttpResponse(content, headers=headers)

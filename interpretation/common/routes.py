"""Addresses that several kinds of record share."""

from collections.abc import Callable, Iterable
from typing import Any

from django.urls import URLPattern, path


def routes_for(action: str, view: Callable[..., Any], models: Iterable[Any]) -> list[URLPattern]:
    """Return an address such as /stations/7/delete/, named "delete-station", for each model."""
    named = ((model.__name__.lower(), model) for model in models)
    return [
        path(f"{name}s/<int:pk>/{action}/", view, {"model": model}, name=f"{action}-{name}")
        for name, model in named
    ]

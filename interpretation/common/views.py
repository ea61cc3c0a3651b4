"""What the views share."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import url_has_allowed_host_and_scheme

from compute import InputError
from interpretation.common import access, downloads
from interpretation.common.figures.base import Figure
from interpretation.models import Role, SurveyRecord, User

MAX_FOLLOWED = 250  # Open runs on one page. Their ids must fit into an address.


class Request(HttpRequest):
    """A request that has passed the sign-in middleware."""

    user: User


def page(
    request: Request,
    template: str,
    record: SurveyRecord,
    figures: Iterable[Figure | None] = (),
    /,
    **context: Any,
) -> HttpResponse:
    """Render the page of a record or, with `?csv=`, the numbers of one of its figures."""
    named = {figure.name: figure for figure in figures if figure}
    if "csv" in request.GET:
        if request.GET["csv"] not in named:
            raise Http404
        name = f"{str(record).replace('/', '_')} {request.GET['csv']}"
        return downloads.csv_file(named[request.GET["csv"]].table(), name)
    role = access.role_of(request.user, record.home)
    standing = {
        "can_edit": role.includes(Role.EDITOR),
        "can_comment": role.includes(Role.COMMENTER),
        "is_owner": role == Role.OWNER,
    }
    shown = {name.replace("-", "_"): figure for name, figure in named.items()}
    return render(
        request,
        template,
        {"survey": record.home, "figures": shown, "activity_seen": record.home.last_activity}
        | standing
        | context,
    )


@contextmanager
def refusals(target: HttpRequest | BaseForm) -> Iterator[None]:
    """Show a service's refusal on the form, or as a message on the next page."""
    try:
        yield
    except InputError as refusal:
        if isinstance(target, BaseForm):
            target.add_error(None, str(refusal))
        else:
            messages.error(target, str(refusal))


def posted(request: Request) -> Any:
    """Return the data that a form should be bound to, if any."""
    return request.POST if request.method == "POST" else None


def role_for(request: Request) -> Role:
    """Return what a page needs that all may read, and whose form is for editors."""
    return Role.EDITOR if request.method == "POST" else Role.VIEWER


def choice(request: Request, name: str, options: Mapping[str, str], default: int = 0) -> str:
    """Return the option that the address names, or else the default one."""
    return request.GET[name] if request.GET.get(name) in options else list(options)[default]


def whole_number(text: str | None) -> int | None:
    """Read an optional id or index from a request. A malformed one names nothing."""
    if not text:
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise Http404
    return int(text)


def way_back(request: HttpRequest) -> str:
    """Return the page that a form asks to return to, if it is one of this site's."""
    address = request.POST.get("next", "")
    return (
        address
        if address.startswith("/") and url_has_allowed_host_and_scheme(address, None)
        else ""
    )

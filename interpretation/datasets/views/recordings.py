"""Raw records: their list, with its import."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRedirect

from compute.wording import counted
from interpretation.common.access import fetch
from interpretation.common.views import Request, page, posted, refusals, role_for
from interpretation.datasets import recordings
from interpretation.datasets.forms.recordings import RecordingForm
from interpretation.models import Survey

_MAX_REMARKS = 14


def recording_list(request: Request, pk: int) -> HttpResponse:
    """A refused import answers only with its problems, so that the browser keeps the files."""
    survey = fetch(request.user, Survey, pk, role_for(request))
    form, partly = RecordingForm(request.user, posted(request)), "HX-Request" in request.headers
    if form.is_valid():
        with refusals(form):
            options = recordings.options_with(
                request.user, form.cleaned_data["preset"], form.options
            )
            files, station = request.FILES.getlist("files"), form.cleaned_data["station"]
            stored, assumed = recordings.add(survey, request.user, files, options, station)
            messages.success(
                request,
                " ".join(
                    [f"Imported {counted(len(stored), 'raw record')}.", *assumed[:_MAX_REMARKS]]
                ),
            )
            single = len({recording.station_id for recording in stored}) == 1
            address = stored[0].get_absolute_url() if single else request.path
            return HttpResponseClientRedirect(address) if partly else redirect(address)
    if partly and form.is_bound:
        return render(request, "datasets/recording_problems.html", {"form": form})
    listed = Paginator(recordings.of_scope(survey), 50).get_page(request.GET.get("page"))
    return page(request, "datasets/recordings.html", survey, form=form, recordings=listed)

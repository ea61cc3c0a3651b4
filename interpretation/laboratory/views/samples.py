"""The laboratory: all samples side by side, each sample's own page, and Archie's law."""

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from compute.constants import Document
from compute.data.names import loose_key
from compute.kinds import archie
from compute.kinds.pulse_decay import PULSE_DECAY
from compute.lab.dating import Dating
from compute.lab.geochemistry import OXIDES
from compute.lab.measures import Reading, frequency_effect
from compute.methods.capabilities import SPECTRA
from compute.results.laboratory import ColeColeParameter, ColeColeSample, DebyeSample
from compute.wording import with_prefix
from interpretation.common.access import fetch
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.snapshots import snapshot
from interpretation.common.views import Request, page, posted, refusals, whole_number
from interpretation.datasets import editing
from interpretation.datasets.descriptions import coverage, place
from interpretation.datasets.forms.editing import DatasetForm
from interpretation.laboratory import samples
from interpretation.laboratory.figures import spectrum as figures
from interpretation.laboratory.figures.samples import SampleRow, cross_plots
from interpretation.laboratory.forms import SampleForm
from interpretation.models import Dataset, Role, Sample, State, Survey
from interpretation.surveys.stratigraphy import Stratigraphy

_STRONG_CORRELATION = 0.9  # Above it, the table of correlations stresses a value.


@require_safe
@snapshot()
def sample_list(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk)
    by_id = Stratigraphy(survey).by_id
    spectra = {
        dataset.sample_id: dataset
        for dataset in survey.datasets.alive()
        .filter(method__in=SPECTRA.methods())
        .select_related("revision")
    }
    fits = samples.latest_fits(spectra.values(), samples.USUAL_FIT)
    rows = []
    for sample in survey.samples.alive():
        dataset = spectra.get(sample.pk)
        if (sample.analysis or sample.ages) and not (dataset or sample.resistivity):
            continue
        measured = (dataset.spectrum(), fits.get(dataset.pk)) if dataset else (None, None)
        rows.append(SampleRow(sample, by_id.get(sample.unit_id or 0), *measured))
    rows.sort(
        key=lambda row: (
            row.sample.dummy,
            row.unit.order if row.unit else 1e6,
            loose_key(row.sample.name),
        )
    )
    plots = list(cross_plots(rows))
    runs = survey.runs.filter(method__in=SPECTRA.methods()).defer("result")
    latest = runs.first()
    return page(
        request,
        "laboratory/list.html",
        survey,
        plots,
        rows=rows,
        plots=plots,
        fittable=any(row.spectrum and not row.sample.dummy for row in rows),
        open_runs=runs.open(),
        failures=latest.parts.filter(state=State.FAILED).defer("result", "outline")
        if latest
        else [],
    )


@require_safe
@snapshot()
def sample_page(request: Request, pk: int) -> HttpResponse:
    sample = fetch(request.user, Sample, pk)
    datasets = list(samples.spectra_of(sample).select_related("revision__author"))
    wanted = whole_number(request.GET.get("dataset"))
    dataset = next(
        (dataset for dataset in datasets if dataset.pk == wanted),
        datasets[-1] if datasets else None,
    )
    context: Document = {
        "sample": sample,
        "place": sample.position and place(sample.position),
        "analysis": [
            f"{name} {value:g} {'%' if name in OXIDES else 'ppm'}"
            for name, value in sample.analysis.items()
        ],
        "datings": [Dating(**age) for age in sample.ages],
        "pulse_kind": PULSE_DECAY.name,
        "pulses": sample.survey.runs.filter(
            kind=PULSE_DECAY.name, settings__sample=sample.name
        ).only("pk")[:10],
        "readings": [_reading_row(Reading(**reading), sample) for reading in sample.readings],
    }
    if dataset is None:
        return page(request, "laboratory/sample.html", sample, **context)

    parts = (
        sample.parts.filter(revisions__dataset=dataset)
        .select_related("run")
        .defer("result", "outline", "run__result")
    )
    newest = parts.last()
    kind = request.GET.get("kind") or (newest.run.kind if newest else "")
    kind = kind if kind in samples.FIT_KINDS else samples.USUAL_FIT
    fit, latest = (
        samples.latest_fits([dataset], kind).get(dataset.pk),
        parts.filter(run__kind=kind).last(),
    )
    dummies = (
        sample.survey.datasets.alive()
        .filter(sample__dummy=True)
        .exclude(sample=sample)
        .select_related("sample")
    )
    dummy = dummies.filter(pk=whole_number(request.GET.get("dummy")) or 0).first()

    spectrum, result = dataset.spectrum(), fit.result if fit else None
    effect = frequency_effect(spectrum)
    small = [
        figures.argand_figure(spectrum, result),
        *(figures.effect_figures(effect) if effect else ()),
    ]
    drawn = [figures.spectrum_figure(spectrum, result, dummy.spectrum() if dummy else None), *small]
    if isinstance(result, DebyeSample):
        drawn.append(figures.distribution_figure(result))
    return page(
        request,
        "laboratory/sample.html",
        sample,
        drawn,
        **context | _about_spectrum(dataset),
        datasets=datasets,
        kinds=samples.FIT_KINDS,
        kind=kind,
        fit=fit,
        correlation=_correlations(result) if isinstance(result, ColeColeSample) else [],
        small_figures=small,
        effect=effect
        and {
            "slope": effect.slope,
            "effects": sorted(effect.effect),
            "metal_factors": sorted(effect.metal_factor),
        },
        dummies=dummies,
        dummy=dummy,
        open_runs=sample.survey.runs.open().filter(parts__sample=sample).distinct(),
        failure=latest if latest and latest.state == State.FAILED else None,
    )


def _reading_row(reading: Reading, sample: Sample) -> Document:
    """Return a DC reading in the units of the bench, with its resistivity in Ωm."""
    return {
        "millimetres": 1e3 * reading.spacing,
        "millivolts": 1e3 * reading.voltage,
        "microamperes": 1e6 * reading.current,
        "direction": reading.direction,
        "resistivity": reading.resistivity(sample.diameter or 0),
    }


def _correlations(fit: ColeColeSample) -> list[tuple[ColeColeParameter, list[tuple[float, str]]]]:
    """Return each parameter with its correlations, and the CSS class of each of those."""

    def emphasis(row: int, column: int) -> str:
        if row == column:
            return "muted"
        return "strong" if abs(fit.correlation[row][column] or 0) > _STRONG_CORRELATION else ""

    return [
        (parameter, [(value, emphasis(row, column)) for column, value in enumerate(values)])
        for row, (parameter, values) in enumerate(zip(fit.parameters, fit.correlation, strict=True))
    ]


def _about_spectrum(dataset: Dataset) -> Document:
    spectrum = dataset.spectrum()
    band = spectrum.frequency[spectrum.usable]
    return {
        "dataset": dataset,
        "spectrum": spectrum,
        "coverage": coverage(spectrum),
        "band": len(band) and f"{with_prefix(band.min(), 'Hz')} to {with_prefix(band.max(), 'Hz')}",
        "points": [
            (with_prefix(at, "Hz"), used)
            for at, used in zip(spectrum.frequency, spectrum.usable, strict=True)
        ],
        "form": DatasetForm(initial={"geometric_factor": spectrum.system.geometric_factor}),
        "undoable": editing.last_step([dataset]),
    }


def new_sample(request: Request, pk: int) -> HttpResponse:
    return _edit(request, Sample(survey=fetch(request.user, Survey, pk, Role.EDITOR)))


def edit_sample(request: Request, pk: int) -> HttpResponse:
    return _edit(request, fetch(request.user, Sample, pk, Role.EDITOR))


def _edit(request: Request, sample: Sample) -> HttpResponse:
    form = SampleForm(sample, posted(request))
    if form.save_with(samples.save, request.user):
        return redirect(sample)
    return page(request, "laboratory/edit.html", sample, record=sample, form=form)


@require_safe
def archie_page(request: Request, pk: int) -> HttpResponse:
    """Work the law out at once. Nothing is stored, and the address holds the input."""
    survey, answer = fetch(request.user, Survey, pk), None
    given = request.GET if "saturation" in request.GET else None
    form = SettingsForm(
        archie.ArchieSettings, given, initial={"resistivity": request.GET.get("resistivity")}
    )
    if form.is_valid():
        with refusals(form):
            answer = archie.solve(form.settings)
    return page(request, "laboratory/archie.html", survey, form=form, answer=answer)

"""The pages."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from interpretation.common.history_fields import GROUPS
from interpretation.datasets.views import datasets, imports
from interpretation.exchange.views import exports, reports
from interpretation.geology.views import boreholes, maps, section_tests, sections, units
from interpretation.history import views
from interpretation.laboratory.views import rocks, samples
from interpretation.models import Profile, Sample, Section, Station, Survey
from interpretation.runs.views import calculations, launching, runs
from interpretation.soundings.views import (
    comparing,
    modelling,
    processing,
    profiles,
    recordings,
    stations,
    tensors,
    two_dimensions,
)
from interpretation.surveys.removal import MODELS
from interpretation.surveys.views import administration, outlines, places, removal, surveys, terrain
from interpretation.team.discussion import SUBJECTS
from interpretation.team.signed_links import ResetTokens
from interpretation.team.views import accounts, discussion, sharing, signing_in

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="team/accounts/sign_in.html"), name="sign-in"),
    path("sign-in/<int:pk>/<str:token>/", signing_in.sign_in_by_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("reset/", signing_in.AskForReset.as_view(token_generator=ResetTokens()), name="reset"),
    path(
        "reset/<uidb64>/<token>/",
        signing_in.SetPassword.as_view(token_generator=ResetTokens()),
        name="set-password",
    ),
    path("audit/", accounts.audit_trail, name="audit"),
    path("account/", accounts.account, name="account"),
    path("tokens/<int:pk>/revoke/", accounts.revoke_token, name="revoke-token"),
    path("presets/<int:pk>/forget/", accounts.forget, {"own": "presets"}, name="forget-preset"),
    path("mappings/<int:pk>/forget/", accounts.forget, {"own": "mappings"}, name="forget-mapping"),
    path("people/", accounts.people, name="people"),
    path("all-surveys/", administration.all_surveys, name="all-surveys"),
    # Surveys
    path("", surveys.survey_list, name="surveys"),
    path("surveys/new/", surveys.new_survey, name="new-survey"),
    path("surveys/<int:pk>/", surveys.overview, name="survey"),
    path("surveys/<int:pk>/settings/", surveys.survey_settings, name="survey-settings"),
    path("surveys/<int:pk>/import/", imports.import_files, name="import"),
    path("surveys/<int:pk>/import/progress/", imports.progress, name="import-progress"),
    path("surveys/open/", exports.open_archive, name="open-archive"),
    path("files/<int:pk>/", datasets.source_file, name="source-file"),
    # Stations and profiles
    path("stations/<int:pk>/", stations.station_page, name="station"),
    path("stations/<int:pk>/edit/", places.edit_station, name="edit-station"),
    path("stations/<int:pk>/data/", datasets.edit_soundings, name="edit-data"),
    path("stations/<int:pk>/adopt/", stations.adopt, name="adopt"),
    path("stations/<int:pk>/model/", modelling.modelling_page, name="modelling"),
    path("stations/<int:pk>/model/fit/", modelling.trial, name="trial"),
    path("stations/<int:pk>/uncertainty/", modelling.uncertainty_page, name="uncertainty"),
    path("stations/<int:pk>/appraise/", launching.appraise, name="appraise"),
    path("stations/<int:pk>/analysis/", tensors.station_page, name="analyse-station"),
    path("profiles/<int:pk>/analysis/", tensors.profile_page, name="analyse-profile"),
    path("profiles/<int:pk>/quality/", profiles.quality_page, name="quality"),
    path("surveys/<int:pk>/profiles/new/", places.new_profile, name="new-profile"),
    path("profiles/<int:pk>/", profiles.profile_page, name="profile"),
    path("profiles/<int:pk>/edit/", places.edit_profile, name="edit-profile"),
    path("profiles/<int:pk>/picture.svg", profiles.profile_picture, name="profile-picture"),
    path("profiles/<int:pk>/report/", reports.report, name="report"),
    # Raw records
    path("surveys/<int:pk>/recordings/", recordings.recording_list, name="recordings"),
    path("surveys/<int:pk>/calibrate/", recordings.calibrate, name="calibrate"),
    path("stations/<int:pk>/processing/", processing.processing_page, name="processing"),
    path("runs/<int:pk>/save/", recordings.save_outcome, name="save-outcome"),
    # Runs
    path("queue/", runs.queue_page, name="queue"),
    path("surveys/<int:pk>/runs/", runs.run_list, name="runs"),
    path("surveys/<int:pk>/runs/progress/", runs.progress, name="progress"),
    path("surveys/<int:pk>/runs/compare/", comparing.compare_runs, name="compare-runs"),
    path("surveys/<int:pk>/calculate/", calculations.calculate, name="calculate"),
    path("surveys/<int:pk>/feasibility/", launching.study, name="study"),
    path("surveys/<int:pk>/dipping-layer/", launching.study_dips, name="study-dips"),
    path("surveys/<int:pk>/model-2d/", two_dimensions.model, name="model-2d"),
    path("profiles/<int:pk>/invert-2d/", two_dimensions.invert, name="invert-2d"),
    path("surveys/<int:pk>/runs/cancel/", launching.cancel, name="cancel"),
    path("profiles/<int:pk>/refresh/", launching.refresh, name="refresh-profile"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/repeat/", launching.repeat, name="repeat"),
    path("runs/<int:pk>/job.json", runs.job_file, name="job"),
    # Geology
    path("surveys/<int:pk>/units/", units.unit_list, name="units"),
    path("surveys/<int:pk>/units/new/", units.new_unit, name="new-unit"),
    path("surveys/<int:pk>/descriptions/", units.map_descriptions, name="map-descriptions"),
    path("units/<int:pk>/", units.unit_page, name="unit"),
    path("surveys/<int:pk>/boreholes/", boreholes.borehole_list, name="boreholes"),
    path("surveys/<int:pk>/boreholes/new/", boreholes.new_borehole, name="new-borehole"),
    path("boreholes/<int:pk>/", boreholes.borehole_page, name="borehole"),
    path("boreholes/<int:pk>/edit/", boreholes.edit_borehole, name="edit-borehole"),
    path("surveys/<int:pk>/samples/", samples.sample_list, name="samples"),
    path("surveys/<int:pk>/samples/new/", samples.new_sample, name="new-sample"),
    path("surveys/<int:pk>/archie/", samples.archie_page, name="archie"),
    path("surveys/<int:pk>/geochemistry/", rocks.geochemistry_page, name="geochemistry"),
    path("surveys/<int:pk>/ages/", rocks.ages_page, name="ages"),
    path("samples/<int:pk>/", samples.sample_page, name="sample"),
    path("samples/<int:pk>/edit/", samples.edit_sample, name="edit-sample"),
    path("datasets/<int:pk>/edit/", datasets.edit_spectrum, name="edit-spectrum"),
    path("profiles/<int:pk>/sections/new/", sections.new_section, name="new-section"),
    path("sections/<int:pk>/", sections.section_page, name="section"),
    path("sections/<int:pk>/picture.svg", sections.section_picture, name="section-picture"),
    path("sections/<int:pk>/edit/", sections.edit_section, name="edit-section"),
    path("sections/<int:pk>/compare/", sections.compare, name="compare"),
    path("sections/<int:pk>/revert/", sections.restore_revision, name="revert-section"),
    path("sections/<int:pk>/copy/", sections.copy_section, name="copy-section"),
    path("sections/<int:pk>/accept/", sections.accept_section, name="accept-section"),
    path("sections/<int:pk>/test/", section_tests.test, name="test-section"),
    path("sections/<int:pk>/adopt-fit/", section_tests.adopt_fit, name="adopt-fit"),
    path("surveys/<int:pk>/model-3d/", section_tests.model_3d, name="model-3d"),
    path("surveys/<int:pk>/outlines/new/", outlines.new_outline, name="new-outline"),
    path("outlines/<int:pk>/", outlines.outline_page, name="outline"),
    path("surveys/<int:pk>/maps/", maps.map_page, name="maps"),
    path("surveys/<int:pk>/fence/", maps.fence_page, name="fence"),
    path("surveys/<int:pk>/terrain/", terrain.terrain_page, name="terrain"),
    path("layers/<int:pk>/", terrain.layer_page, name="layer"),
    path("layers/<int:pk>/picture.png", terrain.layer_picture, name="layer-picture"),
    path("layers/<int:pk>/heights/", terrain.set_heights, name="layer-heights"),
    # The team
    path("surveys/<int:pk>/members/", sharing.member_list, name="members"),
    path("memberships/<int:pk>/remove/", sharing.remove_member, name="remove-member"),
    path("links/<int:pk>/revoke/", sharing.revoke_link, name="revoke-link"),
    path("join/<str:secret>/", sharing.join, name="join"),
    path("shared/<str:secret>/", sharing.shared, name="shared"),
    path("threads/<int:pk>/", discussion.answer_thread, name="answer"),
    path("comments/<int:pk>/edit/", discussion.edit_comment, name="edit-comment"),
    *(
        path(
            f"comments/<int:pk>/{action}/",
            discussion.set_comment_deleted,
            {"deleted": action == "delete"},
            name=f"{action}-comment",
        )
        for action in ("delete", "restore")
    ),
    path("inbox/", discussion.inbox, name="inbox"),
    path("inbox/<int:pk>/", discussion.open_notification, name="open-notification"),
    path("surveys/<int:pk>/activity/", discussion.activity, name="activity"),
    path("surveys/<int:pk>/pulse/", discussion.pulse, name="pulse"),
    path("activities/<int:pk>/", views.activity_changes, name="activity-changes"),
    path("activities/<int:pk>/revert/", views.revert_activity, name="revert-activity"),
    path("changes/<int:pk>/revert/", views.revert_change, name="revert-change"),
]

# Actions that several kinds of record share, as /stations/7/delete/ named "delete-station".
for action, view, models in (
    ("invert", launching.invert, (Survey, Profile, Station)),
    ("correct", tensors.correct, (Profile, Station)),
    ("fit", launching.fit, (Survey, Sample)),
    ("export", exports.export, (Survey, Profile, Station, Section)),
    ("discuss", discussion.start_thread, SUBJECTS.values()),
    ("history", views.record_history, GROUPS),
    ("delete", removal.delete, MODELS),
    ("restore", removal.restore, MODELS),
):
    for model in models:
        name = model.__name__.lower()
        urlpatterns.append(
            path(f"{name}s/<int:pk>/{action}/", view, {"model": model}, name=f"{action}-{name}")
        )

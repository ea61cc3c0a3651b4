"""The pages."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from interpretation.models import Dataset, Profile, Station, Survey
from interpretation.views import (
    accounts,
    datasets,
    imports,
    profiles,
    removal,
    runs,
    stations,
    surveys,
)

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-in/<int:pk>/<str:token>/", accounts.sign_in_by_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", accounts.account, name="account"),
    path("tokens/<int:pk>/revoke/", accounts.revoke_token, name="revoke-token"),
    path("people/", accounts.people, name="people"),
    path("", surveys.survey_list, name="surveys"),
    path("surveys/new/", surveys.new_survey, name="new-survey"),
    path("surveys/<int:pk>/", surveys.overview, name="survey"),
    path("surveys/<int:pk>/members/", surveys.member_list, name="members"),
    path("surveys/<int:pk>/settings/", surveys.survey_settings, name="survey-settings"),
    path("surveys/<int:pk>/import/", imports.import_files, name="import"),
    path("surveys/<int:pk>/profiles/new/", profiles.new_profile, name="new-profile"),
    path("surveys/<int:pk>/runs/", runs.run_list, name="runs"),
    path("surveys/<int:pk>/runs/progress/", runs.progress, name="progress"),
    path("surveys/<int:pk>/runs/cancel/", runs.cancel, name="cancel"),
    path("memberships/<int:pk>/remove/", surveys.remove_member, name="remove-member"),
    path("stations/<int:pk>/", stations.station_page, name="station"),
    path("stations/<int:pk>/edit/", stations.edit_station, name="edit-station"),
    path("stations/<int:pk>/data/", datasets.edit_data, name="edit-data"),
    path("stations/<int:pk>/adopt/", stations.adopt, name="adopt"),
    path("files/<int:pk>/", datasets.source_file, name="source-file"),
    path("profiles/<int:pk>/", profiles.profile_page, name="profile"),
    path("profiles/<int:pk>/edit/", profiles.edit_profile, name="edit-profile"),
    path("profiles/<int:pk>/picture.svg", profiles.profile_picture, name="profile-picture"),
    path("profiles/<int:pk>/refresh/", runs.refresh, name="refresh-profile"),
    path("runs/<int:pk>/", runs.run_page, name="run"),
    path("runs/<int:pk>/repeat/", runs.repeat, name="repeat"),
    path("runs/<int:pk>/job.json", runs.job_file, name="job"),
]

for model in (Survey, Profile, Station, Dataset):
    name = model._meta.model_name
    actions = {"delete": removal.delete, "restore": removal.restore}
    urlpatterns += [
        path(f"{name}s/<int:pk>/{action}/", view, {"model": model}, name=f"{action}-{name}")
        for action, view in (
            actions if model is Dataset else actions | {"invert": runs.invert}
        ).items()
    ]

"""The addresses of the pages and of the API."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path
from rest_framework.routers import SimpleRouter

from interpretation.common.routes import routes_for
from interpretation.team.api.accounts import AccountViewSet, AuditViewSet, TokenViewSet
from interpretation.team.api.discussion import CommentViewSet, NotificationViewSet, ThreadViewSet
from interpretation.team.api.members import LinkViewSet, MembershipViewSet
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
    *routes_for("discuss", discussion.start_thread, SUBJECTS.values()),
]

router = SimpleRouter()
router.register("memberships", MembershipViewSet)
router.register("threads", ThreadViewSet)
router.register("comments", CommentViewSet)
router.register("notifications", NotificationViewSet)
router.register("links", LinkViewSet)
router.register("tokens", TokenViewSet)
router.register("accounts", AccountViewSet)
router.register("audit", AuditViewSet)

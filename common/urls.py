from django.urls import path
from rest_framework.routers import SimpleRouter

from common.api.views import AccountViewSet, AuditEventViewSet, SettingsViewSet, StoredFileViewSet
from common.views import account, audit, authenticators, files, installation, resets, sessions, sign_on, users

urlpatterns = [
    path("sign-in/", sessions.SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", authenticators.give_code, name="sign-in-code"),
    path("sign-in/resume/", sessions.resume, name="resume"),
    path("sign-out/", sessions.SignOut.as_view(), name="sign-out"),
    path("sign-on/", sign_on.start, name="sign-on"),
    path("sign-on/again/", sign_on.again, name="sign-on-again"),
    path("sign-on/return/", sign_on.returned, name="sign-on-return"),
    path("reset/", resets.ask_for_link, name="reset"),
    path("reset/<uidb64>/<token>/", resets.follow_link, name="reset-link"),
    path("account/email/", resets.confirm_email, name="email-confirm"),
    path("setup/<slug:token>/", account.setup, name="setup"),
    path("account/", account.account, name="account"),
    path("account/password/", account.password, name="password"),
    path("account/second-factor/", authenticators.overview, name="factor"),
    path("account/second-factor/set-up/", authenticators.set_up, name="factor-setup"),
    path("account/tokens/", account.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="token-revoke"),
    path("account/language/", account.language, name="language"),
    path("settings/", installation.settings_page, name="settings"),
    path("users/", users.user_list, name="users"),
    path("users/new/", users.user_form, name="user-new"),
    path("users/<int:pk>/", users.user_form, name="user-edit"),
    path("users/<int:pk>/reset-second-factor/", authenticators.reset, name="factor-reset"),
    path("users/<int:pk>/link/", users.link, name="user-link"),
    path("users/<int:pk>/unlink/", users.unlink, name="user-unlink"),
    path("audit/", audit.audit_trail, name="audit"),
    path("history/<str:object_type>/<int:pk>/", audit.history, name="history"),
    path("files/<int:pk>/", files.download, name="file"),
]

api = SimpleRouter()
api.register("account", AccountViewSet, "account")
api.register("audit-events", AuditEventViewSet)
api.register("files", StoredFileViewSet)
api.register("settings", SettingsViewSet, "settings")

"""The only settings file. The manual's page on operations lists what the environment can set."""

from datetime import timedelta
from pathlib import Path

import django_stubs_ext
from django.utils.translation import gettext_lazy

from reliability_site import environment, sign_in_settings
from reliability_site.backups import plan

django_stubs_ext.monkeypatch()

HOME = environment.home()
DEMO = environment.flag("LOTBOOK_DEMO")
DEBUG = environment.flag("LOTBOOK_DEBUG")
SECRET_KEY = environment.secret_key(HOME)
DATABASES = {"default": environment.database(HOME, DEMO)}
BACKUPS = plan.from_environment(DEMO)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

_url = environment.public_url()
PUBLIC_URL = f"{_url.scheme}://{_url.netloc}" if _url else ""
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *environment.allowed_hosts(_url)]
if _url:
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
TRUSTED_PROXY = environment.trusted_proxy(_url)
if _url and _url.scheme == "https":
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]

INSTALLED_APPS = [
    "reliability_site",
    "reports",
    "analysis",
    "qualification",
    "lots",
    "common",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "common.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "common.downloads.marking",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "reliability_site.body_limits.BodyLimits",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "common.middleware.user_language",
    "common.second_factor.gate",
    "common.middleware.SignInRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "common.confirming.Confirming",
    "common.middleware.Transactions",
]
ROOT_URLCONF = "reliability_site.urls"
WSGI_APPLICATION = "reliability_site.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "common.templatetags.lotbook",
                "common.templatetags.confirming",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "common.forms.base.Renderer"
DJANGO_TABLES2_TEMPLATE = "common/table.html"
STATIC_URL = "/static/"
# Served straight from the packages, so that an installation needs no collectstatic step.
WHITENOISE_USE_FINDERS = True
# For all of a body but its files; the largest paste fits. `body_limits` has the other limits.
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 10**6
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

AUTH_USER_MODEL = "common.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
    {"NAME": "common.passwords.UnlikeItsOwner"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# By name and address together: a bench computer is shared, and a stranger must not be able to lock a colleague out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_CALLABLE = "common.views.sessions.locked_out"
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
SIGN_ON = sign_in_settings.provider()
RESET_BY_MAIL = sign_in_settings.reset_by_mail()
PASSWORD_RESET_TIMEOUT = 3600
CSRF_FAILURE_VIEW = "common.views.sessions.stale_form"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
# The demo and the real database may be served on one host, where they must not share a sign-in.
SESSION_COOKIE_NAME = "lotbook_demo" if DEMO else "lotbook"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("hu", "Magyar")]
FORMAT_MODULE_PATH = "common.formats"
TIME_ZONE = environment.time_zone()

FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("all")
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "common.api.access.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["common.api.access.HasRole"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_PAGINATION_CLASS": "common.api.paging.Paging",
    "DEFAULT_SCHEMA_CLASS": "common.api.schema.Schema",
    "EXCEPTION_HANDLER": "common.api.errors.handle",
    "DEFAULT_METADATA_CLASS": None,
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Lotbook API",
    "DESCRIPTION": "Endurance tests, qualifications and reports. Send `Authorization: Token <your token>`.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    # Choices stay where they are used: many fields share a name such as "status" but not its values.
    "POSTPROCESSING_HOOKS": [],
}

_mail = environment.mail()
EMAIL_HOST, EMAIL_PORT = _mail["host"], _mail["port"]
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail["user"], _mail["password"]
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail["scheme"] == "smtp+tls", _mail["scheme"] == "smtps"
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = environment.text("LOTBOOK_MAIL_FROM", "lotbook@localhost")

SIGNING_CERTIFICATE = environment.signing_certificate()

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "filters": {"own": {"()": "reliability_site.logs.OwnAdvice"}, "secrets": {"()": "reliability_site.logs.NoSecrets"}},
    "handlers": {
        "out": {
            "class": "logging.StreamHandler",
            "stream": "ext://sys.stdout",
            "formatter": "plain",
            "filters": ["own", "secrets"],
        }
    },
    "root": {"handlers": ["out"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "WARNING"}, "waitress.queue": {"level": "ERROR"}},
}
LOCALE_PATHS = [Path(__file__).parent / "locale"]

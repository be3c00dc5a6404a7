"""Django's lines, without advice on settings that an administrator of Lotbook does not have, and without secrets."""

import logging
import re

from django.http.request import split_domain_port

_TOO_MUCH = {
    "django.security.RequestDataTooBig": "its fields are too large",
    "django.security.TooManyFieldsSent": "it has too many fields",
    "django.security.TooManyFilesSent": "it has too many files",
}
_PASSWORD_LINK = re.compile(r"(/reset/[\w-]+/)(?!set-password/)[^/\s'\"]+")


class NoSecrets(logging.Filter):
    """A failed request is logged with its path. That of a password link which a mail program mangled is still good."""

    def filter(self, record: logging.LogRecord) -> bool:
        if hasattr(record, "request"):
            record.msg, record.args = _PASSWORD_LINK.sub(r"\1...", record.getMessage()), ()
        return True


class OwnAdvice(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        if (request := getattr(record, "request", None)) is None:
            return True
        if record.name == "django.security.DisallowedHost":
            host = request.META.get("HTTP_HOST", "")
            if name := split_domain_port(host)[0]:
                record.msg = "Refused a request for %r. If that is this server, add it to LOTBOOK_ALLOWED_HOSTS."
            else:
                record.msg = "Refused a request for %r. A host name has only letters, digits, dots and hyphens."
            record.args = (name or host,)
        elif record.name in _TOO_MUCH:
            record.msg, record.args = "Refused a request to %r: %s.", (request.path, _TOO_MUCH[record.name])
        else:
            return True
        record.exc_info = record.exc_text = None
        return True

"""Django's refusals advise settings that an administrator of Lotbook does not have. These lines take their place."""

import logging

from django.http.request import split_domain_port

_TOO_MUCH = {
    "django.security.RequestDataTooBig": "its fields are too large",
    "django.security.TooManyFieldsSent": "it has too many fields",
    "django.security.TooManyFilesSent": "it has too many files",
}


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

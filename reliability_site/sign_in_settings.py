"""Reads from the environment which ways of signing in are set up."""

from reliability_site.environment import flag, text


def reset_by_mail() -> bool:
    wanted = not text("LOTBOOK_PASSWORD_RESET") or flag("LOTBOOK_PASSWORD_RESET")
    return wanted and bool(text("LOTBOOK_MAIL_URL") and text("LOTBOOK_URL"))

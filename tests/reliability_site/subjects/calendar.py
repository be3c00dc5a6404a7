from common.models import User
from qualification.services.feeds import create_feed, feed_of
from tests.reliability_site.routes import ANYONE, VIEWER, form, get, send


def page_routes(w):
    viewer = User.objects.get(role=VIEWER)
    key = create_feed(actor=viewer, replaces=getattr(feed_of(viewer), "pk", None))
    return {
        "calendar": form(VIEWER, replaces=feed_of(viewer).pk),
        "calendar-revoke": send(VIEWER),
        "calendar-feed": get(ANYONE, key=key),
    }

from common.chain.recording import recording
from common.models import User
from tests.reliability_site.routes import ADMINISTRATOR, form


def page_routes(w):
    with recording():
        linked, _ = User.objects.get_or_create(
            username="linked", name="Linked", sign_on_issuer="i", sign_on_subject="s"
        )
    return {"user-unlink": form(ADMINISTRATOR, linked)}

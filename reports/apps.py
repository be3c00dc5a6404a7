from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from lots.services.samples import FOLLOWERS
        from reports.attachments.services import follow_specimens

        if follow_specimens not in FOLLOWERS:
            FOLLOWERS.append(follow_specimens)

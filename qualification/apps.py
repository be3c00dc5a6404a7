from django.apps import AppConfig


class QualificationConfig(AppConfig):
    name = "qualification"

    def ready(self) -> None:
        from lots.consequences import WATCHERS
        from qualification.consequences import levels

        WATCHERS.append(levels)

from django.apps import AppConfig


class QualificationConfig(AppConfig):
    name = "qualification"

    def ready(self) -> None:
        from lots.consequences import SUSPENDED, WATCHERS
        from qualification.consequences import levels, suspended_levels

        WATCHERS.append(levels)
        SUSPENDED.append(suspended_levels)

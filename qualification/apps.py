from django.apps import AppConfig


class QualificationConfig(AppConfig):
    name = "qualification"

    def ready(self) -> None:
        from lots.consequences import SUSPENDED, WATCHERS
        from qualification.consequences import levels, suspended_levels, verdicts

        WATCHERS.extend([verdicts, levels])
        SUSPENDED.append(suspended_levels)

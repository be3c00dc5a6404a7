from django.apps import AppConfig
from django.db.models.signals import post_migrate


class CommonConfig(AppConfig):
    name = "common"

    def ready(self) -> None:
        from common.database import compress_quickly, keep_private
        from common.triggers import install_triggers

        # After every migration, since SQLite drops a table's triggers when it rebuilds the table.
        post_migrate.connect(install_triggers, sender=self)
        post_migrate.connect(compress_quickly, sender=self)
        post_migrate.connect(keep_private, sender=self)

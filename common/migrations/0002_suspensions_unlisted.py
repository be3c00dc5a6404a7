from typing import Any

from django.db import migrations, models


def ask_for_the_list(apps: Any, schema_editor: Any) -> None:
    """Only a database that has been in use can hold levels that earlier rules granted."""
    if apps.get_model("common", "User").objects.exists():
        apps.get_model("common", "Installation").objects.update_or_create(pk=1, defaults={"suspensions_unlisted": True})


class Migration(migrations.Migration):
    dependencies = [("common", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="installation",
            name="suspensions_unlisted",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.RunPython(ask_for_the_list, migrations.RunPython.noop),
    ]

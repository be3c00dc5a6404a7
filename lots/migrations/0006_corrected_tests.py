from typing import Any

from django.db import migrations, models


def await_missing(apps: Any, schema_editor: Any) -> None:
    """Less the specimens with a reason for leaving. The test's next grading counts them one by one."""
    notes = apps.get_model("lots", "SpecimenNote").objects.exclude(removal_reason="")
    readouts = apps.get_model("lots", "Readout").objects
    for pk, test, missing in list(readouts.filter(missing__gt=0).values_list("pk", "test", "missing")):
        readouts.filter(pk=pk).update(awaited=max(0, missing - notes.filter(test=test).count()))


class Migration(migrations.Migration):

    dependencies = [
        ('lots', '0005_calibrations'),
    ]

    operations = [
        migrations.AddField(
            model_name='endurancetest',
            name='correction_mark',
            field=models.CharField(blank=True, editable=False, max_length=64),
        ),
        migrations.AddField(
            model_name='readout',
            name='awaited',
            field=models.PositiveIntegerField(default=0, verbose_name='still to measure'),
        ),
        migrations.AlterField(
            model_name='endurancetest',
            name='stage',
            field=models.CharField(choices=[('initial', 'initial qualification'), ('maintenance', 'maintenance')], default='initial', max_length=12, verbose_name='counts towards'),
        ),
        migrations.AlterField(
            model_name='readout',
            name='hours',
            field=models.FloatField(help_text='Since the start, without the time that the oven stood.', verbose_name='time on test'),
        ),
        migrations.RunPython(await_missing, migrations.RunPython.noop),
    ]

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("lots", "0006_corrected_tests"),
    ]

    operations = [
        migrations.AddField(
            model_name="accelerationfactor",
            name="supersedes",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="successor",
                to="lots.accelerationfactor",
                verbose_name="supersedes",
            ),
        ),
        migrations.AlterField(
            model_name="specification",
            name="test_interval",
            field=models.CharField(
                choices=[("lot", "every lot"), ("months", "every so many months"), ("parts", "every so many parts")],
                default="lot",
                max_length=10,
                verbose_name="a series is tested",
            ),
        ),
        migrations.AlterField(
            model_name="specification",
            name="test_interval_size",
            field=models.PositiveIntegerField(blank=True, null=True, verbose_name="months or parts between tests"),
        ),
    ]

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("lots", "0009_programmes_and_families")]

    operations = [
        migrations.AddField(model_name="disclosure", name="from_verdict", field=models.PositiveIntegerField(default=0)),
    ]

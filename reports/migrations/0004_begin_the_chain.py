"""Chains the events and records that are already stored. It is here because it needs the tables of every app."""

from django.db import migrations

from common.chain.migrating import begin


class Migration(migrations.Migration):
    dependencies = [
        ("common", "0006_chain"),
        ("lots", "0010_failures_taken_from_verdicts"),
        ("qualification", "0006_attempts_and_discounts"),
        ("reports", "0003_programmes_and_families"),
    ]
    operations = [migrations.RunPython(begin, migrations.RunPython.noop)]

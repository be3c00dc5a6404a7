import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('common', '0001_initial'),
        ('lots', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Qualification',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('criterion', models.CharField(max_length=40, verbose_name='criterion')),
                ('parameter', models.CharField(blank=True, max_length=40, verbose_name='parameter')),
                ('lot', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='lots.lot', verbose_name='lot')),
                ('specification', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='qualifications', to='lots.specification', verbose_name='specification')),
            ],
            options={
                'verbose_name': 'qualification',
                'verbose_name_plural': 'qualifications',
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Decision',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('kind', models.CharField(choices=[('initial', 'initial qualification'), ('maintenance', 'maintenance'), ('extension', 'extension'), ('withdrawal', 'withdrawal')], max_length=12, verbose_name='decision')),
                ('on', models.DateField(verbose_name='dated')),
                ('outcome', models.CharField(choices=[('granted', 'granted'), ('maintained', 'maintained'), ('extended', 'extended'), ('refused', 'refused'), ('withdrawn', 'withdrawn'), ('insufficient', 'insufficient'), ('blocked', 'blocked'), ('invalid', 'invalid')], max_length=12, verbose_name='outcome')),
                ('withdrawn_for', models.CharField(blank=True, choices=[('failed_maintenance', 'the maintenance tests had too many failures'), ('collected_rate', 'the collected rate exceeds the level'), ('lapsed', 'the period ended without maintenance'), ('by_decision', 'an engineer decided so'), ('aql_switch', 'inspection switched to tightened')], max_length=20, verbose_name='withdrawn because')),
                ('rate_per_hour', models.FloatField(blank=True, null=True, verbose_name='level')),
                ('valid_until', models.DateField(blank=True, null=True, verbose_name='valid until')),
                ('reason', models.TextField(blank=True, verbose_name='reason')),
                ('corrective_action', models.TextField(blank=True, verbose_name='corrective action')),
                ('late_reason', models.TextField(blank=True, verbose_name='why it is entered late')),
                ('signer_name', models.CharField(max_length=150, verbose_name='signed by')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='entered')),
                ('is_late', models.BooleanField(default=False, verbose_name='entered late')),
                ('basis', models.JSONField()),
                ('figures', models.JSONField()),
                ('used', models.JSONField(default=list)),
                ('rested_on', models.JSONField(default=dict)),
                ('sha256', models.CharField(max_length=64, verbose_name='SHA-256')),
                ('signed_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='signed by')),
                ('qualification', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='decisions', to='qualification.qualification', verbose_name='qualification')),
            ],
            options={
                'verbose_name': 'decision',
                'verbose_name_plural': 'decisions',
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Reminder',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('on', models.DateField()),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Review',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('conclusion', models.TextField(verbose_name='conclusion')),
                ('seen', models.JSONField()),
                ('reviewed_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='when')),
                ('qualification', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='reviews', to='qualification.qualification')),
                ('reviewed_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='who')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Exclusion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('on', models.DateField(verbose_name='excluded on')),
                ('never_occurred_before', models.BooleanField(verbose_name='This failure mechanism has never occurred before.')),
                ('cannot_recur', models.BooleanField(verbose_name='It cannot occur again.')),
                ('analysis', models.TextField(max_length=10000, verbose_name='failure analysis')),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='entered')),
                ('attachment', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile', verbose_name='file')),
                ('lot', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='exclusion', to='lots.lot', verbose_name='lot')),
                ('signed_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='signed by')),
            ],
            options={
                'verbose_name': 'exclusion',
                'verbose_name_plural': 'exclusions',
                'ordering': ['id'],
                'constraints': [models.CheckConstraint(condition=models.Q(('cannot_recur', True), ('never_occurred_before', True)), name='both_stated')],
            },
        ),
        migrations.AddConstraint(
            model_name='qualification',
            constraint=models.UniqueConstraint(condition=models.Q(('lot', None)), fields=('specification', 'criterion', 'parameter'), name='series_qualified_once'),
        ),
        migrations.AddConstraint(
            model_name='qualification',
            constraint=models.UniqueConstraint(fields=('specification', 'criterion', 'parameter', 'lot'), name='lot_qualified_once'),
        ),
        migrations.AddConstraint(
            model_name='decision',
            constraint=models.CheckConstraint(condition=models.Q(('outcome__in', ['granted', 'maintained', 'extended', 'refused', 'withdrawn'])), name='outcome_is_recorded'),
        ),
        migrations.AddConstraint(
            model_name='reminder',
            constraint=models.UniqueConstraint(fields=('user', 'on'), name='one_reminder_a_day'),
        ),
    ]

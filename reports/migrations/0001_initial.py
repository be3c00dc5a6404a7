import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('common', '0001_initial'),
        ('lots', '0001_initial'),
        ('qualification', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='IssuedReport',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('sequence', models.PositiveIntegerField(unique=True)),
                ('number', models.CharField(max_length=20, unique=True, verbose_name='number')),
                ('kind', models.CharField(choices=[('test', 'Test report'), ('data', 'Reliability data report'), ('certificate', 'Qualification certificate'), ('clause', 'Reliability clause')], max_length=12, verbose_name='document')),
                ('language', models.CharField(max_length=5, verbose_name='language')),
                ('subject', models.TextField(verbose_name='subject')),
                ('criterion', models.CharField(blank=True, max_length=40, verbose_name='criterion')),
                ('parameter', models.CharField(blank=True, max_length=40, verbose_name='parameter')),
                ('since', models.DateField(blank=True, null=True)),
                ('until', models.DateField(blank=True, null=True)),
                ('reason', models.TextField(blank=True, verbose_name='reason')),
                ('issued_at', models.DateTimeField(verbose_name='issued')),
                ('evidence', models.JSONField(default=dict)),
                ('evidence_sha256', models.CharField(max_length=64)),
                ('decision', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='qualification.decision')),
                ('html', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile')),
                ('issued_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='signed by')),
                ('json', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile')),
                ('logo', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile')),
                ('pdf', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile')),
                ('replaces', models.OneToOneField(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='replaced_by', to='reports.issuedreport', verbose_name='replaces')),
                ('specification', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='lots.specification', verbose_name='specification')),
                ('test', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='lots.endurancetest')),
                ('xlsx', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile')),
            ],
            options={
                'verbose_name': 'issued report',
                'verbose_name_plural': 'issued reports',
                'ordering': ['-sequence'],
            },
        ),
    ]

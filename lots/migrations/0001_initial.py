import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import lots.models.lots
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('common', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='AccelerationFactor',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('temperature_c', models.FloatField(validators=[django.core.validators.MinValueValidator(-273), django.core.validators.MaxValueValidator(2000)], verbose_name='ambient temperature, °C')),
                ('load', models.FloatField(verbose_name='electrical load')),
                ('humidity_percent', models.FloatField(blank=True, help_text='Leave empty if it is not controlled.', null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='relative humidity, %')),
                ('value', models.FloatField(validators=[django.core.validators.MinValueValidator(1e-06), django.core.validators.MaxValueValidator(1000000000000000.0)], verbose_name='acceleration factor')),
                ('model', models.JSONField(blank=True, default=dict, verbose_name='model')),
                ('standing', models.CharField(choices=[('verified', 'verified'), ('agreed', 'agreed'), ('informative', 'informative')], max_length=12, verbose_name='standing')),
                ('reference', models.TextField(blank=True, help_text='What verifies the factor, or where maker and user agreed on it.', max_length=10000, verbose_name='evidence or agreement')),
            ],
            options={
                'verbose_name': 'acceleration factor',
                'verbose_name_plural': 'acceleration factors',
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='ComponentType',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True, verbose_name='type name')),
                ('maker', models.CharField(blank=True, max_length=200, verbose_name='maker')),
                ('technology', models.CharField(blank=True, max_length=200, verbose_name='technology')),
                ('ratings', models.CharField(blank=True, help_text='Such as 0.25 W, 250 V, 1%.', max_length=300, verbose_name='ratings')),
                ('stamp', models.BigIntegerField(default=lots.models.lots.new_stamp, editable=False)),
            ],
            options={
                'verbose_name': 'component type',
                'verbose_name_plural': 'component types',
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='EnduranceTest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('temperature_c', models.FloatField(validators=[django.core.validators.MinValueValidator(-273), django.core.validators.MaxValueValidator(2000)], verbose_name='ambient temperature, °C')),
                ('load', models.FloatField(verbose_name='electrical load')),
                ('humidity_percent', models.FloatField(blank=True, help_text='Leave empty if it is not controlled.', null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='relative humidity, %')),
                ('purpose', models.CharField(choices=[('compliance', 'compliance'), ('determination', 'determination')], default='compliance', help_text='Compliance asks whether a stated rate is met; determination asks what the rate is.', max_length=15, verbose_name='purpose')),
                ('criterion', models.CharField(blank=True, max_length=40, verbose_name='criterion')),
                ('level_per_hour', models.FloatField(blank=True, null=True, verbose_name='level')),
                ('stage', models.CharField(choices=[('initial', 'initial qualification'), ('maintenance', 'maintenance')], default='initial', max_length=12, verbose_name='judged by the plan for')),
                ('reference', models.CharField(blank=True, max_length=100, verbose_name='your own test number')),
                ('equipment', models.CharField(blank=True, help_text='Oven and instruments.', max_length=300, verbose_name='equipment')),
                ('calibrated_on', models.DateField(blank=True, null=True, verbose_name='calibrated on')),
                ('started_on', models.DateField(verbose_name='started on')),
                ('planned_hours', models.JSONField(blank=True, default=list, verbose_name='readout times')),
                ('notes', models.TextField(blank=True, max_length=10000, verbose_name='notes')),
                ('status', models.CharField(choices=[('running', 'running'), ('finished', 'finished'), ('aborted', 'aborted')], default='running', max_length=10, verbose_name='status')),
                ('finished_on', models.DateField(blank=True, null=True, verbose_name='ended on')),
                ('approved', models.BooleanField(default=False, verbose_name='approved')),
                ('entry', models.CharField(blank=True, choices=[('values', 'measured values'), ('changes', 'changes in percent'), ('counts', 'failure counts only')], max_length=10, verbose_name='results are')),
                ('at_nominal', models.BooleanField(default=True, verbose_name='at nominal conditions')),
                ('specimens', models.PositiveIntegerField(verbose_name='specimens')),
                ('hours', models.FloatField(default=0, verbose_name='run so far')),
                ('next_readout_hours', models.FloatField(blank=True, null=True, verbose_name='next readout')),
                ('next_readout_on', models.DateField(blank=True, null=True, verbose_name='next readout due')),
                ('factor', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, to='lots.accelerationfactor', verbose_name='acceleration factor')),
            ],
            options={
                'verbose_name': 'endurance test',
                'verbose_name_plural': 'endurance tests',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='SavedMapping',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True, verbose_name='name')),
                ('options', models.JSONField(blank=True, default=dict, verbose_name='how it was read')),
            ],
            options={
                'verbose_name': 'saved mapping',
                'verbose_name_plural': 'saved mappings',
                'ordering': ['name'],
            },
        ),
        migrations.CreateModel(
            name='Sample',
            fields=[
                ('test', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, primary_key=True, related_name='sample', serialize=False, to='lots.endurancetest')),
                ('lines', models.TextField(blank=True, help_text='Empty for specimens numbered from 1.', verbose_name='serial numbers')),
                ('size', models.PositiveIntegerField(verbose_name='specimens')),
            ],
        ),
        migrations.CreateModel(
            name='CountVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='when')),
                ('reason', models.TextField(blank=True, verbose_name='reason')),
                ('specimens', models.PositiveIntegerField(verbose_name='specimens')),
                ('readouts', models.JSONField(verbose_name='readouts')),
                ('modes', models.JSONField(default=dict, verbose_name='failure modes')),
                ('note', models.TextField(blank=True, verbose_name='note')),
                ('recorded_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='who')),
                ('source', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile')),
                ('test', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='count_versions', to='lots.endurancetest')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Failure',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('serial', models.CharField(max_length=100, verbose_name='specimen')),
                ('criterion', models.CharField(max_length=40, verbose_name='criterion')),
                ('good_hours', models.FloatField(blank=True, null=True, verbose_name='last good')),
                ('found_hours', models.FloatField(verbose_name='found failed')),
                ('parameters', models.TextField(blank=True, verbose_name='parameters')),
                ('mode', models.CharField(blank=True, choices=[('total', 'total failure'), ('open', 'open circuit'), ('short', 'short circuit'), ('breakdown', 'breakdown'), ('mechanical', 'mechanical damage'), ('overload', 'instrument overload'), ('other', 'other total failure')], max_length=12, verbose_name='mode')),
                ('test', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='failures', to='lots.endurancetest')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Lot',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.CharField(max_length=100, verbose_name='lot number')),
                ('made_on', models.DateField(verbose_name='made on')),
                ('size', models.PositiveIntegerField(blank=True, help_text='Parts made.', null=True, validators=[django.core.validators.MinValueValidator(1)], verbose_name='lot size')),
                ('sampling', models.CharField(blank=True, help_text='How the specimens were drawn from the lot.', max_length=300, verbose_name='sampling')),
                ('notes', models.TextField(blank=True, max_length=10000, verbose_name='notes')),
                ('rejected_on', models.DateField(blank=True, editable=False, null=True, verbose_name='rejected and excluded on')),
                ('component_type', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='lots', to='lots.componenttype', verbose_name='type')),
            ],
            options={
                'verbose_name': 'lot',
                'verbose_name_plural': 'lots',
                'ordering': ['-made_on', '-id'],
            },
        ),
        migrations.AddField(
            model_name='endurancetest',
            name='lot',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='tests', to='lots.lot', verbose_name='lot'),
        ),
        migrations.CreateModel(
            name='Readout',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('hours', models.FloatField(help_text='Since the start, without the time that the oven stood.', verbose_name='really run')),
                ('planned_hours', models.FloatField(blank=True, null=True, verbose_name='planned')),
                ('measured_on', models.DateField(blank=True, null=True, verbose_name='measured on')),
                ('voided', models.BooleanField(default=False, verbose_name='voided')),
                ('missing', models.PositiveIntegerField(default=0, verbose_name='not measured')),
                ('test', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='readouts', to='lots.endurancetest')),
            ],
            options={
                'verbose_name': 'readout',
                'verbose_name_plural': 'readouts',
                'ordering': ['hours'],
            },
        ),
        migrations.CreateModel(
            name='ReadingVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seal', models.CharField(blank=True, editable=False, max_length=64)),
                ('recorded_at', models.DateTimeField(default=django.utils.timezone.now, verbose_name='when')),
                ('reason', models.TextField(blank=True, verbose_name='reason')),
                ('parameter', models.CharField(max_length=40, verbose_name='parameter')),
                ('cells', models.JSONField()),
                ('change', models.CharField(blank=True, choices=[('corrected', 'corrected'), ('remeasured', 'measured again')], max_length=12)),
                ('recorded_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='who')),
                ('source', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile')),
                ('readout', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='versions', to='lots.readout')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Specification',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('temperature_c', models.FloatField(validators=[django.core.validators.MinValueValidator(-273), django.core.validators.MaxValueValidator(2000)], verbose_name='ambient temperature, °C')),
                ('load', models.FloatField(verbose_name='electrical load')),
                ('humidity_percent', models.FloatField(blank=True, help_text='Leave empty if it is not controlled.', null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='relative humidity, %')),
                ('revision', models.PositiveIntegerField(editable=False, verbose_name='revision')),
                ('wording', models.TextField(blank=True, help_text='Free text for the reliability clause.', max_length=10000, verbose_name='wording')),
                ('production', models.CharField(choices=[('series', 'series'), ('isolated', 'isolated lot')], default='series', max_length=10, verbose_name='production')),
                ('unit', models.CharField(choices=[('hours', 'hours'), ('cycles', 'cycles')], default='hours', max_length=10, verbose_name='life is counted in')),
                ('temperature_tolerance_c', models.FloatField(default=2, validators=[django.core.validators.MinValueValidator(0)], verbose_name='temperature tolerance, ± °C')),
                ('load_unit', models.CharField(default='%', help_text='Such as W, V or % Pn.', max_length=40, verbose_name='unit of the load')),
                ('load_tolerance', models.FloatField(default=0, validators=[django.core.validators.MinValueValidator(0)], verbose_name='load tolerance, ± in that unit')),
                ('humidity_tolerance_percent', models.FloatField(default=3, validators=[django.core.validators.MinValueValidator(0)], verbose_name='humidity tolerance, ± %')),
                ('duration_hours', models.FloatField(validators=[django.core.validators.MinValueValidator(1e-06), django.core.validators.MaxValueValidator(1000000000000000.0)], verbose_name='test duration')),
                ('readout_hours', models.JSONField(blank=True, default=list, verbose_name='readout times')),
                ('early_failures_end_hours', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1e-06), django.core.validators.MaxValueValidator(1000000000000000.0)], verbose_name='early failures end at')),
                ('wear_out_start_hours', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1e-06), django.core.validators.MaxValueValidator(1000000000000000.0)], verbose_name='wear-out starts at')),
                ('determination_exposure_hours', models.FloatField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1e-06), django.core.validators.MaxValueValidator(1000000000000000.0)], verbose_name='exposure to collect for determination')),
                ('determination_months', models.PositiveSmallIntegerField(blank=True, null=True, verbose_name='months to collect it in')),
                ('parameters', models.JSONField(blank=True, verbose_name='parameters')),
                ('criteria', models.JSONField(blank=True, verbose_name='criteria')),
                ('criterion', models.CharField(blank=True, help_text='The one that tests and qualifications use unless they name another.', max_length=40, verbose_name='criterion for the levels')),
                ('levels', models.JSONField(blank=True, default=list, verbose_name='levels')),
                ('initial_confidence', models.FloatField(choices=[(0.6, '60%'), (0.9, '90%')], default=0.6, verbose_name='confidence, initial')),
                ('maintenance_confidence', models.FloatField(choices=[(0.1, '10%'), (0.6, '60%'), (0.9, '90%')], default=0.6, verbose_name='confidence, maintenance')),
                ('extension_confidence', models.FloatField(choices=[(0.6, '60%'), (0.9, '90%')], default=0.9, verbose_name='confidence, extension')),
                ('acceptance', models.CharField(blank=True, choices=[('by_exposure', 'grows with the exposure'), ('fixed', 'fixed')], help_text='Left open, it is fixed for an isolated lot and grows for a series (V2).', max_length=12, verbose_name='acceptance number')),
                ('collected_rate', models.CharField(choices=[('observed', 'observed rate'), ('upper_bound', 'upper bound')], default='observed', help_text='What maintenance compares with the level (Q4).', max_length=12, verbose_name='collected rate')),
                ('exposure_rule', models.CharField(choices=[('nominal', 'nominal: the whole test'), ('conservative', 'conservative: while last good')], default='nominal', max_length=12, verbose_name='exposure of a failed specimen')),
                ('test_interval', models.CharField(choices=[('lot', 'every lot'), ('months', 'every N months'), ('parts', 'every N parts made')], default='lot', max_length=10, verbose_name='a series is tested')),
                ('test_interval_size', models.PositiveIntegerField(blank=True, null=True, verbose_name='N')),
                ('lot_selection', models.CharField(choices=[('selected', 'selected lots'), ('consecutive', 'consecutive lots')], default='selected', max_length=12, verbose_name='initial qualification rests on')),
                ('min_lots', models.PositiveSmallIntegerField(default=1, validators=[django.core.validators.MinValueValidator(1)], verbose_name='lots needed, at least')),
                ('sampling', models.CharField(choices=[('plan', 'by the level’s plan'), ('two_risks', 'by two risks'), ('fixed', 'by a fixed number'), ('aql', 'by AQL')], default='plan', max_length=10, verbose_name='samples are sized')),
                ('sample_size', models.PositiveIntegerField(blank=True, null=True, verbose_name='fixed sample size')),
                ('aql_percent', models.FloatField(blank=True, choices=[(0.01, '0.01'), (0.015, '0.015'), (0.025, '0.025'), (0.04, '0.04'), (0.065, '0.065'), (0.1, '0.1'), (0.15, '0.15'), (0.25, '0.25'), (0.4, '0.4'), (0.65, '0.65'), (1.0, '1'), (1.5, '1.5'), (2.5, '2.5'), (4.0, '4'), (6.5, '6.5'), (10.0, '10')], null=True, verbose_name='AQL, %')),
                ('inspection_level', models.CharField(choices=[('S-1', 'S-1'), ('S-2', 'S-2'), ('S-3', 'S-3'), ('S-4', 'S-4'), ('I', 'I'), ('II', 'II'), ('III', 'III')], default='II', max_length=3, verbose_name='inspection level')),
                ('discrimination', models.FloatField(blank=True, help_text='The acceptance numbers then follow from P3, with 1 − confidence as the consumer’s risk.', null=True, validators=[django.core.validators.MinValueValidator(1.05), django.core.validators.MaxValueValidator(1000)], verbose_name='two risks: level over good rate')),
                ('producer_risk', models.FloatField(default=0.1, validators=[django.core.validators.MinValueValidator(0.001), django.core.validators.MaxValueValidator(0.5)], verbose_name='two risks: producer’s risk')),
                ('component_type', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='specifications', to='lots.componenttype', verbose_name='type')),
            ],
            options={
                'verbose_name': 'specification',
                'verbose_name_plural': 'specifications',
                'ordering': ['component_type_id', '-revision'],
            },
        ),
        migrations.AddField(
            model_name='endurancetest',
            name='specification',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='tests', to='lots.specification', verbose_name='specification'),
        ),
        migrations.AddField(
            model_name='accelerationfactor',
            name='specification',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='factors', to='lots.specification', verbose_name='specification'),
        ),
        migrations.CreateModel(
            name='SpecimenNote',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('serial', models.CharField(max_length=100, verbose_name='specimen')),
                ('note', models.CharField(blank=True, max_length=1000, verbose_name='note')),
                ('removal_reason', models.CharField(blank=True, max_length=1000, verbose_name='why it left the test')),
                ('test', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='specimen_notes', to='lots.endurancetest')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Stretch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('through_hours', models.FloatField(blank=True, null=True)),
                ('ended_on', models.DateField(blank=True, null=True)),
                ('approved_at', models.DateTimeField(blank=True, null=True)),
                ('ever_approved', models.BooleanField(default=False)),
                ('versions', models.JSONField(default=list)),
                ('fingerprint', models.CharField(blank=True, max_length=64)),
                ('approved_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('test', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='stretches', to='lots.endurancetest')),
            ],
            options={
                'verbose_name_plural': 'stretches',
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Result',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('criterion', models.CharField(max_length=40)),
                ('parameter', models.CharField(blank=True, max_length=40)),
                ('failures', models.PositiveIntegerField()),
                ('nominal_hours', models.FloatField()),
                ('conservative_hours', models.FloatField()),
                ('stretch', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='results', to='lots.stretch')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Upload',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('options', models.JSONField(blank=True, default=dict, verbose_name='how it was read')),
                ('accepted_at', models.DateTimeField(blank=True, null=True, verbose_name='accepted')),
                ('file', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='common.storedfile', verbose_name='file')),
                ('test', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='uploads', to='lots.endurancetest')),
            ],
            options={
                'verbose_name': 'upload',
                'verbose_name_plural': 'uploads',
                'ordering': ['-id'],
            },
        ),
        migrations.AddIndex(
            model_name='lot',
            index=models.Index(fields=['made_on', 'id'], name='lots_lot_made_on_3421a9_idx'),
        ),
        migrations.AddConstraint(
            model_name='lot',
            constraint=models.UniqueConstraint(fields=('component_type', 'number'), name='lot_number_unique'),
        ),
        migrations.AddConstraint(
            model_name='readout',
            constraint=models.UniqueConstraint(condition=models.Q(('voided', False)), fields=('test', 'hours'), name='readout_unique'),
        ),
        migrations.AddConstraint(
            model_name='readout',
            constraint=models.CheckConstraint(condition=models.Q(('hours__gte', 0)), name='readout_not_negative'),
        ),
        migrations.AddConstraint(
            model_name='specification',
            constraint=models.UniqueConstraint(fields=('component_type', 'revision'), name='revision_unique'),
        ),
        migrations.AddConstraint(
            model_name='specification',
            constraint=models.CheckConstraint(condition=models.Q(('duration_hours__gt', 0)), name='duration_positive'),
        ),
        migrations.AddIndex(
            model_name='endurancetest',
            index=models.Index(fields=['approved', 'status'], name='lots_endura_approve_274e15_idx'),
        ),
        migrations.AddConstraint(
            model_name='endurancetest',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('approved', False), ('finished_on', None), ('status', 'running')), models.Q(('finished_on__isnull', False), ('status__in', ['finished', 'aborted'])), _connector='OR'), name='test_ends_with_a_date'),
        ),
        migrations.AddConstraint(
            model_name='endurancetest',
            constraint=models.CheckConstraint(condition=models.Q(('finished_on__gte', models.F('started_on'))), name='test_ends_after_start'),
        ),
        migrations.AddConstraint(
            model_name='accelerationfactor',
            constraint=models.CheckConstraint(condition=models.Q(('value__gt', 0)), name='factor_positive'),
        ),
        migrations.AddConstraint(
            model_name='specimennote',
            constraint=models.UniqueConstraint(fields=('test', 'serial'), name='one_note_a_specimen'),
        ),
        migrations.AddConstraint(
            model_name='stretch',
            constraint=models.UniqueConstraint(condition=models.Q(('through_hours', None)), fields=('test',), name='one_last_stretch'),
        ),
        migrations.AddConstraint(
            model_name='stretch',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('approved_at', None), ('approved_by', None)), models.Q(('approved_at__isnull', False), ('approved_by__isnull', False), ('ended_on__isnull', False)), _connector='OR'), name='approval_is_signed_and_dated'),
        ),
        migrations.AddConstraint(
            model_name='result',
            constraint=models.UniqueConstraint(fields=('stretch', 'criterion', 'parameter'), name='result_unique'),
        ),
    ]

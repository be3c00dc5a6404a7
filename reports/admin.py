from django.contrib import admin

from common.admin import ReadOnlyAdmin
from reports.models import IssuedReport

admin.site.register(IssuedReport, ReadOnlyAdmin)

from django.contrib import admin

from common.admin import ReadOnlyAdmin
from reports.models import Attachment, IssuedReport, Withdrawal

admin.site.register([IssuedReport, Attachment, Withdrawal], ReadOnlyAdmin)

from django.contrib import admin

from common.admin import ReadOnlyAdmin
from qualification import models

admin.site.register(
    [models.Qualification, models.Decision, models.Annulment, models.Review, models.Exclusion, models.Reminder],
    ReadOnlyAdmin,
)
admin.site.register([models.Attempt, models.Discount, models.Retraction], ReadOnlyAdmin)
admin.site.register([models.Family, models.Membership], ReadOnlyAdmin)
